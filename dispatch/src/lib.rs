#![doc = include_str!("../README.md")]

mod booking;
mod check;
mod consignment;
mod creation;
mod fault;
pub mod files;
mod folder;
mod held;
mod labels;
mod order;
mod outcome;
mod papers;
mod quotes;
mod run;
mod settings;
mod state;
#[cfg(feature = "proptest")]
pub mod strategy;
mod wording;

pub use fault::OrderFault;
pub use order::{Carriage, Direction, Item, Length, Order, Parcel, Party, Weight};
pub use outcome::{Dispatched, Documents, Error, OrderOutcome, Status, Trouble, TroubleKind};
pub use settings::{Phase, Progress, Settings, Stop};
use tnt_transport::Journal;

/// Checks, quotes, creates, labels and books any number of orders, with one collection for each address.
///
/// It is safe to repeat after any failure: an order's ID ships once, ever. If this returns an error, nothing was booked.
pub async fn dispatch<S>(journal: &Journal<S>, settings: &Settings, orders: &[Order]) -> Result<Dispatched, Error> {
    run::dispatch(journal.without_store_type(), settings, orders).await
}

/// As [`dispatch`], for code that is not async.
#[cfg(feature = "blocking")]
pub fn dispatch_blocking<S: tnt_transport::journal::Store>(
    journal: &tnt_transport::blocking::Journal<S>,
    settings: &Settings,
    orders: &[Order],
) -> Result<Dispatched, Error> {
    journal.client().wait(dispatch(journal.as_async(), settings, orders))
}
