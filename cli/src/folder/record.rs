//! `record.json`: an output folder's request and target, its access keys, and the files of each submit.
//!
//! The record is written from the journal's reports. Only the journal decides what is sent.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tnt_transport::AccessKey;
use tnt_transport::journal::{Receipt, Stage, Submission, Verdict};

use crate::exit::{Exit, Failure, Result};
use crate::folder::{Folder, read_if_present};

pub const FILE: &str = "record.json";
const FORMAT: u64 = 1;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct FolderRecord {
    format: u64,
    pub target: String,
    /// The fingerprint of the first request that TNT acted on; `tnt fetch` has none.
    pub request: Option<String>,
    pub state: State,
    /// One key for each attempt that TNT accepted, oldest first.
    pub access_keys: Vec<String>,
    /// Where an earlier release kept its journal, and under which name. The import reads these.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    journal: Option<PathBuf>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    scope: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub submissions: Vec<SavedSubmission>,
}

/// One of the journal's submissions.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct SavedSubmission {
    pub id: String,
    pub state: State,
    pub access_key: Option<String>,
    /// For each file stem, the number in the name of this submission's file.
    pub files: BTreeMap<String, usize>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum State {
    /// Written before the submit. If a later run finds this state, the outcome is unknown.
    Submitting,
    /// The attempt certainly created nothing.
    NothingCreated,
    /// TNT gave an access key.
    Accepted,
    /// TNT gave an access key, but the outcome of the latest attempt is unknown.
    InDoubt,
}

impl FolderRecord {
    pub fn new(target: &str, request: Option<String>) -> Self {
        Self {
            format: FORMAT,
            target: target.to_owned(),
            request,
            state: State::NothingCreated,
            access_keys: Vec::new(),
            journal: None,
            scope: None,
            submissions: Vec::new(),
        }
    }

    pub fn load(folder: &Folder) -> Result<Option<Self>> {
        let record = Self::peek(folder.root())?;
        if record.is_none() && folder.has_replies() {
            let failure = Failure::new(Exit::Usage, format_args!("{folder} contains documents, but no {FILE}"));
            return Err(failure
                .help(format_args!("put {FILE} back; if the documents belong to another request, move them away")));
        }
        Ok(record)
    }

    /// Reads the record of a folder that is not locked.
    pub fn peek(folder: &Path) -> Result<Option<Self>> {
        let Some(bytes) = read_if_present(&folder.join(FILE))? else { return Ok(None) };
        let folder = folder.display();
        // Do not show serde's message, because it could quote the access key.
        let damaged = |_| {
            let message = format!("{FILE} in {folder} is damaged, so it is unknown whether this request was submitted");
            Failure::new(Exit::Unknown, message)
                .help("restore it from a backup. Or move the folder away, if `tnt journal list` shows its orders or TNT has none")
        };
        let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
        if let Some(format) = json["format"].as_u64().filter(|&format| format > FORMAT) {
            let message = format!("{folder} was written by a newer tnt (format {format})");
            return Err(Failure::new(Exit::Usage, message).help("upgrade tnt"));
        }
        serde_json::from_value(json).map(Some).map_err(damaged)
    }

    pub fn save(&self, folder: &Folder) -> Result<()> {
        let json = serde_json::to_string_pretty(self).map_err(|error| Failure::new(Exit::Usage, error))?;
        folder.write(FILE, (json + "\n").as_bytes())
    }

    pub fn last_key(&self) -> Option<AccessKey> {
        self.access_keys.last()?.parse().ok()
    }

    pub fn add_key(&mut self, key: &AccessKey) {
        if !self.access_keys.iter().any(|known| known == key.expose()) {
            self.access_keys.push(key.expose().to_owned());
        }
    }

    /// Records a submission's current stage and access key.
    pub fn update_submission(&mut self, submission: &Submission) {
        let state = match submission.stage {
            _ if submission.created_nothing() => State::NothingCreated,
            Stage::Accepted => State::Accepted,
            _ => State::Submitting,
        };
        let entry = self.entry(&submission.id);
        // A saved key is valid even if the journal could not store it, so do not go back to `Submitting`.
        if state != State::Submitting || entry.access_key.is_none() {
            entry.state = state;
        }
        if let Some(key) = &submission.key {
            entry.access_key = Some(key.expose().to_owned());
            self.add_key(key);
        }
        let mut states =
            self.submissions.iter().map(|entry| entry.state).filter(|&state| state != State::NothingCreated);
        self.state = match states.next_back() {
            Some(State::Submitting) if states.any(|state| state == State::Accepted) => State::InDoubt,
            latest => latest.unwrap_or(State::NothingCreated),
        };
    }

    /// Updates the state from the verdict of the whole call, which no single submission shows.
    pub fn update_from_verdict(&mut self, receipt: &Receipt) {
        self.state = match (self.state, receipt.verdict) {
            (State::Accepted, Verdict::Unknown) => State::InDoubt,
            (State::Submitting | State::InDoubt, Verdict::Done) => State::Accepted,
            (state, _) => state,
        };
    }

    pub fn has_submission(&self, submission: &Submission) -> bool {
        self.submissions.iter().any(|entry| entry.id == submission.id)
    }

    /// The number that the next file with this stem gets.
    pub fn next_number(&self, stem: &str) -> usize {
        1 + self.submissions.iter().filter(|entry| entry.files.contains_key(stem)).count()
    }

    pub fn entry(&mut self, id: &str) -> &mut SavedSubmission {
        let position = self.submissions.iter().position(|entry| entry.id == id).unwrap_or_else(|| {
            let state = State::Submitting;
            self.submissions.push(SavedSubmission {
                id: id.to_owned(),
                state,
                access_key: None,
                files: BTreeMap::new(),
            });
            self.submissions.len() - 1
        });
        &mut self.submissions[position]
    }
}
