//! Finding and opening journals on disk.

use std::path::{Path, PathBuf};

use tnt_transport::Client;
use tnt_transport::blocking::Journal;
use tnt_transport::journal::FolderStore;

use crate::args::journal::{JournalChoice, JournalFolder};
use crate::exit::{Exit, Failure, Result};
use crate::folder::record::FolderRecord;
use crate::input::variable;
use crate::target::Target;

/// The parent of the output folders when `--out` is not given.
pub const DEFAULT_PARENT: &str = "shipments";
/// The name of a journal's folder, inside the default parent or the `--out` folder.
pub const NAME: &str = ".journal";

pub fn default() -> PathBuf {
    Path::new(DEFAULT_PARENT).join(NAME)
}

pub fn open(target: &Target, path: &Path, scope: Option<&str>) -> Journal<FolderStore> {
    let journal = Journal::new(target.client.clone(), FolderStore::new(path));
    scope.into_iter().fold(journal, Journal::scope)
}

/// Opens a journal for a command that never calls TNT. `Journal` still needs a client, and one for plain HTTP can be
/// built on a machine that has no root certificates.
pub fn offline(path: PathBuf) -> Result<Journal<FolderStore>> {
    let client = Client::builder("http://localhost/").no_proxy().build_blocking();
    Ok(Journal::new(client.map_err(|error| Failure::new(Exit::Usage, error))?, FolderStore::new(path)))
}

/// The journal that an output folder's record names, if that journal still exists.
pub fn of_record(folder: &Path, record: &FolderRecord) -> Option<PathBuf> {
    Some(folder.join(record.journal.as_ref()?)).filter(|path| path.is_dir())
}

/// Refuses a folder that has a journal but is not itself one. Using it would start an empty journal, which prevents no
/// duplicates.
pub fn checked(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(path).map_err(|error| Failure::file("use", path, error))?;
    let record = FolderRecord::peek(path).ok().flatten();
    let meant = record.and_then(|record| of_record(path, &record)).unwrap_or_else(|| path.join(NAME));
    if meant.is_dir() && !is_same(&meant, path) {
        let failure =
            Failure::new(Exit::Usage, format_args!("{} is not a journal itself, but it has one", path.display()));
        return Err(failure.help(format_args!("give {}", meant.display())));
    }
    Ok(absolute)
}

/// Fails if the folder is missing, so that a mistyped name does not look like a journal with no open entries.
pub fn existing(path: PathBuf) -> Result<PathBuf> {
    if path.is_dir() {
        return Ok(path);
    }
    let failure = Failure::new(Exit::Usage, format_args!("there is no journal in {}", path.display()));
    Err(failure.help("name its folder with --journal or TNT_JOURNAL; `tnt ship --out DIR` keeps one in DIR/.journal"))
}

pub fn is_same(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

impl JournalChoice {
    pub fn scope(&self) -> Result<Option<String>> {
        if self.scope.is_some() { Ok(self.scope.clone()) } else { variable("TNT_SCOPE") }
    }
}

impl JournalFolder {
    /// The folder that the user has named, as an absolute path.
    pub fn named(&self) -> Result<Option<PathBuf>> {
        let from_environment = || std::env::var_os("TNT_JOURNAL").filter(|value| !value.is_empty()).map(PathBuf::from);
        self.journal.clone().or_else(from_environment).map(|path| checked(&path)).transpose()
    }
}
