//! What is the same for every order of a run.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use bon::Builder;
use tnt_bindings::jiff::civil::Weekday;
use tnt_bindings::label::Conversion;
use tnt_bindings::prelude::*;
use tnt_paperwork::{Additions, Options, Resolution};
use tnt_transport::Credentials;

use crate::order::Party;

type Observer = Arc<dyn Fn(Progress) + Send + Sync>;

/// The settings of [`dispatch`](crate::dispatch). Only the login, the sender and the account are required.
#[derive(Clone, Builder)]
#[builder(on(String, into))]
#[non_exhaustive]
pub struct Settings {
    /// For Shipping and Pricing.
    pub login: Login,
    /// Where parcels are collected, and returns are delivered.
    pub sender: Party,
    /// Your account at TNT, which pays.
    pub account: String,
    /// ExpressLabel's login, if it has its own.
    pub label_login: Option<Credentials>,
    /// The sender's local time. The default is the system's clock, at each call.
    pub now: Option<DateTime>,
    /// The default is the next weekday.
    pub ship_date: Option<Date>,
    /// When the driver may come.
    #[builder(default)]
    pub window: Window,
    /// A note for the driver who collects.
    pub collection_instructions: Option<String>,
    /// Whether a driver comes anyway, so that orders are shipped and never booked.
    #[builder(default)]
    pub has_regular_collection: bool,
    /// For an order that wants the cheapest service, and cannot be quoted.
    #[builder(into)]
    pub fallback_service: Option<Service>,
    /// The waivers and the agreed limits. Its clock is replaced by `now`.
    #[builder(default = Policy::without_clock())]
    pub policy: Policy,
    /// Whether every parcel gets a routing label. Dangerous goods always do.
    #[builder(default)]
    pub routing_labels: bool,
    /// How routing labels are asked for.
    #[builder(default)]
    pub conversion: Conversion,
    /// The stock for labels.
    #[builder(default)]
    pub paper: Options,
    /// Makes the labels ZPL instead of PDF.
    pub zpl: Option<Resolution>,
    /// The logo and the reason for export.
    #[builder(default)]
    pub additions: Additions,
    /// Where a run ends early.
    pub stop: Option<Stop>,
    /// Goes on without the orders that are invalid or refused.
    #[builder(default)]
    pub skips_invalid: bool,
    /// Sends the orders in conflict. Each replaces its earlier version if that was never booked. A shipped ID stays a conflict.
    #[builder(default)]
    pub sends_conflicts: bool,
    /// Books again what was in doubt. Use it only after TNT has confirmed that it has no such booking.
    #[builder(default)]
    pub resubmits: bool,
    /// Saves the papers here before anything is booked, each of them once, with a copy of the journal's rows.
    #[builder(into)]
    pub folder: Option<PathBuf>,
    /// Marks the folder as that of a trial, whose journal is thrown away. The next run empties such a folder.
    #[builder(default)]
    pub is_trial: bool,
    /// Is told how far the run is.
    #[builder(with = |observer: impl Fn(Progress) + Send + Sync + 'static| Arc::new(observer))]
    pub observer: Option<Observer>,
}

/// An early end of a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// After the quotes. Nothing is created.
    DryRun,
    /// After the labels. The next run for this date that does not hold books these orders too.
    Hold,
}

/// How far a run is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub step: Phase,
    /// The orders that this step has finished.
    pub done: usize,
    /// The orders that this step has.
    pub total: usize,
}

/// The steps of a run that call TNT, in their order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Phase {
    Quote,
    Create,
    Label,
    Book,
    /// A booking is on its way to TNT. Ending the process now leaves its outcome unknown.
    BookingSent,
    /// TNT has answered that booking, or failed to, and the journal knows.
    BookingAnswered,
}

impl Settings {
    /// The ship date of a run at this local time.
    pub fn ship_date_at(&self, now: DateTime) -> Date {
        let mut days = std::iter::successors(now.date().tomorrow().ok(), |day| day.tomorrow().ok());
        let next = days.find(|day| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday));
        self.ship_date.or(next).unwrap_or(now.date())
    }

    pub(crate) fn report(&self, step: Phase, done: usize, total: usize) {
        self.observer.iter().for_each(|observer| observer(Progress { step, done, total }));
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings")
            .field("sender", &self.sender)
            .field("ship_date", &self.ship_date)
            .finish_non_exhaustive()
    }
}
