//! The sandbox's consignments, as a shop would learn about them by telephoning TNT.

use std::collections::HashMap;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::Value;
use tnt_bindings::jiff::SignedDuration;
use tnt_bindings::prelude::*;
use tnt_sandbox::{Sandbox, StoredConsignment};
use tnt_transport::blocking;
use tnt_transport::journal::{COPIES, Resolution};

use crate::client::builder_for;

use super::driver::Doubt;
use super::job::{Job, Order};

const CONSIGNMENT_LIFE: SignedDuration = SignedDuration::from_hours(7 * 24);

pub(super) struct Tnt<'a> {
    sandbox: &'a Sandbox,
    client: blocking::Client,
    pub now: DateTime,
    /// Keyed by the job's tag and the delivery note, since a CONREF may change.
    copies: HashMap<(String, String), Vec<StoredConsignment>>,
}

impl<'a> Tnt<'a> {
    pub fn new(sandbox: &'a Sandbox, now: DateTime) -> Result<Self> {
        let client = builder_for(sandbox).build_blocking()?;
        Ok(Self { sandbox, client, now, copies: HashMap::new() })
    }

    /// Waits until no call of a process that has ended can still take effect, and reads all consignments.
    pub fn refresh(&mut self) -> Result<()> {
        *self = Self::new(self.sandbox, self.now)?;
        let began = Instant::now();
        while self.sandbox.open_connections() > 0 {
            ensure!(began.elapsed() < Duration::from_secs(60), "the sandbox still has connections");
            std::thread::sleep(Duration::from_millis(1));
        }
        for stored in self.sandbox.consignments() {
            let tag = stored.sender.collection.instructions.clone().unwrap_or_default();
            self.copies
                .entry((tag, stored.details.delivery_instructions.clone().unwrap_or_default()))
                .or_default()
                .push(stored);
        }
        Ok(())
    }

    /// An order's consignments, except those that expired before they were booked and shipped.
    pub fn copies(&self, job: &Job, order: &Order) -> Vec<&StoredConsignment> {
        self.noted(&job.tag, order.details.delivery_instructions.as_deref().unwrap_or_default())
    }

    fn noted(&self, tag: &str, note: &str) -> Vec<&StoredConsignment> {
        let all = self.copies.get(&(tag.to_owned(), note.to_owned()));
        all.into_iter().flatten().filter(|stored| is_collected(stored) || !self.has_forgotten(stored)).collect()
    }

    /// What TNT says about an order in doubt. If it did only a part of the work, it is asked to do the rest.
    pub fn resolution(&self, doubt: &Doubt) -> Result<Resolution> {
        let (stored, books) = match &doubt.number {
            Some(number) => {
                let stored = self.copies.values().flatten().find(|own| own.number == *number);
                let is_begun = |own: &&StoredConsignment| own.times_booked + own.times_shipped > 0;
                (stored.filter(is_begun).filter(|own| is_collected(own) || !self.has_forgotten(own)), true)
            }
            None => {
                // The shop reads in the output folder what it had sent. With no file there, nothing was sent.
                let file = Path::new(doubt.folder.as_deref().unwrap_or_default())
                    .join(COPIES)
                    .join(format!("{}.json", doubt.submission));
                let copy: Value =
                    std::fs::read(file).map_or(Ok(Value::Null), |bytes| serde_json::from_slice(&bytes))?;
                let sent = copy["orders"]
                    .as_array()
                    .into_iter()
                    .flatten()
                    .find(|own| own["id"] == *doubt.id)
                    .unwrap_or(&Value::Null);
                let [tag, note] =
                    [&sent["sender"]["collection"]["instructions"], &sent["details"]["delivery_instructions"]];
                let stored = self.noted(tag.as_str().unwrap_or_default(), note.as_str().unwrap_or_default()).pop();
                (stored, sent["progress"]["outcomes"].to_string().contains(r#""book""#))
            }
        };
        let Some(stored) = stored else { return Ok(Resolution::NotSent) };
        if books {
            self.finish(stored)?;
        }
        Ok(Resolution::Booked(stored.number.clone()))
    }

    pub fn find(&self, job: &Job, order: &Order) -> Option<&StoredConsignment> {
        self.copies(job, order).pop()
    }

    pub fn has_forgotten(&self, stored: &StoredConsignment) -> bool {
        self.now.duration_since(stored.created_at) >= CONSIGNMENT_LIFE
    }

    /// Books and ships a consignment without the journal, skipping any step that is already done.
    fn finish(&self, stored: &StoredConsignment) -> Result<()> {
        if is_collected(stored) {
            return Ok(());
        }
        let mut activity = Activity::book_and_ship(Selection::by_number([&stored.number]));
        activity.book.take_if(|_| stored.times_booked > 0);
        activity.ship.take_if(|_| stored.times_shipped > 0);
        let mut batch = Batch::builder().sender(stored.sender.clone()).build();
        batch.sender.collection.ship_date = self.now.date().tomorrow()?.max(stored.sender.collection.ship_date);
        let request = Request::new(Login::new(&stored.username, "sandbox-secret"), batch, activity)
            .validate(&Policy::at(self.now).as_tnt())?;
        ensure!(
            self.client.ship(&request)?.report(&request).is_success(),
            "the sandbox did not finish {}",
            stored.number
        );
        Ok(())
    }
}

pub(super) fn is_collected(stored: &StoredConsignment) -> bool {
    stored.times_booked > 0 && stored.times_shipped > 0
}
