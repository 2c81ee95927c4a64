//! Finds recent folders of the first release. The search runs only once, because there may be very many folders.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::replies::written_at;
use crate::exit::{Failure, Result};
use crate::files::{create_private_folder, write_atomically};
use crate::folder::read_if_present;
use crate::folder::record::FolderRecord;
use crate::journals::{self, DEFAULT_PARENT};

/// The file in the default journal's folder that caches the search. If it is missing, the search runs again.
const FOUND: &str = "legacy-folders.json";

/// After this time TNT has deleted the consignments, so a file with the same references is a new shipment.
const CONSIGNMENT_LIFE: Duration = Duration::from_secs(7 * 86_400);

pub fn recent_without_journal() -> Result<Vec<PathBuf>> {
    let (journal, path) = (journals::default(), journals::default().join(FOUND));
    let stored: Option<Vec<PathBuf>> = read_if_present(&path)?.and_then(|bytes| serde_json::from_slice(&bytes).ok());
    if let Some(mut folders) = stored {
        folders.retain(|folder| is_recent(folder));
        return Ok(folders);
    }
    let all = Path::new(DEFAULT_PARENT).read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let lacks_journal =
        |folder: &Path| FolderRecord::peek(folder).ok().flatten().is_some_and(|record| record.journal.is_none());
    let folders: Vec<PathBuf> = all.filter(|folder| is_recent(folder) && lacks_journal(folder)).collect();
    let save = || -> std::io::Result<()> {
        create_private_folder(&journal)?;
        write_atomically(&path, &serde_json::to_vec(&folders)?)
    };
    save().map_err(|error| Failure::file("write", &path, error))?;
    Ok(folders)
}

fn is_recent(folder: &Path) -> bool {
    written_at(folder).is_some_and(|time| time.elapsed().unwrap_or_default() < CONSIGNMENT_LIFE)
}
