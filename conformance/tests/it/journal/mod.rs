//! The journal, against the sandbox.

mod faults;
mod fixture;
mod format_1;
mod format_2;
mod groups;
mod operating;
mod postgres;
mod races;
mod restoring;
mod retries;
mod soak;
mod stores;

use std::cell::Cell;
use std::rc::Rc;

use tnt_bindings::prelude::*;
use tnt_conformance::exchange::NOW;
use tnt_conformance::workload;
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{Conflict, MemoryStore, Options, Receipt, Resolution, State, Verdict};

use crate::setup::{count, start};

const NEXT_DAY: Date = date(2027, 3, 3);
const NEXT_WEEK: Date = date(2027, 3, 9);

struct Shop {
    sandbox: Sandbox,
    store: MemoryStore,
    journal: Journal<MemoryStore>,
    now: Cell<DateTime>,
    /// What the journal is told, if that is not the date of `now`.
    today: Option<Date>,
}

impl Shop {
    fn new() -> Self {
        let ((sandbox, client), store) = (start(), MemoryStore::default());
        Self { sandbox, journal: Journal::new(client, store.clone()), store, now: Cell::new(NOW), today: None }
    }

    fn wait_until(&self, day: Date) {
        self.now.set(day.to_datetime(NOW.time()));
        self.sandbox.set_time(self.now.get());
    }

    #[track_caller]
    fn ship(&self, request: &Request, verdict: Verdict) -> Rc<Receipt> {
        self.ship_with(request, &Options::default(), verdict)
    }

    #[track_caller]
    fn ship_with(&self, request: &Request, options: &Options, verdict: Verdict) -> Rc<Receipt> {
        let policy = Policy::at(self.now.get()).as_tnt().allow_code(codes::RECEIVER_CITY_MISSING);
        let options = options.clone().today(self.today.unwrap_or(self.now.get().date()));
        let receipt = self.journal.ship_with(&request.clone().validate(&policy).unwrap(), &options).unwrap();
        assert_eq!(receipt.verdict, verdict, "{:#?} {:?}", receipt.report, receipt.failure);
        // Its verdict is checked, so callers are free to drop it.
        Rc::new(receipt)
    }

    #[track_caller]
    fn ship_into(&self, fault: Fault, request: &Request, verdict: Verdict) -> Rc<Receipt> {
        self.sandbox.inject(Step::Submit, fault);
        self.ship(request, verdict)
    }

    /// The conflict of `order-0`, which must send nothing.
    #[track_caller]
    fn conflict(&self, request: &Request, options: &Options) -> Conflict {
        let submits = self.submits();
        let receipt = self.ship_with(request, options, Verdict::Failed);
        let order = receipt.order("order-0").unwrap();
        assert_eq!((order.state, &order.number, self.submits()), (State::Conflict, &None, submits));
        order.conflict.clone().unwrap()
    }

    #[track_caller]
    fn resolve(&self, receipt: &Receipt, reference: &str, resolution: Resolution) -> State {
        self.journal.resolve(receipt.order(reference).unwrap().id.as_ref().unwrap(), resolution).unwrap().state
    }

    fn states(&self) -> Vec<State> {
        self.journal.list().unwrap().iter().map(|entry| entry.state).collect()
    }

    fn vans(&self) -> Vec<(u32, u32)> {
        vans(&self.sandbox)
    }

    fn submits(&self) -> usize {
        count(&self.sandbox, Step::Submit)
    }
}

/// How often each consignment was booked and shipped.
fn vans(sandbox: &Sandbox) -> Vec<(u32, u32)> {
    sandbox.consignments().iter().map(|stored| (stored.times_booked, stored.times_shipped)).collect()
}

/// The first of [`three`], alone.
fn one() -> Request {
    workload::request(1, 1).unwrap()
}

/// An order that has no key in common with one of another number.
fn numbered(number: usize) -> Request {
    with(one(), 0, |details| details.customer_reference = Some(format!("PO-{number}")))
}

fn heavier(request: Request) -> Request {
    with(request, 0, |details| details.total_weight += dec!(1))
}

fn three() -> Request {
    workload::request(3, 1).unwrap()
}

fn with(mut request: Request, index: usize, edit: impl FnOnce(&mut Details)) -> Request {
    edit(request.batch.consignments[index].details_mut().unwrap());
    request
}

fn second_refused(request: Request) -> Request {
    with(request, 1, |details| details.receiver.address.city.clear())
}

fn on(day: Date, mut request: Request) -> Request {
    request.batch.sender.collection.ship_date = day;
    request
}

/// One row of the request, as a request of its own.
fn only(index: usize, request: Request) -> Request {
    let Request { login, mut batch, .. } = request;
    batch.consignments = vec![batch.consignments.swap_remove(index)];
    Request::ship_everything(login, batch)
}
