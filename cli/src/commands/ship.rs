//! `tnt ship`, which can be run again at any point without booking twice.

use tnt_bindings::jiff::tz::TimeZone;
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Order, Task};
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{Options, Receipt, Store, Verdict};

use crate::args::{ShipArgs, ShipDate};
use crate::exit::{Exit, Failure, Result};
use crate::folder::FOLLOW_UP;
use crate::folder::archive::Archive;
use crate::folder::record::State;
use crate::input::{Checked, Input};
use crate::output::summary::{self, Summary};
use crate::output::{advice, terminal};
use crate::place::{Place, has_record};
use crate::routing::Labeller;
use crate::target::Target;
use crate::watch::Watch;

struct Run<'a> {
    args: &'a ShipArgs,
    checked: &'a Checked<'a>,
    place: Place<'a>,
    labeller: Option<Labeller<'a>>,
}

pub fn run(args: &ShipArgs) -> Result<Exit> {
    let json = args.output.json;
    let read_and_ship = || {
        let target = Target::open(&args.target, Some(&args.validation))?;
        let input = Input::read(&args.file)?;
        let checked = input.check(&args.validation)?;
        let outcome = ship(args, &target, &checked);
        Ok(outcome.unwrap_or_else(|failure| summary::fail(failure, json, checked.findings())))
    };
    Ok(read_and_ship().unwrap_or_else(|failure| summary::fail(failure, json, &[])))
}

fn ship(args: &ShipArgs, target: &Target, checked: &Checked<'_>) -> Result<Exit> {
    let Some(request) = &checked.request else { return Err(checked.refusal()) };
    let is_date_relative = args.validation.date == Some(ShipDate::Next);
    let mut options = Options::default();
    if is_date_relative {
        // One --out is one shipment, however much later the command is repeated.
        options = options.relative_date(if args.out.is_some() { Date::ZERO } else { checked.now.date() });
    }
    let place =
        Place { request, input: &args.file, out: args.out.as_deref(), target, options: &options, is_date_relative };
    let path = place.folder()?;
    // Validation only matters for a submit: a stored shipment stays readable once its date has passed.
    if checked.verdict.is_err() && !has_record(&path) {
        return Err(checked.refusal());
    }
    let labeller =
        args.routing.routing_label.then(|| Labeller::new(args, target, &request.login, checked.now)).transpose()?;
    let run = Run { args, checked, place, labeller };
    if target.is_in_process() {
        let (archive, journal) = run.place.open_in_memory(&path)?;
        run.through(&journal, archive)
    } else {
        let (archive, journal) = run.place.open(&path)?;
        run.through(&journal, archive)
    }
}

impl Run<'_> {
    fn through(&self, journal: &Journal<impl Store>, archive: Archive) -> Result<Exit> {
        hand_over_keys(&archive, journal, &self.place)?;
        let watch = Watch::new(archive, self.checked.render(), self.place.fingerprint(), self.args.output.json);
        let observer = watch.clone();
        let mut options = self.place.options.clone().observe(move |event| observer.observe(event));
        if self.args.resubmit {
            options = options.resubmit();
        }
        let outcome = match &self.checked.verdict {
            Ok(valid) => journal.ship_with(valid, &options),
            Err(_) => journal.resume(self.place.request, &options),
        };
        let mut watched = watch.lock();
        watched.waiting = None;
        self.conclude(&outcome.map_err(|error| advice::for_store(&error))?, &mut watched.archive)
    }

    fn conclude(&self, receipt: &Receipt, archive: &mut Archive) -> Result<Exit> {
        let is_held_back = self.checked.verdict.is_err()
            && (!receipt.remaining.is_empty() || self.args.resubmit && !receipt.in_doubt.is_empty());
        if is_held_back && receipt.submissions.iter().all(|submission| submission.created_nothing()) {
            return Err(self.checked.refusal());
        }
        let mut failures = advice::for_receipt(receipt);
        if is_held_back {
            failures.retain(|failure| failure.exit != Exit::Rejected);
            failures.push(self.checked.refusal());
        }
        self.explain_what_was_not_sent(receipt, archive);
        failures.extend(self.save(receipt, archive));
        let labelled = self
            .labeller
            .as_ref()
            .map(|labeller| labeller.save(self.place.request, receipt, &archive.folder, &mut failures));
        if self.place.target.is_in_process() {
            terminal::note("this was the sandbox: nothing was booked, and its prices and routing are invented");
        }
        if receipt.submissions.iter().all(|submission| submission.result.is_none()) && !failures.is_empty() {
            let first = failures.remove(0);
            let exit = summary::fail(first, self.args.output.json, self.checked.findings());
            for failure in failures {
                terminal::report(failure);
            }
            return Ok(exit);
        }
        let summary = Summary {
            report: &receipt.report,
            folder: &archive.folder,
            is_replayed: receipt.is_replayed(),
            submitted_at: receipt.submissions.last().map(|submission| submission.submitted_at),
            skipped: &receipt.skipped,
            labelled: labelled.as_deref(),
        };
        summary.conclude(failures, self.args.output.json)
    }

    fn explain_what_was_not_sent(&self, receipt: &Receipt, archive: &Archive) {
        let effective = receipt.submissions.iter().rfind(|submission| !submission.created_nothing());
        if let Some(earlier) = effective.filter(|_| receipt.is_replayed()) {
            terminal::note(format_args!(
                "this request was submitted before, on {} for collection on {}, so it is not sent again; to ship it anew, give another --out than {}",
                earlier.submitted_at.to_zoned_datetime(TimeZone::system()).strftime("%Y-%m-%d at %H:%M %Z"),
                earlier.request.batch.sender.collection.ship_date,
                archive.folder,
            ));
        } else if !receipt.skipped.is_empty() {
            terminal::note(format_args!("skipped what TNT has done already for {}", advice::list(&receipt.skipped)));
        }
    }

    /// Returns what could not be saved.
    fn save(&self, receipt: &Receipt, archive: &mut Archive) -> Vec<Failure> {
        let mut failures = Vec::from_iter(archive.save_submissions(&receipt.submissions).err());
        if receipt.verdict == Verdict::Unknown && archive.record.state == State::Accepted {
            archive.record.state = State::InDoubt;
            failures.extend(archive.save_record().err());
        }
        match receipt.failure.as_ref().map(|error| archive.save_wrong_reply(error)) {
            Some(Ok(Some(path))) => terminal::note(format_args!(
                "the part of the reply that came is in {}; with the whole access key, `tnt fetch KEY --out {}` finishes this folder",
                path.display(),
                archive.folder
            )),
            other => failures.extend(other.and_then(Result::err)),
        }
        failures.extend(archive.save_drawings(&self.args.output, self.args.routing.routing_label).err());
        failures.extend(self.save_follow_up(receipt, archive).err());
        let unsaved = receipt.unsaved.as_ref().map(advice::for_store);
        failures.extend(
            unsaved.map(|failure| failure.help("make room, then run the same command again; it will not book twice")),
        );
        failures
    }

    fn save_follow_up(&self, receipt: &Receipt, archive: &Archive) -> Result<()> {
        if receipt.is_success() {
            return archive.folder.remove(FOLLOW_UP);
        }
        let is_repeat = |order: &&Order| !order.tasks.contains(&Task::Create) && order.tasks != [Task::Rate];
        let orders: Vec<Order> = receipt.remaining.iter().filter(is_repeat).cloned().collect();
        let has_result = receipt.submissions.iter().any(|submission| submission.result.is_some());
        if orders.is_empty() || !has_result || archive.folder.is_input(FOLLOW_UP) {
            return Ok(());
        }
        let follow_up = self.place.request.with_orders(&orders).without_password();
        let xml = follow_up.to_xml_pretty().map_err(|findings| Failure::new(Exit::Rejected, findings))?;
        archive.folder.write(FOLLOW_UP, xml.as_bytes())?;
        let path = archive.folder.path(FOLLOW_UP);
        terminal::note(format_args!("{} asks only for what failed; to ship it, set TNT_PASSWORD", path.display()));
        Ok(())
    }
}

/// Gives the journal any key that only the folder could store.
fn hand_over_keys(archive: &Archive, journal: &Journal<impl Store>, place: &Place<'_>) -> Result<()> {
    let history = journal.history(place.request, place.options).map_err(|error| advice::for_store(&error))?;
    for submission in history.iter().filter(|submission| submission.key.is_none()) {
        let entry = archive.record.submissions.iter().find(|entry| entry.id == submission.id);
        let Some(key) = entry.and_then(|entry| entry.access_key.as_ref()?.parse().ok()) else { continue };
        if let Err(failure) = journal.recover(&submission.id, &key).map_err(|error| advice::for_recovery(&error))
            && failure.exit != Exit::Rejected
        {
            return Err(failure);
        }
    }
    Ok(())
}
