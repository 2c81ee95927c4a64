//! The orders that earlier runs held: they have labels, and wait for their booking.

use std::collections::HashSet;

use tnt_bindings::prelude::*;
use tnt_transport::journal::{Entry, Query, State, StoreError};

use crate::consignment::Prepared;
use crate::folder::Printed;
use crate::outcome::Status;
use crate::state::{HELD, Job, Run};

impl Run<'_> {
    /// Marks the held orders whose rows no longer agree with their labels, so that no run books them without the row.
    pub(crate) async fn set_changed_aside(&self) -> Result<(), StoreError> {
        let held = || self.jobs.iter().filter_map(|job| Some((job, job.entry.as_ref().filter(|own| is_held(own))?)));
        let changed = held().filter(|(job, _)| matches!(job.outcome.status, Status::Conflict | Status::Invalid));
        let changed: HashSet<&String> = changed.map(|(_, entry)| &entry.id).collect();
        for mark in [true, false] {
            let due = held().filter(|(_, entry)| entry.is_set_aside != mark && changed.contains(&entry.id) == mark);
            let ids: Vec<String> = due.map(|(_, entry)| entry.id.clone()).collect();
            if !ids.is_empty() {
                self.journal.set_aside(&ids, mark).await?;
            }
        }
        Ok(())
    }

    /// Adds the orders that earlier runs held for this date, and those that were booked but lack a paper in the folder.
    pub(crate) async fn add_held(&mut self, printed: &Printed) -> Result<(), StoreError> {
        let (date, endpoint) = (self.result.ship_date, Some(self.journal.client().url()));
        let own: HashSet<&str> = self.jobs.iter().map(|job| job.id.as_str()).collect();
        let is_other = |entry: &Entry| entry.order_id.as_deref().is_some_and(|id| !own.contains(id));
        let mut held = self.journal.search(Query::default().open()).await?;
        if printed.has_labels() {
            let of_date = self.journal.search(Query::default().from(date).to(date)).await?.into_iter();
            held.extend(of_date.filter(|entry| entry.state == State::Done && printed.lacks_manifest(entry)));
        }
        held.retain(|entry| is_other(entry) && is_held(entry) && entry.endpoint == endpoint);
        let papers = self.journal.papers(&Vec::from_iter(held.iter().map(|entry| entry.id.clone())), &[]).await?;
        for (entry, papers) in held.into_iter().zip(papers) {
            let Some(created) =
                papers.created.filter(|own| own.sender.account.as_deref() == Some(self.settings.account.trim()))
            else {
                continue;
            };
            let mut job = Job::new(entry.order_id.as_deref().unwrap_or_default(), None);
            let advice = "dispatch its row again, or abandon it";
            if entry.ship_date == date && entry.is_set_aside && !entry.is_collected {
                job.end(Status::Conflict, format!("its row was changed after it was held; {advice}"));
                self.jobs.push(job);
            } else if entry.ship_date < date && entry.ship_date <= self.now.date() {
                let held_for = entry.ship_date;
                let message = match entry.is_collected {
                    true => format!("its booking for {held_for} is not finished; dispatch its row again"),
                    false => format!("it is held for {held_for}, and no driver will come; {advice}"),
                };
                job.end(Status::Conflict, message);
                self.jobs.push(job);
            } else if entry.ship_date < date {
                self.result.warnings.push(format!("{entry} is still held"));
            } else if entry.ship_date == date {
                let consignment = Consignment::new(entry.reference.clone().unwrap_or_default(), created.details);
                (job.prepared, job.is_created) = (Some(Prepared { sender: created.sender, consignment }), true);
                (job.outcome.service, job.outcome.price) = (entry.service.clone(), entry.price.clone());
                job.outcome.message = "an earlier run held it".to_owned();
                if entry.state == State::Done {
                    (job.outcome.status, job.outcome.was_shipped_before) = (Status::Shipped, true);
                }
                (job.entry_id, job.entry) = (Some(entry.id.clone()), Some(entry));
                self.jobs.push(job);
            }
        }
        Ok(())
    }
}

pub(crate) fn is_held(entry: &Entry) -> bool {
    entry.batch.as_deref() == Some(HELD) && entry.number.is_some()
}
