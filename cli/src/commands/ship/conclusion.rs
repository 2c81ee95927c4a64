//! Saves the files of a receipt, and reports on it.

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Task, Work};
use tnt_transport::Error;
use tnt_transport::journal::Receipt;

use super::interrupt;
use crate::args::ShipArgs;
use crate::drawing::Drawing;
use crate::exit::{Exit, Failure, Result};
use crate::folder::FOLLOW_UP;
use crate::folder::archive::Archive;
use crate::input::Checked;
use crate::journals::Journal;
use crate::output::summary::Summary;
use crate::output::{advice, notes, receipt, terminal};
use crate::routing::{self, Labeller, coverage};
use crate::target::Target;

pub struct Conclusion<'a> {
    pub args: &'a ShipArgs,
    pub checked: &'a Checked<'a>,
    pub request: &'a Request,
    pub receipt: &'a Receipt,
    pub journal: &'a Journal,
    pub target: &'a Target,
    /// Whether only the passing of time has made the request invalid.
    pub is_only_late: bool,
}

impl Conclusion<'_> {
    pub fn conclude(&self, archive: &mut Archive, labeller: &Labeller<'_>, mut drawing: Drawing) -> Result<Exit> {
        let Self { args, checked, request, receipt, .. } = *self;
        notes::warn_of_forgotten(receipt);
        let has_more_to_book = receipt::lacks_binding_task(receipt) || (args.resubmit && !receipt.in_doubt.is_empty());
        let is_held_back = checked.verdict.is_err() && (has_more_to_book || !self.is_only_late);
        let mut failures = receipt::failures(receipt, request, &args.journal.name.as_option(), !is_held_back);
        failures.extend(is_held_back.then(|| self.refusal()));
        notes::show_notes(receipt);
        failures.extend(self.save(archive));
        failures.extend(drawing.share_with(&archive.folder).err());
        let created =
            receipt.orders.iter().filter_map(|order| Some((order.number.as_ref()?, &order.created.as_ref()?.details)));
        failures.extend(archive.save_drawings(&args.output, &drawing, &Vec::from_iter(created)).err());
        failures.extend(labeller.save(receipt, &archive.folder, &drawing));
        let labels = routing::labels_by_entry(receipt, &archive.folder);
        if !labels.is_empty() {
            failures.extend(self.journal.wait(self.journal.as_async().keep_routing_labels(&labels)).err());
        }
        let labelled = coverage::labelled(&archive.folder);
        let mut files = archive.files_of(&receipt.submissions);
        coverage::disown_other_labels(receipt, &labelled, &mut files);
        if self.target.is_in_process() {
            terminal::note("this was the sandbox: nothing was booked, and its prices and routing are invented");
        }
        let summary = Summary {
            report: &receipt.report,
            folder: archive.folder.root(),
            files,
            is_replayed: receipt.is_replayed(),
            receipt: Some((receipt, request.batch.sender.collection.ship_date)),
            // That the date has passed is no fault of an order that is booked.
            findings: if checked.verdict.is_err() && !is_held_back { &[] } else { checked.findings() },
            labelled: (args.routing.routing_label || !labelled.is_empty()).then_some(&labelled),
        };
        interrupt::begin_report();
        summary.conclude(failures, args.output.json)
    }

    fn refusal(&self) -> Failure {
        let refusal = self.checked.refusal();
        match advice::list(&self.receipt.skipped) {
            _ if self.args.resubmit && !self.receipt.in_doubt.is_empty() => {
                refusal.help("fix the file. If the ship date has passed, give a new --date, and keep --resubmit")
            }
            sent if sent.is_empty() => refusal,
            sent => refusal.help(format_args!("fix the file, and run the same command again. TNT already has {sent}")),
        }
    }

    /// Saves the receipt's files, and returns the failures.
    fn save(&self, archive: &mut Archive) -> Vec<Failure> {
        let receipt = self.receipt;
        let mut failures = Vec::from_iter(archive.save_receipt(receipt).err());
        match receipt.failure.as_ref().map(|error| archive.save_wrong_reply(error)) {
            Some(Ok(Some(path))) if matches!(receipt.failure, Some(Error::OutcomeUnknown(_))) => {
                terminal::note(format_args!(
                    "the partial reply is in {}; once you have the complete access key, `tnt fetch KEY --out {}` \
                     finishes this folder",
                    path.display(),
                    archive.folder
                ))
            }
            other => failures.extend(other.and_then(Result::err)),
        }
        failures.extend(self.save_follow_up(archive).err());
        let unsaved = receipt.unsaved.as_ref().map(advice::for_store);
        failures.extend(
            unsaved.map(|failure| failure.help("mend that, then run the same command again; it will not book twice")),
        );
        failures
    }

    fn save_follow_up(&self, archive: &Archive) -> Result<()> {
        let receipt = self.receipt;
        if receipt.is_success() {
            return archive.folder.remove(FOLLOW_UP);
        }
        let is_repeat = |order: &&Work| !order.tasks.contains(&Task::Create) && order.tasks != [Task::Rate];
        let orders: Vec<Work> = receipt.remaining.iter().filter(is_repeat).cloned().collect();
        let has_result = receipt.submissions.iter().any(|submission| submission.result.is_some());
        let is_refused = self.checked.verdict.is_err() && !self.is_only_late;
        if orders.is_empty() || !has_result || is_refused || archive.folder.is_input(FOLLOW_UP) {
            return Ok(());
        }
        let follow_up = self.request.with_orders(&orders).without_password();
        let xml = follow_up.to_xml_pretty().map_err(|findings| Failure::new(Exit::Rejected, findings))?;
        archive.folder.write(FOLLOW_UP, xml.as_bytes())?;
        let path = archive.folder.path(FOLLOW_UP);
        terminal::note(format_args!("{} asks only for what failed; to ship it, set TNT_PASSWORD", path.display()));
        Ok(())
    }
}
