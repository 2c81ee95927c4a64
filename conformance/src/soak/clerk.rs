//! Someone who ships one request, and does what each answer tells them to.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Line, Task};
use tnt_sandbox::StoredConsignment;
use tnt_transport::journal::{Options, Receipt, Verdict};

type AtTnt = HashMap<String, Vec<StoredConsignment>>;

const CITY: &str = "Basel";

#[derive(Debug, PartialEq)]
pub(super) enum State {
    Working,
    /// With the numbers that the journal gave.
    Done(Vec<Option<ConsignmentNumber>>),
    /// The journal said that it could not know, and TNT turned out to have acted.
    InTntsHands(Vec<Line>),
}

pub(super) struct Clerk {
    pub state: State,
    request: Request,
    resubmits: bool,
    random: fastrand::Rng,
}

impl Clerk {
    /// One consignment in five has a fault that only the sandbox refuses.
    pub(super) fn new(number: usize, template: &Request, mut random: fastrand::Rng) -> Self {
        let mut batch = template.batch.clone();
        batch.consignments = vec![batch.consignments[0].clone(); random.usize(1..=3)];
        for (position, consignment) in batch.consignments.iter_mut().enumerate() {
            consignment.reference = format!("{number}-{position}");
            if let Some(details) = consignment.details_mut() {
                details.receiver.address.city = if random.usize(..5) == 0 { String::new() } else { CITY.to_owned() };
                details.customer_reference.take_if(|_| random.bool());
            }
        }
        Self {
            state: State::Working,
            request: Request::ship_everything(template.login.clone(), batch),
            resubmits: false,
            random,
        }
    }

    /// The request and its options, and whether those say to resubmit.
    pub(super) fn next_call(&mut self) -> Result<(Valid<Request>, Options, bool)> {
        let resubmits = std::mem::take(&mut self.resubmits);
        let options = if resubmits { Options::default().resubmit() } else { Options::default() };
        Ok((self.request.clone().validate(&super::policy())?, options, resubmits))
    }

    /// Returns what it did about the answer. With none, it will simply call again.
    pub(super) fn hear(&mut self, receipt: Option<Receipt>, at_tnt: &AtTnt) -> Option<&'static str> {
        let receipt = receipt?;
        match receipt.verdict {
            Verdict::Done => {
                self.state = State::Done(receipt.report.lines.into_iter().map(|line| line.subject.number).collect());
                None
            }
            Verdict::Failed => Some(self.mend(&receipt)),
            Verdict::TryAgain => Some("tries after a passing failure"),
            _ => self.ask_tnt(receipt, at_tnt),
        }
    }

    /// Mends what was refused, and half of the time puts the collection off.
    fn mend(&mut self, receipt: &Receipt) -> &'static str {
        let collection = &mut self.request.batch.sender.collection;
        if self.random.bool() {
            collection.ship_date = collection.ship_date.tomorrow().unwrap_or(collection.ship_date);
        }
        let mut event = "repeats of failed activities";
        for consignment in &mut self.request.batch.consignments {
            let is_refused =
                receipt.report.problems.iter().any(|problem| problem.error.reference() == Some(&consignment.reference));
            if let Some(details) = consignment.details_mut().filter(|_| is_refused) {
                details.receiver.address.city = CITY.to_owned();
                event = "mended batches";
            }
        }
        event
    }

    fn ask_tnt(&mut self, receipt: Receipt, at_tnt: &AtTnt) -> Option<&'static str> {
        let was_done = |line: &Line| {
            let stored = line.subject.reference.as_ref().and_then(|reference| at_tnt.get(reference)?.first());
            stored.is_some_and(|stored| line.tasks_with(Answer::NotAnswered).any(|task| times_done(stored, task) > 0))
        };
        if receipt.report.lines.iter().any(was_done) {
            self.state = State::InTntsHands(receipt.report.lines);
            return None;
        }
        self.resubmits = true;
        Some("resubmits after asking")
    }

    /// Holds what the clerk was last told against what the sandbox did, and says how it ended.
    pub(super) fn account_for(&self, at_tnt: &AtTnt) -> Result<&'static str> {
        for (position, Consignment { reference, .. }) in self.request.batch.consignments.iter().enumerate() {
            let stored = at_tnt.get(reference).and_then(|copies| copies.first());
            match &self.state {
                State::Working => bail!("{reference} was never finished"),
                State::Done(numbers) => {
                    let stored =
                        stored.with_context(|| format!("{reference} was reported done, and does not exist"))?;
                    let is_whole = stored.times_booked == 1 && stored.times_shipped == 1;
                    ensure!(
                        is_whole && numbers[position].as_ref() == Some(&stored.number),
                        "{reference} was misreported"
                    );
                }
                State::InTntsHands(lines) => {
                    for &(task, answer) in lines[position].answers.iter().filter(|(task, _)| task.is_binding()) {
                        let is_done = stored.is_some_and(|stored| times_done(stored, task) > 0);
                        let is_true = answer == Answer::NotAnswered || is_done == (answer == Answer::Done);
                        ensure!(is_true, "{reference} is unaccounted for: {task} was reported as {answer:?}");
                    }
                }
            }
        }
        Ok(if matches!(self.state, State::Done(_)) {
            "ended as done"
        } else {
            "ended as unknown, and found at the sandbox"
        })
    }
}

fn times_done(stored: &StoredConsignment, task: Task) -> u32 {
    match task {
        Task::Create => 1,
        Task::Book => stored.times_booked,
        Task::Ship => stored.times_shipped,
        _ => 0,
    }
}
