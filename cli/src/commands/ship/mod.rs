//! `tnt ship`, which can be run again at any point without booking twice.

mod conclusion;
pub(super) mod interrupt;
mod location;
mod progress;

use tnt_bindings::jiff::Timestamp;
use tnt_bindings::label::Unlabelled;
use tnt_bindings::shipping::report::{Subject, Task};
use tnt_transport::journal::{Options, Receipt};

use self::conclusion::Conclusion;
use self::interrupt::Reporter;
use self::location::Location;
use self::progress::Progress;
use crate::args::ShipArgs;
use crate::drawing::Drawing;
use crate::exit::{Exit, Failure, Result};
use crate::input::{Checked, Input};
use crate::journals::Journal;
use crate::output::{notes, summary};
use crate::routing::{self, Labeller};
use crate::target::Target;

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
    let (is_valid, today) = (checked.verdict.is_ok(), checked.now.date());
    let location = Location { request, input: &args.file, out: args.out.as_deref(), target };
    let mut options = args.batch.iter().fold(Options::default().today(today), Options::batch);
    let mut journal = Journal::for_target(&args.journal, target)?;
    location.restore(&mut journal, &options, is_valid)?;
    let preview = |options: &Options| journal.wait(journal.as_async().preview(request, options));
    let known = preview(&options)?;
    // Validation only matters for a submit: what TNT has stays readable once its date has passed.
    if !is_valid && !is_known(&known) {
        return Err(checked.refusal());
    }
    let labeller = Labeller::new(args, target, request, checked.now)?;
    let allows_unusable = args.validation.agreement.allows("unprintable");
    let drawing = Drawing { today: Some(today), allows_unusable, ..Drawing::for_folder(&args.output)? };
    if is_valid {
        require_labels(labeller.check(request, &location.own_folder()), &known, args)?;
    }
    let mut archive = location.open(&known)?;
    let known = if archive.folder.was_busy { preview(&options)? } else { known };
    location.claim(&mut archive, &known, args.new)?;

    options = options.copy_to(archive.folder.root());
    if let Ok(folder) = archive.folder.root().canonicalize() {
        options = options.folder(folder.to_string_lossy());
    }
    if args.new {
        options = options.new_orders();
    }
    if args.resubmit {
        options = options.resubmit_before(began);
    }
    let warnings = if is_valid { checked.render() } else { String::new() };
    let progress = Progress::new(archive, warnings, Reporter { json: args.output.json });
    let observer = progress.clone();
    let options = options.observe(move |event| observer.observe(event));
    let is_only_late = !is_valid && checked.without_clock(&args.validation).is_some();
    let receipt = journal.wait(match &checked.verdict {
        Ok(valid) => journal.as_async().ship_with(valid, &options),
        Err(_) if is_only_late => journal.as_async().resume(request, &options),
        Err(_) => journal.as_async().preview(request, &options),
    })?;
    if args.resubmit {
        notes::warn_of_unsent(&known.to_resolve, &receipt);
    }
    let conclusion = Conclusion { args, checked, request, receipt: &receipt, journal: &journal, target, is_only_late };
    conclusion.conclude(&mut progress.lock().archive, &labeller, drawing)
}

/// Whether TNT has, or may have, a part of the request.
fn is_known(preview: &Receipt) -> bool {
    preview.submissions.iter().any(|submission| !submission.created_nothing())
        || !preview.to_resolve.is_empty()
        || preview.orders.iter().any(|order| order.conflict.is_some() || order.forgotten.is_some())
}

/// Only a consignment that may still be created stops the run, because one that TNT already has cannot be changed.
fn require_labels(mut unlabelled: Vec<Unlabelled>, preview: &Receipt, args: &ShipArgs) -> Result<()> {
    unlabelled.retain(|unlabelled| {
        let is_it = |subject: &Subject| subject.reference.as_ref() == Some(&unlabelled.reference);
        let is_new = preview.remaining.iter().any(|order| is_it(&order.subject) && order.tasks.contains(&Task::Create));
        is_new
            || (args.resubmit && preview.in_doubt.iter().any(is_it))
            || (args.new && preview.changed.iter().any(is_it))
    });
    if unlabelled.is_empty() {
        return Ok(());
    }
    let causes: Vec<Failure> =
        unlabelled.iter().flat_map(|unlabelled| routing::check::failures(unlabelled, false)).collect();
    let mut remedies: Vec<&str> = causes.iter().filter_map(|cause| cause.help.as_deref()).collect();
    remedies.dedup();
    let messages: Vec<&str> = causes.iter().map(|cause| cause.message.as_str()).collect();
    Err(Failure::new(Exit::Rejected, format_args!("nothing was sent. {}", messages.join(". ")))
        .help(remedies.join("; ")))
}
