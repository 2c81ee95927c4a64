//! A shop that follows the advice in each answer. It does not know the journal's rules.

use std::collections::HashSet;

use anyhow::Result;
use tnt_bindings::jiff::Timestamp;
use tnt_bindings::prelude::*;
use tnt_transport::journal::{Resolution, State};

use super::Tally;
use super::audit::{self, Promise};
use super::driver::{Answer, Call, DONE, FAILED};
use super::job::{Job, Order, Stage, Status, WRONG_TOWN};
use super::orders::{OrderBook, days_after};
use super::tnt::{Tnt, is_collected};

const OPEN_JOBS: usize = 3;

pub(super) struct Shop {
    position: usize,
    book: OrderBook,
    open: Vec<Job>,
    pub ended: Vec<Job>,
    /// The open job of the last call.
    current: usize,
    resubmit: Option<Timestamp>,
    /// The shop has postponed a whole file to a later day, and ships nothing else until that call is answered.
    is_correcting: bool,
    random: fastrand::Rng,
}

/// The state that all shops share in a round.
pub(super) struct World<'a> {
    pub tnt: Tnt<'a>,
    pub template: Request,
    pub tally: Tally,
    pub resolutions: Vec<(usize, String, Resolution)>,
    pub takes_orders: bool,
    /// Whether no consignment expires before the run ends, which staged bookings and groups require.
    pub is_within_a_week: bool,
}

impl Shop {
    pub fn new(position: usize, mut random: fastrand::Rng) -> Self {
        let book = OrderBook::new(position, random.fork());
        Self {
            position,
            book,
            open: Vec::new(),
            ended: Vec::new(),
            current: 0,
            resubmit: None,
            is_correcting: false,
            random,
        }
    }

    pub fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.ended.iter().chain(&self.open)
    }

    /// Adds an event that concerns the whole shop to the log of each open job.
    pub fn log(&mut self, event: &str) {
        self.open.iter_mut().filter(|job| !job.log.is_empty()).for_each(|job| job.log.push(format!("  ({event})")));
    }

    pub fn next_call(&mut self, world: &mut World<'_>, has_faults: bool) -> Option<Call> {
        if self.resubmit.is_none() && !self.is_correcting {
            let is_eager = self.random.usize(..if self.book.is_crowded { 2 } else { 5 }) == 0;
            let has_room = self.open.is_empty() || (self.open.len() < OPEN_JOBS && is_eager);
            if world.takes_orders && has_room {
                let details = world.template.batch.consignments[0].details()?;
                self.open.push(self.book.fresh(
                    details,
                    world.tnt.now.date(),
                    world.is_within_a_week,
                    &mut world.tally,
                ));
            }
            self.current = (self.current + 1) % self.open.len().max(1);
        }
        // A concurrent second resubmit would also resend another file's order that the first found to be in doubt.
        let may_race = has_faults && (self.resubmit.is_none() || self.open.len() == 1);
        let (job, resubmit) = (self.open.get_mut(self.current)?, self.resubmit.take());
        if resubmit.is_none() && !std::mem::take(&mut job.is_frozen) && !job.sends_conflicts && has_faults {
            edit_blindly(job, self.position, &mut self.random, world);
        }
        let call = Call {
            shop: self.position,
            request: job.request(&world.template),
            sends_conflicts: job.sends_conflicts,
            resubmit,
            is_raced: may_race && self.random.usize(..8) == 0,
            patience: (has_faults && self.random.usize(..10) == 0).then(|| self.random.f64()),
        };
        let references: Vec<&String> = job.in_file().map(|order| &order.reference).collect();
        let copies = job.in_file().flat_map(|order| world.tnt.copies(job, order));
        let at_tnt = Vec::from_iter(copies.map(|own| (own.number.as_str(), own.times_booked, own.times_shipped)));
        job.log.push(format!(
            "{}: {:?} of {references:?} for {}; new {}, resubmit {}, raced {}; TNT had {at_tnt:?}",
            world.tnt.now.date(),
            job.stage(),
            job.ship_date,
            call.sends_conflicts,
            resubmit.is_some(),
            call.is_raced
        ));
        Some(call)
    }

    pub fn handle_answer(&mut self, answer: &Answer, world: &mut World<'_>) -> Result<()> {
        let job = &mut self.open[self.current];
        job.log.push(format!("  {answer}"));
        job.group = job.group.take().or(answer.group_code.clone());
        // After a lost reply, the shop asks TNT for the code of its group.
        if answer.exit != DONE && job.group.is_none() {
            let group = job.in_file().find_map(|order| world.tnt.find(job, order)?.group_code.clone());
            job.group = group;
        }
        self.is_correcting = false;
        let is_expired = job.ship_date < world.tnt.now.date();
        if answer.exit == DONE {
            self.accept(answer, world);
        } else if job.stage() == Some(Stage::ChangeTimes) {
            world.tally.count("changes undone", 1);
            job.advance();
        } else if !answer.to_resolve.is_empty() {
            self.ask_tnt(answer, world)?;
        } else if answer.is_group_closed() {
            world.tally.count("closed groups left", 1);
            job.leave_group();
        } else if answer.exit == FAILED && is_expired {
            self.postpone(answer, world);
        } else if answer.exit == FAILED {
            self.correct(answer, world);
        }
        self.end_if_done(world);
        Ok(())
    }

    fn accept(&mut self, answer: &Answer, world: &mut World<'_>) {
        let job = &mut self.open[self.current];
        if job.stage() == Some(Stage::ChangeTimes) {
            world.tally.break_promise(Promise::NeverDropped, "new collection times did not reach TNT", job);
        }
        self.take_out(answer, world, |_, _| true);
    }

    /// Removes the orders that the journal reports as done from the file, and checks that TNT has them.
    fn take_out(&mut self, answer: &Answer, world: &mut World<'_>, is_done: impl Fn(&Job, usize) -> bool) {
        let job = &mut self.open[self.current];
        for position in 0..job.orders.len() {
            if job.orders[position].status != Status::InFile || !is_done(job, position) {
                continue;
            }
            let order = &mut job.orders[position];
            let has_number = |number: &ConsignmentNumber| order.number.as_ref() == Some(number);
            let by_number = answer.consignments.iter().find(|row| row.number.as_ref().is_some_and(has_number));
            order.number = by_number.or(answer.row(&order.reference)).and_then(|row| row.number.clone());
            order.status = Status::Out;
            audit::check_done(job, &job.orders[position], &world.tnt, &mut world.tally);
        }
    }

    /// Handles a ship date in the past. Finished orders leave the file, and the others get a new date.
    fn postpone(&mut self, answer: &Answer, world: &mut World<'_>) {
        world.tally.count("files put off after their date", 1);
        self.settle_conflicts(answer, world);
        if self.open[self.current].stage() != Some(Stage::CloseGroup) {
            self.take_out(answer, world, |job, position| answer.is_done(&job.orders[position].reference));
        }
        self.open[self.current].move_to(days_after(world.tnt.now.date(), 1));
    }

    fn correct(&mut self, answer: &Answer, world: &mut World<'_>) {
        // TNT has no documents for expired consignments.
        let is_forgotten = |job: &Job, position: usize| {
            world.tnt.find(job, &job.orders[position]).is_some_and(|stored| world.tnt.has_forgotten(stored))
        };
        let job = &self.open[self.current];
        let is_lost = |position: usize| answer.is_done(&job.orders[position].reference) && is_forgotten(job, position);
        let lost: Vec<bool> = (0..job.orders.len()).map(is_lost).collect();
        self.take_out(answer, world, |_, position| lost[position]);

        let has_conflict = self.settle_conflicts(answer, world);
        let is_alone = self.open.len() == 1;
        let job = &mut self.open[self.current];
        let mut is_unfinished = false;
        let may_give_up = matches!(job.stage(), Some(Stage::Everything | Stage::Quote | Stage::JoinGroup));
        for order in job.orders.iter_mut().filter(|order| order.status == Status::InFile) {
            let Some(row) = answer.row(&order.reference).filter(|row| row.state == Some(State::Incomplete)) else {
                continue;
            };
            let is_refused = answer.refuses(&order.reference) && order.details.receiver.address.city == WRONG_TOWN;
            match (self.random.usize(..8), &row.id) {
                (0, Some(id)) if may_give_up => {
                    world.tally.count("rows abandoned", 1);
                    world.resolutions.push((self.position, id.clone(), Resolution::Abandon));
                    order.status = Status::GivenUp;
                }
                (1, _) if is_refused => {
                    world.tally.count("rows removed", 1);
                    order.status = Status::GivenUp;
                }
                _ if is_refused => {
                    world.tally.count("rows corrected", 1);
                    order.details.receiver.address.city = "Basel".to_owned();
                    is_unfinished = true;
                }
                _ => is_unfinished |= row.number.is_some(),
            }
        }
        let later = days_after(job.ship_date, 1);
        let is_soon = later < days_after(job.first_ship_date, 7);
        if is_unfinished && is_alone && is_soon && !has_conflict && self.random.bool() {
            world.tally.count("whole files put off by a day", 1);
            job.move_to(later);
            self.is_correcting = true;
        }
    }

    /// Follows the advice: an order that TNT has leaves the file, or gets its CONREF back. Any other is new. Returns
    /// whether there were any conflicts.
    fn settle_conflicts(&mut self, answer: &Answer, world: &mut World<'_>) -> bool {
        let job = &mut self.open[self.current];
        let conflicts: Vec<usize> =
            (0..job.orders.len()).filter(|&at| answer.has(&job.orders[at].reference, State::Conflict)).collect();
        let mut is_new = false;
        for &position in &conflicts {
            let Some(stored) = world.tnt.find(job, &job.orders[position]) else {
                is_new = true;
                continue;
            };
            if is_collected(stored) || !job.stage().is_some_and(Stage::books) {
                world.tally.count("conflicts left out", 1);
                (job.orders[position].number, job.orders[position].status) = (Some(stored.number.clone()), Status::Out);
            } else {
                world.tally.count("changes undone", 1);
                job.is_frozen = true;
            }
        }
        if job.is_frozen {
            restore_references(job, &world.tnt);
        } else if is_new {
            world.tally.count("conflicts sent as new", 1);
            job.sends_conflicts = true;
        }
        !conflicts.is_empty()
    }

    fn ask_tnt(&mut self, answer: &Answer, world: &mut World<'_>) -> Result<()> {
        let mut resolutions = Vec::new();
        for doubt in &answer.to_resolve {
            let resolution = world.tnt.resolution(doubt)?;
            self.log(&format!("TNT says {resolution:?} of {} in submission {}", doubt.id, doubt.submission));
            resolutions.push((self.position, doubt.id.clone(), resolution));
        }
        let job = &self.open[self.current];
        let is_all_unsent = resolutions.iter().all(|(_, _, resolution)| *resolution == Resolution::NotSent);
        if is_all_unsent && job.ship_date >= world.tnt.now.date() && self.random.bool() {
            world.tally.count("resubmits after asking TNT", 1);
            self.resubmit = Some(Timestamp::now());
            return Ok(());
        }
        world.tally.count("doubts resolved after asking TNT", resolutions.len());
        world.resolutions.append(&mut resolutions);
        Ok(())
    }

    fn end_if_done(&mut self, world: &mut World<'_>) {
        let job = &mut self.open[self.current];
        if job.stage().is_some() && job.in_file().next().is_none() {
            job.advance();
        }
        if job.stage().is_some() {
            return;
        }
        let ended = self.open.remove(self.current);
        self.is_correcting = false;
        if world.takes_orders {
            self.open.extend(self.book.next_job(&ended, world.tnt.now.date(), &mut world.tally));
        }
        self.ended.push(ended);
    }
}

/// What shops do to a file without looking at what was sent: move its date, number its rows again, or make up CONREFs.
fn edit_blindly(job: &mut Job, shop: usize, random: &mut fastrand::Rng, world: &mut World<'_>) {
    let later = days_after(job.ship_date, 1);
    if job.stages != [Stage::Everything] || job.log.is_empty() {
        return;
    }
    // A week on, an order with other references is rightly a new one.
    if random.usize(..6) == 0 && later < days_after(job.first_ship_date, 5) {
        world.tally.count("dates moved blindly", 1);
        job.move_to(later);
    }
    let (has_random_references, is_renumbered) = (shop.is_multiple_of(5), random.usize(..5) == 0);
    if (has_random_references || is_renumbered) && job.ship_date < days_after(job.first_ship_date, 7) {
        world.tally.count(if has_random_references { "random CONREFs" } else { "files renumbered" }, 1);
        random.shuffle(&mut job.orders);
        job.orders.sort_by_key(|order| order.status != Status::InFile);
        for (order, row) in job.orders.iter_mut().zip(1..) {
            order.reference = if has_random_references { random.u32(..) } else { row }.to_string();
        }
    }
}

/// Gives each order the CONREF that TNT has for it, as far as those differ.
fn restore_references(job: &mut Job, tnt: &Tnt<'_>) {
    let known = |order: &Order| tnt.find(job, order).filter(|own| !is_collected(own)).map(|own| own.reference.clone());
    let (known, mut taken): (Vec<Option<String>>, HashSet<String>) =
        (job.orders.iter().map(known).collect(), HashSet::new());
    for (position, (order, known)) in job.orders.iter_mut().zip(known).enumerate() {
        order.reference = known
            .filter(|own| order.status == Status::InFile && taken.insert(own.clone()))
            .unwrap_or(format!("row-{position}"));
    }
}
