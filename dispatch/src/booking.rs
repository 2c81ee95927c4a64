//! Step 4: books and ships the consignments by their numbers, with one request for each collection address.

use std::collections::HashMap;

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{self, Answer, Subject, Task};
use tnt_transport::journal::{Event, State, StoreError};

use crate::consignment::{Prepared, is_booked};
use crate::outcome::Status;
use crate::settings::{Phase, Progress};
use crate::state::{Run, described, refusal};

impl Run<'_> {
    /// A failure is noted and not returned, because an earlier address may be booked already.
    pub(crate) async fn book(&mut self, jobs: Vec<usize>) {
        let mut by_origin: Vec<(Sender, Vec<usize>)> = Vec::new();
        let mut positions: HashMap<Address, usize> = HashMap::new();
        for &index in &jobs {
            let Some(Prepared { sender, .. }) = &self.jobs[index].prepared else { continue };
            let position = *positions.entry(sender.origin().clone()).or_insert(by_origin.len());
            match by_origin.get_mut(position) {
                Some((_, others)) => others.push(index),
                None => by_origin.push((sender.clone(), vec![index])),
            }
        }
        let mut done = 0;
        for (sender, own) in by_origin {
            self.settings.report(Phase::Book, done, jobs.len());
            if let Err(error) = self.book_at(sender, &own).await {
                return self.note_trouble(matches!(error, StoreError::Io(_)), described(&error));
            }
            done += own.len();
        }
    }

    async fn book_at(&mut self, sender: Sender, jobs: &[usize]) -> Result<(), StoreError> {
        let tasks: Vec<Task> =
            is_booked(&sender, self.settings).then_some(Task::Book).into_iter().chain([Task::Ship]).collect();
        let order = |&index: &usize| {
            let (mut subject, entry) = (Subject::default(), self.jobs[index].entry.as_ref());
            subject.reference = entry.and_then(|entry| entry.reference.clone());
            subject.number = entry.and_then(|entry| entry.number.clone());
            report::Work::new(subject, tasks.clone())
        };
        let mut activity = Activity::book_and_ship(Selection::default());
        activity.print = None;
        let request = Request::new(self.settings.login.clone(), Batch::builder().sender(sender).build(), activity);
        let request = request.with_orders(&Vec::from_iter(jobs.iter().map(order)));
        // Each consignment was checked before it was created, and the numbers are TNT's own.
        let policy =
            ["left-out-of-activity", "number-mistyped"].into_iter().fold(self.policy.clone(), Policy::allow_rule);
        let request = request.validate(&policy).map_err(|findings| StoreError::Usage(findings.to_string()))?;
        let (observer, total) = (self.settings.observer.clone(), jobs.len());
        let options = self.options().observe(move |event| {
            let step = match event {
                Event::Submitting(_) => Phase::BookingSent,
                Event::Fetching(_) => return,
                _ => Phase::BookingAnswered,
            };
            observer.iter().for_each(|observer| observer(Progress { step, done: 0, total }));
        });
        let receipt = self
            .journal
            .ship_with(&request, &if self.settings.resubmits { options.resubmit() } else { options })
            .await?;
        self.note_failure(&receipt);
        let answers = receipt.orders.iter().zip(&receipt.report.lines);
        let answers: HashMap<_, _> =
            answers.filter_map(|(order, line)| Some((order.id.as_ref()?, (order, line)))).collect();
        let (mut lacks_paper, date) = (false, self.result.ship_date);
        for &index in jobs {
            let job = &mut self.jobs[index];
            let Some((order, line)) = job.entry.as_ref().and_then(|entry| answers.get(&entry.id)) else {
                job.end(Status::Conflict, "it was abandoned during the run");
                continue;
            };
            lacks_paper |= order.state == State::Done && line.tasks_with(Answer::Failed).next().is_some();
            match order.state {
                State::Done => {
                    let held_for = job.entry.as_ref().map(|entry| entry.ship_date).filter(|&own| own != date);
                    let message = held_for.map(|own| match order.ship_date == Some(date) {
                        true => format!("replace its papers for {own}"),
                        false => format!("TNT has it for {own}"),
                    });
                    let message = message.unwrap_or_else(|| std::mem::take(&mut job.outcome.message));
                    job.end(Status::Shipped, message);
                }
                State::InDoubt if !receipt.to_resolve.is_empty() => job.end(Status::Unknown, "TNT may have booked it"),
                State::InDoubt => {
                    job.outcome.message = "TNT has the booking, and its result is still to be fetched".to_owned()
                }
                _ if receipt.failure.is_some() => {}
                _ => {
                    let undone = match [Task::Book, Task::Ship].map(|task| line.answer(task) == Some(Answer::Done)) {
                        [true, _] => "booked the collection, but did not ship it",
                        [_, true] => "shipped it, but did not book the collection",
                        _ => "did not book or ship it",
                    };
                    let cause = refusal(&receipt, order.reference.as_deref());
                    job.end(Status::Refused, format!("TNT {undone}. Its label stays valid for the next run. {cause}"));
                }
            }
        }
        if lacks_paper {
            self.note_trouble(
                false,
                format!("the orders are shipped, but TNT did not make all their papers. {}", refusal(&receipt, None)),
            );
        }
        Ok(())
    }
}
