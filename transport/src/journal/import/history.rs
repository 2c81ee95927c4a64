//! Turns old submissions into orders, by playing them in the order in which they were sent.

use std::collections::{HashMap, HashSet};

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Subject, Task};

use super::old_keys::{hex, sha256};
use crate::journal::ledger::Ledger;
use crate::journal::order::{Order, Outcome, Place, digits};
use crate::journal::submission::{Part, Submission};

#[derive(Default)]
pub(super) struct History {
    pub ledger: Ledger,
    by_number: HashMap<(Place, String), String>,
    members: HashMap<(Place, GroupCode), HashSet<String>>,
}

impl History {
    /// `id_of` gives the order for each CONREF that the request creates. One that has none is left out.
    pub(super) fn play(&mut self, submission: &mut Submission, place: &Place, id_of: &dyn Fn(&str) -> Option<String>) {
        let asked = submission.request.orders();
        for line in &asked {
            match (&line.subject.group, &line.subject.number, &line.subject.reference) {
                (None, None, Some(reference)) => {
                    let Some(id) = id_of(reference) else { continue };
                    let submissions =
                        self.ledger.orders.get(&id).map(|own| own.submissions.clone()).unwrap_or_default();
                    self.ledger.put(Order { id: id.clone(), submissions, ..draft(submission, &line.subject, place) });
                    self.claim(submission, &id, &line.subject, &line.tasks);
                }
                (None, ..) => drop(self.claim_number(submission, place, &line.subject, &line.tasks)),
                _ => {}
            }
        }
        self.settle(submission, place);
        for line in asked.iter().filter(|line| line.subject.group.is_some()) {
            self.claim_group(submission, place, &line.subject, &line.tasks);
        }
        self.settle(submission, place);
    }

    /// A submit that was made without a journal may have had a follow-up, so what failed in it is in doubt.
    pub(super) fn doubt_failures(&mut self, submission: &Submission) {
        for id in submission.order_ids() {
            self.ledger.edit(&id, |order| {
                let is_created = order.progress.number.is_some();
                for task in Vec::from_iter(order.binding(Answer::Failed).filter(|_| is_created).map(|own| own.task)) {
                    order.set(Outcome { task, answer: Answer::NotAnswered, submission: String::new() });
                }
            });
        }
    }

    pub(super) fn index(&mut self, id: &str, place: &Place) {
        let Some(order) = self.ledger.orders.get(id) else { return };
        if let Some(number) = &order.progress.number {
            self.by_number.insert((place.clone(), digits(number).to_owned()), id.to_owned());
        }
        if let Some(code) = &order.group {
            self.members.entry((place.clone(), code.clone())).or_default().insert(id.to_owned());
        }
    }

    fn settle(&mut self, submission: &Submission, place: &Place) {
        submission.apply_to(&mut self.ledger);
        submission.order_ids().iter().for_each(|id| self.index(id, place));
    }

    fn claim(&mut self, submission: &mut Submission, id: &str, subject: &Subject, tasks: &[Task]) {
        self.ledger.edit(id, |order| order.claim(tasks, &submission.id, &submission.request.batch.sender));
        if submission.parts.iter().all(|part| part.order != id) {
            submission.parts.push(Part { order: id.to_owned(), subject: subject.clone() });
        }
    }

    /// Also takes the subject of a whole group, which then gets an order of its own.
    fn claim_number(
        &mut self,
        submission: &mut Submission,
        place: &Place,
        subject: &Subject,
        tasks: &[Task],
    ) -> String {
        let known =
            subject.number.as_ref().and_then(|own| self.by_number.get(&(place.clone(), digits(own).to_owned())));
        let id = known.cloned().unwrap_or_else(|| derived_id(&submission.id, &subject.to_string()));
        if !self.ledger.orders.contains_key(&id) {
            self.ledger.put(Order { id: id.clone(), ..draft(submission, subject, place) });
            self.index(&id, place);
        }
        self.claim(submission, &id, subject, tasks);
        id
    }

    fn claim_group(&mut self, submission: &mut Submission, place: &Place, group: &Subject, tasks: &[Task]) {
        let Some(code) = &group.group else { return };
        let (binds, mut claimed) = (tasks.iter().any(|task| task.is_binding()), Vec::new());
        for id in self.members.get(&(place.clone(), code.clone())).cloned().unwrap_or_default() {
            let member = &self.ledger.orders[&id];
            if member.group.as_ref() == Some(code) && member.progress.number.is_some() {
                self.claim(submission, &id, &member.subject(), tasks);
                claimed.push(id);
            }
        }
        let mentioned = submission.report.lines.iter().skip(submission.request.orders().len());
        let mut others: Vec<Subject> =
            mentioned.map(|line| line.subject.clone()).filter(|own| own.number.is_some()).collect();
        others.extend((binds && submission.result.is_none() && !submission.created_nothing()).then(|| group.clone()));
        claimed.extend(others.iter().map(|subject| self.claim_number(submission, place, subject, tasks)));
        for id in claimed {
            self.ledger.edit(&id, |order| {
                order.group = Some(code.clone());
                order.progress.is_booked_with_group |= binds;
            });
        }
    }
}

fn draft(submission: &Submission, subject: &Subject, place: &Place) -> Order {
    Order { folder: submission.folder.clone(), ..Order::draft(&submission.request, subject, place, submission.sent_on) }
}

/// The same import gives the same IDs, and they sort like their submissions.
pub(super) fn derived_id(submission: &str, name: &str) -> String {
    format!("{:.16}{}", submission, hex(&sha256(&[submission, name]).as_ref()[..8]))
}
