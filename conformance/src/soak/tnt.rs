//! The sandbox's consignments, as a shop would learn about them by telephoning TNT.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use tnt_bindings::jiff::SignedDuration;
use tnt_bindings::prelude::*;
use tnt_sandbox::{Sandbox, StoredConsignment};
use tnt_transport::blocking;

use crate::client::builder_for;

use super::job::{Job, Order};

const CONSIGNMENT_LIFE: SignedDuration = SignedDuration::from_hours(7 * 24);

pub(super) struct Tnt<'a> {
    sandbox: &'a Sandbox,
    client: blocking::Client,
    pub now: DateTime,
    /// Keyed by the job's tag and the CONREF.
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
            self.copies.entry((tag, stored.reference.clone())).or_default().push(stored);
        }
        Ok(())
    }

    /// An order's consignments, except those that expired before they were booked and shipped.
    pub fn copies(&self, job: &Job, order: &Order) -> Vec<&StoredConsignment> {
        let all = self.copies.get(&(job.tag.clone(), order.reference.clone()));
        all.into_iter().flatten().filter(|stored| is_collected(stored) || !self.has_forgotten(stored)).collect()
    }

    pub fn find(&self, job: &Job, order: &Order) -> Option<&StoredConsignment> {
        self.copies(job, order).pop()
    }

    pub fn has_forgotten(&self, stored: &StoredConsignment) -> bool {
        self.now.duration_since(stored.created_at) >= CONSIGNMENT_LIFE
    }

    /// Books and ships a consignment without the journal, skipping any step that is already done.
    pub fn finish(&self, stored: &StoredConsignment, job: &Job, template: &Request) -> Result<()> {
        if is_collected(stored) {
            return Ok(());
        }
        let mut activity = Activity::book_and_ship(Selection::by_number([&stored.number]));
        activity.book.take_if(|_| stored.times_booked > 0);
        activity.ship.take_if(|_| stored.times_shipped > 0);
        let mut batch = job.batch(template);
        batch.sender.collection.ship_date = self.now.date().tomorrow()?;
        let request = Request::new(job.login(), batch, activity).validate(&Policy::at(self.now).as_tnt())?;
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
