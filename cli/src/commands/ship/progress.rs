//! Reacts to the journal's events: shows progress, updates the folder's record, and defers signals.

use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tnt_transport::AccessKey;
use tnt_transport::journal::{Event, Submission};

use super::interrupt::{self, Reporter};
use crate::exit::{Exit, Failure, Result};
use crate::folder::archive::Archive;
use crate::output::advice;
use crate::output::terminal;

#[derive(Clone)]
pub struct Progress(Arc<Mutex<ProgressState>>);

pub struct ProgressState {
    pub archive: Archive,
    /// Shown only if something is submitted.
    findings: String,
    reporter: Reporter,
}

impl Progress {
    pub fn new(archive: Archive, findings: String, reporter: Reporter) -> Self {
        Self(Arc::new(Mutex::new(ProgressState { archive, findings, reporter })))
    }

    pub fn lock(&self) -> MutexGuard<'_, ProgressState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn observe(&self, event: Event<'_>) {
        let mut state = self.lock();
        match event {
            Event::Submitting(submission) => state.begin_submit(submission),
            Event::Accepted(submission) | Event::NotAccepted(submission) => state.end_submit(submission, true),
            Event::KeyNotStored(submission) => state.end_submit(submission, false),
            Event::Fetching(_) => terminal::progress("Fetching the result and documents"),
            _ => {}
        }
    }
}

impl ProgressState {
    fn begin_submit(&mut self, submission: &Submission) {
        interrupt::begin_submit(self.reporter);
        terminal::write_diagnostics(&self.findings);
        self.archive.record.update_submission(submission);
        warn_if_failed(self.archive.clear_refusal());
        warn_if_failed(self.archive.save_record());
        let (activity, target) = (&submission.request.activity, &self.archive.record.target);
        if activity.create.is_some() || activity.book.is_some() || activity.ship.is_some() {
            terminal::progress(format_args!("Submitting to {target}"));
        } else {
            terminal::progress(format_args!("Asking {target} for documents or prices"));
        }
    }

    fn end_submit(&mut self, submission: &Submission, is_in_journal: bool) {
        self.archive.record.update_submission(submission);
        let saved = self.archive.save_record();
        if let (Some(key), false, Err(_)) = (&submission.key, is_in_journal, &saved) {
            rescue(key);
        }
        warn_if_failed(saved);
        if interrupt::end_submit() && submission.key.is_some() && is_in_journal {
            let failure =
                Failure::new(Exit::Retry, "interrupted; TNT accepted the request, and its access key is saved");
            self.reporter.exit_with(failure.help(advice::ONLY_FETCH));
        }
    }
}

/// Saves the key in a private temporary file, or else prints it. Without the key, the label cannot be fetched.
fn rescue(key: &AccessKey) {
    let save = || -> std::io::Result<_> {
        let mut file = tempfile::Builder::new().prefix("tnt-access-key-").tempfile()?;
        file.write_all(key.expose().as_bytes())?;
        file.as_file().sync_all()?;
        Ok(file.keep()?.1)
    };
    match save() {
        Ok(path) => terminal::warning(format_args!("the access key, for `tnt fetch`, is in {}", path.display())),
        Err(_) => terminal::unrecorded_warning(format_args!(
            "the access key could not be saved anywhere. Note it for `tnt fetch`, and keep it secret: {}",
            key.expose()
        )),
    }
}

/// Only warns, because a file error must not hide what happened at TNT.
fn warn_if_failed(outcome: Result<()>) {
    if let Err(failure) = outcome {
        terminal::warning(failure.message);
    }
}
