//! Saves replies and their PDFs in an output folder.

use std::path::{Path, PathBuf};

use tnt_bindings::prelude::*;
use tnt_bindings::services::AnyMessage;
use tnt_transport::Error;
use tnt_transport::journal::{Receipt, Submission};

use crate::args::OutputArgs;
use crate::drawing::Drawing;
use crate::exit::{Exit, Failure, Result};
use crate::folder::record::{FolderRecord, SavedSubmission, State};
use crate::folder::{Folder, PARTIAL, RESULT, ROUTING_LABEL, ROUTING_REQUEST, UNREADABLE, file_name};
use crate::input::Input;

pub struct Archive {
    pub folder: Folder,
    pub record: FolderRecord,
}

impl Archive {
    /// The first release listed no files. They get an owner here, so that the next submission's do not replace them.
    pub fn list_files_of_first_release(&mut self, submission: Option<&str>) {
        let stems = DocumentKind::ALL.iter().map(|kind| kind.as_str()).chain([RESULT]);
        let files = stems.filter(|stem| self.folder.has(&file_name(stem, 1, "xml"))).map(|stem| (stem.to_owned(), 1));
        if self.record.submissions.is_empty() && self.record.state != State::NothingCreated {
            let files = files.collect();
            let entry = self.record.entry(submission.unwrap_or("unknown"));
            (entry.files, entry.state) = (files, State::NothingCreated);
        }
    }

    pub fn save_record(&self) -> Result<()> {
        self.record.save(&self.folder)
    }

    /// Removes a refusal that an earlier attempt saved, so that it is not mistaken for the next attempt's reply.
    pub fn clear_refusal(&self) -> Result<()> {
        self.folder.remove(&self.next_result_name())?;
        self.folder.remove(UNREADABLE)
    }

    pub fn save_receipt(&mut self, receipt: &Receipt) -> Result<()> {
        let saved = self.save_submissions(&receipt.submissions);
        let before = self.record.state;
        self.record.update_from_verdict(receipt);
        if self.record.state == before { saved } else { saved.and(self.save_record()) }
    }

    /// The files that belong to these submissions. The folder may also contain an earlier order's files, or
    /// papers that were made again.
    pub fn files_of(&self, submissions: &[Submission]) -> Vec<String> {
        let is_own = |entry: &SavedSubmission, stem: &str| {
            let has_it = |own: &Submission| stem == RESULT || own.documents.keys().any(|kind| kind.as_str() == stem);
            submissions.iter().any(|own| own.id == entry.id && has_it(own))
        };
        let saved = self.record.submissions.iter().flat_map(|entry| entry.files.iter().map(move |file| (entry, file)));
        let others = saved.filter(|(entry, (stem, _))| !is_own(entry, stem));
        let others: Vec<String> = others.map(|(_, (stem, &number))| file_name(stem, number, "")).collect();
        let mut files = self.folder.replies();
        files.retain(|name| !others.iter().any(|start| name.starts_with(start)));
        files.retain(|name| !submissions.is_empty() || !name.starts_with(ROUTING_LABEL));
        let requests = (1..).map(|number| file_name(ROUTING_REQUEST, number, "xml"));
        files.extend(requests.take_while(|name| !submissions.is_empty() && self.folder.has(name)));
        files
    }

    /// Saves the replies that the folder lacks. The record is written first, so that it is never older than a result.
    pub fn save_submissions(&mut self, submissions: &[Submission]) -> Result<()> {
        let before = self.record.clone();
        let mut files = Vec::new();
        for submission in submissions {
            self.record.update_submission(submission);
            if submission.created_nothing() {
                continue;
            }
            let result = submission.result.iter().map(|result| (RESULT, result.bytes()));
            let documents = submission.documents.iter().map(|(kind, document)| (kind.as_str(), document.bytes()));
            for (stem, bytes) in result.chain(documents) {
                let next = self.record.next_number(stem);
                let number = *self.record.entry(&submission.id).files.entry(stem.to_owned()).or_insert(next);
                let name = file_name(stem, number, "xml");
                if number == next || !self.folder.has(&name) {
                    files.push((name, bytes));
                }
            }
        }
        let refusal = submissions.last().filter(|last| last.created_nothing()).and_then(|last| last.result.as_ref());
        files.extend(refusal.map(|refusal| (self.next_result_name(), refusal.bytes())));
        if self.record != before || FolderRecord::peek(self.folder.root())?.as_ref() != Some(&self.record) {
            self.save_record()?;
        }
        first_failure(files.iter().map(|(name, bytes)| self.folder.write(name, bytes)))
    }

    /// Saves a refusal, an unreadable reply or a partial reply. Returns the path only for a partial reply.
    pub fn save_wrong_reply(&self, error: &Error) -> Result<Option<PathBuf>> {
        if let Error::Refused(refusal) = error {
            return self.folder.write(&self.next_result_name(), refusal.reply()).map(|()| None);
        }
        let Some(cause) = error.cause() else { return Ok(None) };
        if let Some(bytes) = cause.reply() {
            self.folder.write(UNREADABLE, bytes)?;
        }
        let Some(bytes) = cause.partial_reply() else { return Ok(None) };
        // Never overwrite an earlier partial reply, which may contain the only copy of another access key.
        let name = (1..).map(|number| file_name(PARTIAL, number, "txt")).find(|name| !self.folder.has(name));
        let name = name.unwrap_or_default();
        self.folder.write(&name, bytes)?;
        Ok(Some(self.folder.path(&name)))
    }

    /// Renders the PDF and ZPL files that are missing, or that an option changes. `created` has what is known about
    /// the consignments on them.
    pub fn save_drawings(
        &self,
        args: &OutputArgs,
        drawing: &Drawing,
        created: &[(&ConsignmentNumber, &Details)],
    ) -> Result<()> {
        let mut outcomes = Vec::new();
        for &kind in DocumentKind::ALL {
            let is_label = kind == DocumentKind::Label;
            let has_reason = kind == DocumentKind::Invoice && args.export_reason.is_some();
            let is_restyled = if is_label { args.paper.is_some() } else { args.logo.is_some() || has_reason };
            for number in 1..self.record.next_number(kind.as_str()).max(2) {
                let [xml, pdf, zpl] =
                    ["xml", "pdf", "zpl"].map(|extension| file_name(kind.as_str(), number, extension));
                let needs_pdf = !self.folder.has(&pdf) || is_restyled;
                let wanted = [
                    needs_pdf.then(|| (pdf, drawing.clone())),
                    (is_label && args.zpl && (!self.folder.has(&zpl) || args.dpi.is_some()))
                        .then(|| (zpl, drawing.as_zpl(needs_pdf))),
                ];
                for (name, drawing) in wanted.into_iter().flatten().filter(|_| self.folder.has(&xml)) {
                    let advice = format!(
                        "the parcel is booked all the same, and {xml} is saved. Run the same command again, or render it with `tnt print`"
                    );
                    let saved = self.save_drawing(kind, &xml, &name, &drawing, created);
                    outcomes.push(saved.map_err(|failure| failure.help(advice)));
                }
            }
        }
        first_failure(outcomes.into_iter())
    }

    fn save_drawing(
        &self,
        kind: DocumentKind,
        xml: &str,
        name: &str,
        drawing: &Drawing,
        created: &[(&ConsignmentNumber, &Details)],
    ) -> Result<()> {
        let AnyMessage::Shipping(Message::PrintDocument(mut document)) =
            Input::read(&self.folder.path(xml))?.message(false)?
        else {
            return Err(Failure::new(Exit::Rejected, format_args!("{xml} is not a print document")));
        };
        for (number, details) in created.iter().filter(|(_, details)| details.is_marked_dangerous()) {
            document.mark_dangerous_goods(number, details);
            // They have a routing label instead.
            let is_withheld = kind == DocumentKind::Label
                && document.consignments.extract_if(.., |shown| shown.has_number(number)).count() > 0;
            if is_withheld && document.consignments.is_empty() {
                return Ok(());
            }
        }
        let layout = document.layout().unwrap_or(kind.into());
        self.folder.write(name, &drawing.document(&document, Some(layout), Path::new(xml))?.bytes)
    }

    /// The first result, if it exists and shows that TNT did something.
    pub fn stored_success(&self) -> Result<Option<ShipmentResult>> {
        let result =
            self.folder.read(&file_name(RESULT, 1, "xml"))?.and_then(|bytes| ShipmentResult::from_xml(bytes).ok());
        Ok(result.filter(|result| !result.changed_nothing()))
    }

    pub fn has_documents_of(&self, result: &ShipmentResult) -> bool {
        result.created_documents().iter().all(|kind| self.folder.has(&file_name(kind.as_str(), 1, "xml")))
    }

    fn next_result_name(&self) -> String {
        file_name(RESULT, self.record.next_number(RESULT), "xml")
    }
}

/// Runs every step even after a failure, so that one file that cannot be written does not lose the others.
pub fn first_failure(outcomes: impl Iterator<Item = Result<()>>) -> Result<()> {
    outcomes.collect::<Vec<_>>().into_iter().collect()
}
