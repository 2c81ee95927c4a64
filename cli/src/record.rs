//! The note in an output folder that stops a request from being submitted twice.

use serde::{Deserialize, Serialize};
use tnt_bindings::prelude::*;

use crate::exit::{Exit, Failure, Result};
use crate::folder::Folder;

pub const FILE: &str = "record.json";
const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct Record {
    format: u64,
    pub target: String,
    /// The request's [`fingerprint`]; `tnt fetch` has none.
    pub request: Option<String>,
    pub state: State,
    /// One for each attempt that TNT accepted, the latest last.
    pub access_keys: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum State {
    /// Written before the submit. Found later, it means that the outcome is unknown.
    Submitting,
    /// The attempt certainly created nothing.
    NothingCreated,
    /// TNT gave an access key.
    Accepted,
    /// TNT gave an access key, but then could not say what became of the request.
    InDoubt,
}

impl Record {
    pub fn new(target: &str, request: Option<String>) -> Self {
        Self {
            format: FORMAT,
            target: target.to_owned(),
            request,
            state: State::NothingCreated,
            access_keys: Vec::new(),
        }
    }

    pub fn load(folder: &Folder) -> Result<Option<Self>> {
        let Some(bytes) = folder.read(FILE)? else {
            return match folder.has_replies() {
                true => Err(Failure::new(Exit::Usage, format_args!("{folder} holds documents, but no {FILE}"))
                    .help("choose another --out")),
                false => Ok(None),
            };
        };
        // serde's messages quote values, and one of those is the key.
        let damaged = || {
            Failure::new(
                Exit::Unknown,
                format_args!("{FILE} in {folder} is damaged, so it is unknown whether this request was submitted"),
            )
        };
        let json: serde_json::Value = serde_json::from_slice(&bytes)
            .map_err(|_| damaged().help("ask TNT before you ship it into another folder"))?;
        match json["format"].as_u64() {
            Some(format) if format > FORMAT => {
                Err(Failure::new(Exit::Usage, format_args!("{folder} was written by a newer tnt (format {format})"))
                    .help("upgrade tnt"))
            }
            _ => serde_json::from_value(json).map(Some).map_err(|_| damaged()),
        }
    }

    pub fn save(&mut self, state: State, folder: &Folder) -> Result<()> {
        self.state = state;
        let json = serde_json::to_string_pretty(self).map_err(|error| Failure::new(Exit::Usage, error))?;
        folder.write(FILE, (json + "\n").as_bytes())
    }
}

/// Identifies a request to one target, however its file is laid out. It is part of the stored format.
///
/// The password is left out. So is the date under `--date next`, or the same command would book
/// again after midnight.
pub fn fingerprint(request: &Request, target: &str, is_date_relative: bool) -> std::result::Result<String, Findings> {
    let mut request = request.clone();
    request.login.password = "".into();
    if is_date_relative {
        request.batch.sender.collection.ship_date = date(1, 1, 1);
    }
    let digest = ring::digest::digest(&ring::digest::SHA256, format!("{target}\n{}", request.to_xml()?).as_bytes());
    Ok(digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect())
}
