//! Compares each shop's list of orders with the sandbox's consignments.

use std::collections::BTreeMap;
use std::fmt;

use super::job::{Job, Order, Stage, Status};
use super::tnt::{Tnt, is_collected};

/// How many broken promises are described in full.
const EXAMPLES: usize = 3;
const LOG_LINES: usize = 60;

/// What the journal promises.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Promise {
    /// TNT gets an order once.
    NeverTwice,
    /// "Done" means that TNT has this order.
    NeverDropped,
    /// Following the advice leads to "done".
    NeverStuck,
}

/// What happened in a run.
#[derive(Debug, Default)]
pub struct Tally {
    /// How often each thing happened.
    pub events: BTreeMap<&'static str, usize>,
    /// How often each promise was broken.
    pub broken: BTreeMap<Promise, usize>,
    examples: Vec<String>,
}

impl Tally {
    /// Adds another run's tally to this one.
    pub fn merge(&mut self, other: Self) {
        for (what, times) in other.events {
            self.count(what, times);
        }
        for (promise, times) in other.broken {
            *self.broken.entry(promise).or_default() += times;
        }
        self.examples.extend(other.examples);
        self.examples.truncate(EXAMPLES);
    }

    pub(super) fn count(&mut self, what: &'static str, times: usize) {
        *self.events.entry(what).or_default() += times;
    }

    pub(super) fn break_promise(&mut self, promise: Promise, what: &str, job: &Job) {
        let log = job.log[job.log.len().saturating_sub(LOG_LINES)..].join("\n");
        self.note_broken(promise, format!("{}: {what}\n{log}", job.tag));
    }

    pub(super) fn note_broken(&mut self, promise: Promise, description: String) {
        *self.broken.entry(promise).or_default() += 1;
        self.examples.push(format!("{promise:?}: {description}"));
        self.examples.truncate(EXAMPLES);
    }
}

/// Checks an order that the journal has just reported as done in the job's current stage.
pub(super) fn check_done(job: &Job, order: &Order, tnt: &Tnt<'_>, tally: &mut Tally) {
    let books = job.stage().is_none_or(Stage::books);
    let is_there = tnt.copies(job, order).iter().any(|stored| {
        let is_as_ordered = stored.username == job.username
            && stored.details.receiver == order.details.receiver
            && stored.group_code == job.group;
        order.number.as_ref() == Some(&stored.number) && is_as_ordered && (is_collected(stored) || !books)
    });
    if !is_there {
        let what =
            format!("order {} was reported done as {:?}, and TNT does not have that", order.reference, order.number);
        tally.break_promise(Promise::NeverDropped, &what, job);
    }
}

pub(super) fn check_at_end(job: &Job, tnt: &Tnt<'_>, tally: &mut Tally) {
    if job.stage().is_some() {
        tally.break_promise(Promise::NeverStuck, "it was never finished", job);
    }
    for order in &job.orders {
        let copies = tnt.copies(job, order);
        if copies.len() > 1 || copies.iter().any(|stored| stored.times_booked > 1 || stored.times_shipped > 1) {
            let copies =
                Vec::from_iter(copies.iter().map(|own| (own.number.as_str(), own.times_booked, own.times_shipped)));
            tally.break_promise(
                Promise::NeverTwice,
                &format!("order {} was doubled: {copies:?}", order.reference),
                job,
            );
        }
        let is_done = job.stage().is_none() && order.status != Status::GivenUp;
        // An order that never reached TNT was already counted when it was reported as done.
        if is_done && !copies.is_empty() && !copies.iter().any(|stored| is_collected(stored)) {
            tally.break_promise(Promise::NeverDropped, &format!("order {} is not collected", order.reference), job);
        }
    }
    tally.count("orders", job.orders.len());
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for example in &self.examples {
            writeln!(f, "{example}\n")?;
        }
        for (what, times) in &self.events {
            writeln!(f, "{times:>9} {what}")?;
        }
        let broken = |promise: Promise| self.broken.get(&promise).copied().unwrap_or_default();
        let [twice, dropped, stuck] = [Promise::NeverTwice, Promise::NeverDropped, Promise::NeverStuck].map(broken);
        write!(f, "Sent twice: {twice}. Dropped: {dropped}. Stuck: {stuck}.")
    }
}
