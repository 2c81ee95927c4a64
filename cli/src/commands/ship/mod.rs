//! `tnt ship`, which can be run again at any point without booking twice.

mod interrupt;
mod location;
mod omissions;
mod progress;
mod spelling;

use tnt_bindings::jiff::Timestamp;
use tnt_bindings::label::Unlabelled;
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Order, Subject, Task};
use tnt_transport::Error;
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{Entry, Options, Receipt, State, Store, StoreError};

use self::interrupt::Reporter;
use self::location::Location;
use self::progress::Progress;
use self::spelling::OtherSpelling;
use crate::args::{ShipArgs, ShipDate};
use crate::drawing::Drawing;
use crate::exit::{Exit, Failure, Result};
use crate::folder::FOLLOW_UP;
use crate::folder::archive::Archive;
use crate::input::{Checked, Input};
use crate::output::summary::{self, Summary};
use crate::output::{advice, notes, receipt, terminal};
use crate::routing::{self, Labeller, coverage};
use crate::target::Target;

struct ShipCommand<'a> {
    args: &'a ShipArgs,
    checked: &'a Checked<'a>,
    location: Location<'a>,
    labeller: Labeller<'a>,
    /// The consignments that would get no routing label.
    unlabelled: Vec<Unlabelled>,
    drawing: Drawing,
    began: Timestamp,
}

pub fn run(args: &ShipArgs) -> Result<Exit> {
    let (json, began) = (args.output.json, Timestamp::now());
    let read_and_ship = || {
        let target = Target::open(&args.target, Some(&args.validation))?;
        let input = Input::read_text(&args.file, &args.validation.text)?;
        let checked = input.check(&args.validation, &args.choice, args.group.as_ref())?;
        let outcome = ship(args, &target, &checked, began);
        interrupt::begin_report();
        Ok(outcome.unwrap_or_else(|failure| summary::fail(failure, json, checked.findings())))
    };
    Ok(read_and_ship().unwrap_or_else(|failure| summary::fail(failure, json, &[])))
}

fn ship(args: &ShipArgs, target: &Target, checked: &Checked<'_>, began: Timestamp) -> Result<Exit> {
    let Some(request) = &checked.request else { return Err(checked.refusal()) };
    let is_converted = !args.validation.transliterate;
    let location = Location {
        request,
        other_spelling: checked.other_spelling().map(|request| OtherSpelling { request, is_converted }),
        input: &args.file,
        out: args.out.as_deref(),
        target,
        named_journal: args.journal.folder.named()?,
        scope: args.journal.scope()?,
        today: checked.now.date(),
        is_date_relative: args.validation.date == Some(ShipDate::Next),
    };
    // Validation only matters for a submit: a stored shipment stays readable once its date has passed.
    if checked.verdict.is_err() && !location.is_stored()? {
        return Err(checked.refusal());
    }
    let labeller = Labeller::new(args, target, request, checked.now)?;
    let drawing = Drawing {
        today: Some(location.today),
        allows_unusable: args.validation.agreement.allows("unprintable"),
        ..Drawing::for_folder(&args.output)?
    };
    let unlabelled = labeller.check(request, &location.own_folder());
    if !unlabelled.is_empty() && !location.is_stored()? {
        return Err(refuse_unlabelled(&unlabelled));
    }
    let run = ShipCommand { args, checked, location, labeller, unlabelled, drawing, began };
    if target.is_in_process() {
        let (archive, journal) = run.location.open_in_memory()?;
        run.ship_through(&journal, archive)
    } else {
        let (archive, journal) = run.location.open()?;
        run.ship_through(&journal, archive)
    }
}

impl ShipCommand<'_> {
    fn ship_through(&self, journal: &Journal<impl Store>, archive: Archive) -> Result<Exit> {
        hand_over_keys(&archive, journal)?;
        let mut options = self.location.options(Some(&archive.record));
        if let Ok(folder) = archive.folder.root().canonicalize() {
            options = options.folder(folder.to_string_lossy());
        }
        // Each output folder may have its own journal, so a consignment may have joined the group through another
        // journal.
        if self.location.named_journal.is_none() {
            options = options.ask_for_members();
        }
        if self.args.new {
            options = options.new_orders();
        }
        // Nobody can have asked TNT about a submit that was still running when this command began.
        if self.args.resubmit && !archive.folder.was_busy {
            options = options.resubmit_before(self.began);
        }
        if let Some(other) = &self.location.other_spelling {
            other.refuse_repeats(self.location.request, journal, &options)?;
        }
        self.check_labels(journal, &options)?;
        let were_in_doubt = self.to_be_resubmitted(journal, &options)?;
        // The errors of a request that is no longer valid do not concern its paperwork.
        let warnings = if self.checked.verdict.is_ok() { self.checked.render() } else { String::new() };
        let reporter = Reporter { json: self.args.output.json, moving_date: self.location.moving_date() };
        let progress = Progress::new(archive, warnings, reporter);
        let observer = progress.clone();
        let options = options.observe(move |event| observer.observe(event));
        let outcome = match &self.checked.verdict {
            Ok(valid) => journal.ship_with(valid, &options),
            Err(_) => self.resume(journal, options),
        };
        let mut state = progress.lock();
        let mut receipt = outcome.map_err(|error| advice::for_store(&error))?;
        self.location.find_folders(&mut receipt, journal);
        notes::warn_of_unsent(&were_in_doubt, &receipt);
        self.conclude(&receipt, &mut state.archive)
    }

    fn to_be_resubmitted(&self, journal: &Journal<impl Store>, options: &Options) -> Result<Vec<Entry>> {
        if !self.args.resubmit {
            return Ok(Vec::new());
        }
        Ok(journal.preview(self.location.request, options).map_err(|error| advice::for_store(&error))?.to_resolve)
    }

    /// The advice is to run the same command again, but `--date next` makes it another request on a later day.
    fn advise_fixed_date(&self, receipt: &Receipt) {
        let is_booked = !receipt.orders.is_empty() && receipt.orders.iter().all(|order| order.state == State::Done);
        if let Some(date) = self.location.moving_date().filter(|_| is_booked) {
            terminal::warning(advice::for_later_day(date));
        }
    }

    /// Finishes a request that is no longer valid. A ship date in the past does not stop its paperwork.
    fn resume(&self, journal: &Journal<impl Store>, options: Options) -> std::result::Result<Receipt, StoreError> {
        let receipt = journal.resume(self.location.request, &options)?;
        let lacks_only_paperwork = !receipt.remaining.is_empty() && !self.has_more_to_book(&receipt);
        if lacks_only_paperwork
            && receipt.failure.is_none()
            && let Some(valid) = self.without_clock()
        {
            return journal.ship_with(&valid, &options);
        }
        Ok(receipt)
    }

    fn without_clock(&self) -> Option<Valid<Request>> {
        self.checked.without_clock(&self.args.validation)
    }

    fn has_more_to_book(&self, receipt: &Receipt) -> bool {
        receipt::lacks_binding_task(receipt) || (self.args.resubmit && !receipt.in_doubt.is_empty())
    }

    /// Only a consignment that may still be created stops the run, because one that TNT already has cannot be changed.
    fn check_labels(&self, journal: &Journal<impl Store>, options: &Options) -> Result<()> {
        if self.unlabelled.is_empty() || self.checked.verdict.is_err() {
            return Ok(());
        }
        let preview = journal.preview(self.location.request, options).map_err(|error| advice::for_store(&error))?;
        let may_be_created = |unlabelled: &&Unlabelled| {
            let is_it = |subject: &Subject| subject.reference.as_ref() == Some(&unlabelled.reference);
            let is_new =
                preview.remaining.iter().any(|order| is_it(&order.subject) && order.tasks.contains(&Task::Create));
            is_new || (self.args.resubmit && preview.in_doubt.iter().any(is_it))
        };
        let stopping: Vec<Unlabelled> = self.unlabelled.iter().filter(may_be_created).cloned().collect();
        if stopping.is_empty() { Ok(()) } else { Err(refuse_unlabelled(&stopping)) }
    }

    fn conclude(&self, receipt: &Receipt, archive: &mut Archive) -> Result<Exit> {
        notes::warn_of_forgotten(receipt);
        let omissions = omissions::findings(self.checked);
        let is_invalid = self.checked.verdict.is_err();
        let is_unfinished = !receipt.remaining.is_empty()
            || !omissions.is_empty()
            || omissions::has_consignment_without_order(self.location.request);
        let is_held_back =
            is_invalid && (self.has_more_to_book(receipt) || (is_unfinished && self.without_clock().is_none()));
        if is_held_back && receipt.submissions.iter().all(|submission| submission.created_nothing()) {
            return Err(self.checked.refusal());
        }
        let mut failures = receipt::failures(receipt, self.location.request, archive.journal().as_deref());
        if is_held_back {
            failures.retain(|failure| failure.exit != Exit::Rejected);
            failures.push(self.refuse_remaining(receipt));
        } else if is_invalid || receipt.is_replayed() {
            self.checked.show(&omissions);
        }
        notes::show_notes(receipt, self.location.request);
        failures.extend(self.save(receipt, archive));
        let mut drawing = self.drawing.clone();
        failures.extend(drawing.share_with(&archive.folder).err());
        let created =
            receipt.orders.iter().filter_map(|order| Some((order.number.as_ref()?, &order.created.as_ref()?.details)));
        failures.extend(archive.save_drawings(&self.args.output, &drawing, &Vec::from_iter(created)).err());
        failures.extend(self.labeller.save(receipt, &archive.folder, &drawing));
        let labelled = coverage::labelled(&archive.folder);
        let mut files = archive.files_of(&receipt.submissions);
        coverage::disown_other_labels(receipt, &labelled, &mut files);
        if self.location.target.is_in_process() {
            terminal::note("this was the sandbox: nothing was booked, and its prices and routing are invented");
        }
        if !failures.is_empty() {
            self.advise_fixed_date(receipt);
        }
        // A finding that asks for a later date would lead a finished order to a second booking.
        let findings = if is_invalid && !is_held_back { &omissions } else { self.checked.findings() };
        let summary = Summary {
            report: &receipt.report,
            folder: archive.folder.root(),
            files,
            is_replayed: receipt.is_replayed(),
            receipt: Some((receipt, self.location.request.batch.sender.collection.ship_date)),
            findings,
            labelled: (self.args.routing.routing_label || !labelled.is_empty()).then_some(&labelled),
        };
        interrupt::begin_report();
        summary.conclude(failures, self.args.output.json)
    }

    /// A finding may ask for a later ship date. That is right for an order that is still to send, and wrong for a booked
    /// one.
    fn refuse_remaining(&self, receipt: &Receipt) -> Failure {
        let refusal = self.checked.refusal();
        if self.args.resubmit && !receipt.in_doubt.is_empty() {
            return refusal.help("fix the file. If the ship date has passed, give a new --date, and keep --resubmit");
        }
        if self.has_more_to_book(receipt) || receipt.remaining.is_empty() {
            return receipt::advice_on_finished(receipt).into_iter().fold(refusal, Failure::help);
        }
        let booked_for = receipt.orders.iter().find_map(|order| order.ship_date);
        let date = booked_for.unwrap_or(self.location.request.batch.sender.collection.ship_date);
        refusal.help(format_args!(
            "the journal has this order as booked, and only documents or prices are missing. Fix the file, but keep \
             the ship date {date}, even if it has passed: another date would send a new order"
        ))
    }

    /// Saves the receipt's files, and returns the failures.
    fn save(&self, receipt: &Receipt, archive: &mut Archive) -> Vec<Failure> {
        let mut failures = Vec::from_iter(archive.save_receipt(receipt).err());
        match receipt.failure.as_ref().map(|error| archive.save_wrong_reply(error)) {
            Some(Ok(Some(path))) if matches!(receipt.failure, Some(Error::OutcomeUnknown(_))) => {
                terminal::note(format_args!(
                    "the partial reply is in {}; once you have the complete access key, `tnt fetch KEY --out {}` finishes \
                 this folder",
                    path.display(),
                    archive.folder
                ))
            }
            other => failures.extend(other.and_then(Result::err)),
        }
        failures.extend(self.save_follow_up(receipt, archive).err());
        let unsaved = receipt.unsaved.as_ref().map(advice::for_store);
        failures.extend(unsaved.map(|failure| {
            failure.help("free some disk space, then run the same command again; it will not book twice")
        }));
        failures
    }

    fn save_follow_up(&self, receipt: &Receipt, archive: &Archive) -> Result<()> {
        if receipt.is_success() {
            return archive.folder.remove(FOLLOW_UP);
        }
        let is_repeat = |order: &&Order| !order.tasks.contains(&Task::Create) && order.tasks != [Task::Rate];
        let orders: Vec<Order> = receipt.remaining.iter().filter(is_repeat).cloned().collect();
        let has_result = receipt.submissions.iter().any(|submission| submission.result.is_some());
        let is_refused = self.checked.verdict.is_err() && self.without_clock().is_none();
        if orders.is_empty() || !has_result || is_refused || archive.folder.is_input(FOLLOW_UP) {
            return Ok(());
        }
        let follow_up = self.location.request.with_orders(&orders).without_password();
        let xml = follow_up.to_xml_pretty().map_err(|findings| Failure::new(Exit::Rejected, findings))?;
        archive.folder.write(FOLLOW_UP, xml.as_bytes())?;
        let path = archive.folder.path(FOLLOW_UP);
        terminal::note(format_args!("{} asks only for what failed; to ship it, set TNT_PASSWORD", path.display()));
        Ok(())
    }
}

fn refuse_unlabelled(unlabelled: &[Unlabelled]) -> Failure {
    let causes: Vec<Failure> =
        unlabelled.iter().flat_map(|unlabelled| routing::check::failures(unlabelled, false)).collect();
    let mut remedies: Vec<&str> = causes.iter().filter_map(|cause| cause.help.as_deref()).collect();
    remedies.dedup();
    let messages: Vec<&str> = causes.iter().map(|cause| cause.message.as_str()).collect();
    Failure::new(Exit::Rejected, format_args!("nothing was sent. {}", messages.join(". "))).help(remedies.join("; "))
}

/// Gives the journal any access key that was saved in the folder but not in the journal.
fn hand_over_keys(archive: &Archive, journal: &Journal<impl Store>) -> Result<()> {
    for entry in &archive.record.submissions {
        let Some(key) = entry.access_key.as_ref().and_then(|key| key.parse().ok()) else { continue };
        let stored = journal.submission(&entry.id).map_err(|error| advice::for_store(&error))?;
        if stored.is_some_and(|submission| submission.key.is_none())
            && let Err(failure) = journal.recover(&entry.id, &key).map_err(|error| advice::for_recovery(&error))
            && failure.exit != Exit::Rejected
        {
            return Err(failure);
        }
    }
    Ok(())
}
