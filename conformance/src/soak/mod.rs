//! Simulated shops that ship through the journal and the sandbox, with every kind of fault injected.
//!
//! Each shop keeps its own list of orders, which is compared with the sandbox's list. The seed fixes the sequences of
//! orders and faults, but timing decides which call gets which fault.

mod audit;
mod command;
mod dispatching;
mod driver;
mod flaky_store;
mod job;
mod library;
mod orders;
mod shop;
mod tnt;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use tnt_sandbox::{Fault, Sandbox};
use tnt_transport::journal::Resolution;

use crate::exchange::NOW;
use crate::stores::Location;
use crate::workload;
pub use audit::{Promise, Tally};
use command::Program;
use driver::{Call, DONE, Driver, Round};
use library::Library;
use orders::days_after;
use shop::{Shop, World};
use tnt::Tnt;

/// A sandbox keeps every call in memory, so a long run starts a new sandbox with new shops.
const SHOPS_PER_SANDBOX: usize = 64;
/// An estimate. It only decides how many shops a short run has.
const ORDERS_PER_SHOP: usize = 22;
const ROUNDS_PER_DAY: usize = 8;
/// The days with faults, counted from the first day. The second list has a gap in which TNT's consignments expire.
const DAYS: [[i64; 4]; 2] = [[0, 1, 2, 3], [0, 1, 9, 10]];
/// The day after those has no faults. A job that is not finished after this many rounds on that day is stuck.
const CALM_ROUNDS: usize = 60;

const FAULTS: [Fault; 10] = [
    Fault::DropBefore,
    Fault::DropAfter,
    Fault::Truncate,
    Fault::Http500,
    Fault::HtmlPage,
    Fault::NoData,
    Fault::StorageError,
    Fault::FailBook,
    Fault::FailShip,
    // Only a little longer than the timeout, because a stalled handshake cannot detect that its client has
    // disconnected.
    Fault::Stall(Duration::from_secs(2)),
];

/// How the shops ship.
#[derive(Debug, Clone)]
pub enum Through {
    /// `Journal`, with the store at this location.
    Library(Location, Memory),
    /// The `tnt` program at this path.
    Program(PathBuf),
}

/// Whether the shops keep their journal. Without it, the run must fail.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Memory {
    /// The store is sometimes lost or restored from a backup, but the output folders survive.
    Kept,
    /// Every restart empties the store and the output folders.
    Lost,
}

/// Ships at least this many orders. The run has passed if [`Tally::broken`] is empty.
pub fn run(orders: usize, seed: u64, through: &Through) -> Result<Tally> {
    let (mut random, mut tally) = (fastrand::Rng::with_seed(seed), Tally::default());
    for days in DAYS.iter().cycle().skip(usize::from(seed.is_multiple_of(2))) {
        let left = orders.saturating_sub(tally.events.get("orders").copied().unwrap_or_default());
        if left == 0 {
            break;
        }
        let sandbox = Sandbox::builder().time(NOW).start()?;
        let driver: Box<dyn Driver> = match through {
            Through::Library(location, memory) => Box::new(Library::new(&sandbox, location, *memory, random.fork())?),
            Through::Program(tnt) => Box::new(Program::new(&sandbox, tnt, random.fork())?),
        };
        let shops = 0..left.div_ceil(ORDERS_PER_SHOP).min(SHOPS_PER_SANDBOX);
        let shops = shops.map(|position| Shop::new(position, random.fork())).collect();
        let world = World {
            tnt: Tnt::new(&sandbox, NOW)?,
            template: workload::request(1, 1)?,
            tally: Tally::default(),
            resolutions: Vec::new(),
            takes_orders: true,
            is_within_a_week: *days == DAYS[0],
        };
        tally.merge(Simulation { sandbox: &sandbox, driver, shops, world, random: random.fork() }.run(days)?);
        if let Through::Library(location, Memory::Kept) = through {
            tally.merge(dispatching::day(location.clone(), random.fork())?);
        }
    }
    Ok(tally)
}

struct Simulation<'a> {
    sandbox: &'a Sandbox,
    driver: Box<dyn Driver + 'a>,
    shops: Vec<Shop>,
    world: World<'a>,
    random: fastrand::Rng,
}

impl Simulation<'_> {
    fn run(mut self, days: &[i64; 4]) -> Result<Tally> {
        for &day in days {
            self.begin_day(day);
            for _ in 0..ROUNDS_PER_DAY {
                self.round(true)?;
            }
        }
        self.begin_day(days[3] + 1);
        self.world.takes_orders = false;
        for _ in 0..CALM_ROUNDS {
            self.round(false)?;
        }
        let World { mut tnt, mut tally, .. } = self.world;
        tnt.refresh()?;
        for job in self.shops.iter().flat_map(Shop::jobs) {
            audit::check_at_end(job, &tnt, &mut tally);
        }
        tally.count("faults met by calls", self.sandbox.received().iter().filter(|call| call.fault.is_some()).count());
        tally.merge(self.driver.tally());
        Ok(tally)
    }

    fn begin_day(&mut self, day: i64) {
        self.world.tnt.now = days_after(NOW.date(), day).to_datetime(NOW.time());
        self.sandbox.set_time(self.world.tnt.now);
    }

    /// Each shop makes one call, and then acts on its answer.
    fn round(&mut self, has_faults: bool) -> Result<()> {
        let calls: Vec<Call> =
            self.shops.iter_mut().filter_map(|shop| shop.next_call(&mut self.world, has_faults)).collect();
        if calls.is_empty() {
            return Ok(());
        }
        let crash_after = (has_faults && self.random.usize(..4) == 0).then(|| self.random.usize(..calls.len()));
        if has_faults {
            for (shop, what) in self.driver.harm_journal()? {
                self.shops.get_mut(shop).into_iter().for_each(|shop| shop.log(what));
            }
            start_faults(self.sandbox, self.random.fork());
        }
        let answers = self.driver.ship(&calls, Round { now: self.world.tnt.now, has_faults, crash_after })?;
        self.world.tnt.refresh()?;
        self.sandbox.script(|_| None);
        for (call, answer) in calls.iter().zip(answers) {
            self.world.tally.count("calls", 1);
            self.world.tally.count("calls that were raced", usize::from(call.is_raced));
            self.world.tally.count("calls cut off or failed by the store", usize::from(answer.is_none()));
            // The concurrent call may have changed the state, so any answer other than "done" may be outdated.
            if let Some(answer) = answer.filter(|answer| answer.exit == DONE || !call.is_raced) {
                self.shops[call.shop].handle_answer(&answer, &mut self.world)?;
            }
        }
        self.resolve()
    }

    fn resolve(&mut self) -> Result<()> {
        let (resolutions, mut advised, mut refusals) =
            (std::mem::take(&mut self.world.resolutions), Vec::new(), Vec::new());
        for (refusal, (shop, id, _)) in self.driver.resolve(&resolutions)?.into_iter().zip(resolutions) {
            match refusal {
                // A rebuilt journal can have a doubt back whose order was sent again since.
                Some(refusal) if refusal.contains("resolve this entry as not sent") => {
                    advised.push((shop, id, Resolution::NotSent))
                }
                refusal => refusals.push(refusal),
            }
        }
        self.world.tally.count("doubts that a later submit had settled", advised.len());
        if !advised.is_empty() {
            refusals.extend(self.driver.resolve(&advised)?);
        }
        for refusal in refusals.into_iter().flatten() {
            self.world.tally.note_broken(Promise::NeverStuck, format!("a true resolution was refused: {refusal}"));
        }
        Ok(())
    }
}

fn start_faults(sandbox: &Sandbox, mut random: fastrand::Rng) {
    // A stall costs a whole timeout, so it is rarer than the others.
    sandbox.script(move |_| {
        let fault = FAULTS.get(random.usize(..FAULTS.len() * 8)).copied();
        fault.filter(|fault| !matches!(fault, Fault::Stall(_)) || random.usize(..100) == 0)
    });
}
