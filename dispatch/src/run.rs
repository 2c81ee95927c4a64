//! The steps of a run, in their order.

use std::collections::HashMap;

use futures_util::future::BoxFuture;
use tnt_bindings::prelude::*;
use tnt_transport::Journal;
use tnt_transport::journal::{Entry, Query, State, StoreError};

use crate::folder::Printed;
use crate::held::is_held;
use crate::order::Order;
use crate::outcome::{Dispatched, Documents, Error, Status};
use crate::settings::{Settings, Stop};
use crate::state::{Job, Run, described};

pub(crate) fn dispatch<'a>(
    journal: Journal<()>,
    settings: &'a Settings,
    orders: &'a [Order],
) -> BoxFuture<'a, Result<Dispatched, Error>> {
    Box::pin(async move {
        let now = settings.now.unwrap_or_else(|| ZonedDateTime::now().datetime());
        let is_dry_run = settings.stop == Some(Stop::DryRun);
        let result = Dispatched { ship_date: settings.ship_date_at(now), is_dry_run, ..Dispatched::default() };
        let jobs = orders.iter().map(|order| Job::new(&order.id, Some(order))).collect();
        let mut run = Run { journal, settings, now, policy: settings.policy.clone().as_of(now), jobs, result };
        let mut printed = if is_dry_run { Printed::default() } else { Printed::open(settings)? };
        run.result.earlier_files = printed.files().to_vec();
        run.restore().await?;
        if run.prepare_all(&mut printed).await?
            && let Err(error) = run.finish(&mut printed).await
        {
            run.note_trouble(matches!(error, Error::Store(_)), described(&error));
        }
        Ok(run.conclude())
    })
}

impl Run<'_> {
    async fn restore(&mut self) -> Result<(), StoreError> {
        if let Some(folder) = self.settings.folder.as_ref().filter(|_| !self.settings.is_trial) {
            self.journal.restore(folder, None).await?;
        }
        self.read_entries().await
    }

    /// Does all that books nothing. Returns whether the orders are to be booked.
    async fn prepare_all(&mut self, printed: &mut Printed) -> Result<bool, Error> {
        self.check();
        self.recognise(printed).await?;
        if self.settings.stop != Some(Stop::DryRun) {
            self.set_changed_aside().await?;
        }
        if self.must_stop() {
            return Ok(false);
        }
        self.quote().await;
        if self.settings.stop == Some(Stop::DryRun) {
            return self.add_held(printed).await.map(|()| false).map_err(Error::from);
        }
        if self.must_stop() {
            return Ok(false);
        }
        self.create().await?;
        self.read_entries().await?;
        if self.settings.stop.is_none() {
            self.add_held(printed).await?;
        }
        if !self.must_stop() {
            self.give_out_papers(printed).await?;
        }
        if self.must_stop() {
            return Ok(false);
        }
        if self.settings.stop == Some(Stop::Hold) {
            self.jobs
                .iter_mut()
                .filter(|job| job.is_waiting() && job.is_created)
                .for_each(|job| job.end(Status::Held, ""));
        }
        Ok(self.settings.stop.is_none())
    }

    async fn finish(&mut self, printed: &mut Printed) -> Result<(), Error> {
        self.book(self.select(|job, _| job.is_waiting() && job.is_created)).await;
        self.read_entries().await?;
        // An order that was held for another day has new papers now.
        self.give_out_papers(printed).await?;
        let date = self.result.ship_date;
        let lacks_manifest = |job: &Job<'_>, entry: &Entry| {
            job.outcome.status == Status::Shipped && entry.ship_date == date && printed.lacks_manifest(entry)
        };
        let jobs = self.select(lacks_manifest);
        let (manifest, listed) = self.render_manifest(&jobs).await?;
        self.save(printed, manifest.map(|manifest| Documents { manifest, ..Documents::default() }), &listed)
    }

    /// Gets and saves the labels, invoices and notes that the orders for this date still lack.
    async fn give_out_papers(&mut self, printed: &mut Printed) -> Result<(), Error> {
        let (date, has_folder) = (self.result.ship_date, self.settings.folder.is_some());
        let is_due = |job: &Job<'_>, entry: &Entry| {
            let is_ready = job.outcome.status == Status::Shipped || (job.is_waiting() && job.is_created);
            // A caller without a folder may have lost the papers of an earlier day's call.
            let is_of_date = entry.ship_date == date || (!has_folder && entry.state == State::Done);
            is_ready && is_of_date && !printed.has_label(entry)
        };
        self.label(self.select(is_due)).await?;
        let jobs = self.select(is_due);
        let is_booked = jobs.iter().all(|&index| self.jobs[index].outcome.status == Status::Shipped);
        if jobs.is_empty() || (self.must_stop() && !is_booked) {
            return Ok(());
        }
        let documents = self.render_papers(&jobs).await?;
        self.save(printed, documents, &jobs)
    }

    fn save(
        &mut self,
        printed: &mut Printed,
        documents: Result<Documents, String>,
        jobs: &[usize],
    ) -> Result<(), Error> {
        let new = match documents {
            Ok(documents) if documents == Documents::default() => return Ok(()),
            Ok(documents) => documents,
            Err(cause) => {
                self.note_trouble(false, cause);
                return Ok(());
            }
        };
        let entries: Vec<&Entry> = jobs.iter().filter_map(|&index| self.jobs[index].entry.as_ref()).collect();
        self.result.files.extend(printed.save(&new, self.settings.zpl.is_some(), &entries)?);
        let all = &mut self.result.documents;
        match new.manifest {
            Some(manifest) => all.manifest = Some(manifest),
            None => *all = new,
        }
        Ok(())
    }

    fn select(&self, is_wanted: impl Fn(&Job<'_>, &Entry) -> bool) -> Vec<usize> {
        let is_wanted = |job: &Job<'_>| job.entry.as_ref().is_some_and(|entry| is_wanted(job, entry));
        (0..self.jobs.len()).filter(|&index| is_wanted(&self.jobs[index])).collect()
    }

    /// Gives each job its consignment: the one that the journal has answered with, or else its ID's latest.
    async fn read_entries(&mut self) -> Result<(), StoreError> {
        let query = Query::default().order_ids(self.jobs.iter().map(|job| job.id.as_str()));
        let mut entries: HashMap<String, Vec<Entry>> = HashMap::new();
        for entry in self.journal.search(query).await? {
            entries.entry(entry.order_id.clone().unwrap_or_default().trim().to_owned()).or_default().push(entry);
        }
        for job in &mut self.jobs {
            let mut own = entries.remove(&job.id).unwrap_or_default();
            let is_given_up = own.iter().any(is_held) && own.iter().all(|entry| entry.state == State::Abandoned);
            own.retain(|entry| {
                job.entry_id
                    .as_ref()
                    .map_or(entry.state != State::Abandoned || entry.is_collected, |id| *id == entry.id)
            });
            job.entry = own.pop();
            job.is_cancelled = is_given_up && job.entry.is_none();
        }
        Ok(())
    }

    fn conclude(mut self) -> Dispatched {
        for Job { entry, mut outcome, .. } in self.jobs {
            if let Some(entry) = entry.filter(|own| {
                matches!(outcome.status, Status::Shipped | Status::Held | Status::Unknown)
                    || (outcome.status == Status::Refused && own.is_collected)
            }) {
                (outcome.number, outcome.ship_date) = (entry.number, Some(entry.ship_date));
                (outcome.service, outcome.price) = (entry.service, entry.price.or(outcome.price));
                outcome.replaces = entry.replaces;
            }
            if let Some(void) = outcome.replaces.as_ref().filter(|_| !outcome.was_shipped_before) {
                outcome.message = format!("it replaces {void}, whose label is void");
            }
            self.result.outcomes.push(outcome);
        }
        self.result
    }
}
