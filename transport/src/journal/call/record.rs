//! What a call writes before a submit, and after it.

use std::collections::{BTreeSet, HashMap};

use tnt_bindings::shipping::report::{Answer, Order, Task};

use super::Call;
use crate::journal::item::link_name;
use crate::journal::ledger::{Place, Step, start_run};
use crate::journal::progress::Progress;
use crate::journal::store::{Store, StoreError, encode, write_patiently};
use crate::journal::submission::Submission;

impl<S: Store> Call<S> {
    pub(in crate::journal) async fn settle(mut self) -> Result<(), StoreError> {
        for entry in &self.entries {
            let history = self.ledger.history_mut(&entry.place);
            history.is_accepted = true;
            history.is_finished = true;
            history.run = None;
        }
        Ok(self.ledger.save(&*self.store, false).await?)
    }

    /// The submission's own record goes last: until it exists, the steps that name it mean nothing.
    pub(super) async fn record_intent(
        &mut self,
        submission: &mut Submission,
        progress: &[Progress],
        parts: &[Vec<Order>],
    ) -> Result<(), StoreError> {
        self.join_in_a_run().await?;
        for ((entry, progress), orders) in self.entries.iter().zip(progress).zip(parts) {
            if !entry.is_linked && !progress.has_reached_tnt() {
                self.ledger.start_afresh(&entry.place, &entry.item);
            }
            let history = self.ledger.history_mut(&entry.place);
            if entry.was_open || !orders.is_empty() {
                history.dates.insert(self.ship_date.date.clone());
                history.has_relative_date |= self.ship_date.relative_since.is_some();
            }
            if !orders.is_empty() && history.steps.last().is_none_or(|step| step.submission != submission.id) {
                let reference = entry.item.order.subject.reference.clone().filter(|_| !entry.is_linked);
                history.steps.push(Step { submission: submission.id.clone(), reference, is_written_off: false });
                history.is_accepted = false;
                history.is_finished = false;
            }
        }
        self.ledger.save(&*self.store, false).await?;
        let Err(error) = submission.save_intent(&*self.store).await else { return Ok(()) };
        // The write may have taken effect all the same.
        submission.refuse();
        if let Err(error) = submission.save_intent(&*self.store).await {
            tracing::warn!(%error, "a submit that never began could not be withdrawn from the journal");
        }
        Err(error.into())
    }

    pub(super) async fn record_outcome(&mut self) {
        if self.unsaved.is_none() {
            self.unsaved = self.try_to_record_outcome().await.err();
        }
    }

    async fn try_to_record_outcome(&mut self) -> Result<(), StoreError> {
        let progress = self.progress();
        self.link_numbers(&progress).await?;
        let has_problems = !self.problems(&progress).is_empty();
        let mut finished: HashMap<Place, bool> = HashMap::new();
        for (entry, progress) in self.entries.iter().zip(&progress) {
            let is_finished = if progress.is_changed {
                self.ledger.history(&entry.place).is_finished
            } else {
                let is_left = |&(task, answer): &(Task, Answer)| task.is_binding() && answer != Answer::Done;
                let is_left_elsewhere = entry.is_linked && progress.line.answers.iter().any(is_left);
                progress.is_done(&entry.item.order.tasks) && progress.doubts.is_empty() && !is_left_elsewhere
            };
            *finished.entry(entry.place.clone()).or_insert(true) &= is_finished;
        }
        // An error that goes with no failed task is a failure in part, too.
        let is_flawed = has_problems && finished.values().all(|&is_finished| is_finished);
        let is_settled = !is_flawed && finished.values().all(|&is_finished| is_finished);
        if !is_settled && self.submissions.iter().all(|submission| submission.replayed) {
            self.join_in_a_run().await?;
        }
        let mut dates = BTreeSet::new();
        for entry in self.entries.iter().filter(|entry| entry.was_open) {
            dates.extend(self.ledger.history(&entry.place).dates.iter().cloned());
            dates.insert(self.ship_date.date.clone());
        }
        for entry in &self.entries {
            let history = self.ledger.history_mut(&entry.place);
            history.is_finished = history.is_accepted || (finished[&entry.place] && !is_flawed);
            if is_settled && entry.was_open {
                history.dates.extend(dates.iter().cloned());
                history.has_relative_date |= self.ship_date.relative_since.is_some();
            }
            if is_settled && !entry.is_linked {
                history.run = None;
            }
        }
        Ok(self.ledger.save(&*self.store, true).await?)
    }

    /// A linked history stays in the run of the request that began it.
    async fn join_in_a_run(&mut self) -> Result<(), StoreError> {
        let own = self.entries.iter().filter(|entry| !entry.is_linked);
        let members: Vec<Place> = own.map(|entry| entry.place.clone()).collect();
        let run = if members.len() > 1 { Some(start_run(&*self.store, members.clone()).await?) } else { None };
        for place in &members {
            self.ledger.history_mut(place).run.clone_from(&run);
        }
        Ok(())
    }

    /// Lets a later request that names a number alone find what has been done with it.
    async fn link_numbers(&mut self, progress: &[Progress]) -> Result<(), StoreError> {
        let target = self.client.url();
        for (entry, progress) in self.entries.iter().zip(progress) {
            let mut lines: Vec<_> = progress.members.iter().filter(|member| !member.is_done()).collect();
            if entry.item.order.tasks.contains(&Task::Create) {
                lines.push(&progress.line);
            }
            for line in lines {
                let Some(name) = line.subject.number.as_ref().map(|number| link_name(&target, number)) else {
                    continue;
                };
                if !self.ledger.history(&entry.place).links.contains(&name) {
                    write_patiently(&*self.store, &name, &encode(&entry.place)?).await?;
                    self.ledger.history_mut(&entry.place).links.insert(name);
                }
            }
        }
        Ok(())
    }
}
