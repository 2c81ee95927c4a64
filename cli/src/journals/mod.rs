//! Finds and opens the user's journal.

mod nearby;

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use etcetera::BaseStrategy;
pub use nearby::Nearby;
use tnt_stores::{PostgresStore, SqliteStore};
use tnt_transport::blocking::{self, Client};
use tnt_transport::journal::{Imported, LATEST, MemoryStore, Store, StoreError};

use crate::args::journal::{JournalChoice, JournalName};
use crate::exit::{Exit, Failure, Result};
use crate::folder::record;
use crate::input::variable;
use crate::output::{advice, terminal};
use crate::target::Target;

/// The parent of the output folders when `--out` is not given.
pub const DEFAULT_PARENT: &str = "shipments";

pub struct Journal {
    journal: blocking::Journal<Arc<dyn Store>>,
    pub store: Arc<dyn Store>,
    sqlite: Option<SqliteStore>,
}

pub enum Location {
    Folder(PathBuf),
    /// An SQLite database.
    File(PathBuf),
    /// It may contain a password, so it is never shown.
    Postgres(String),
}

impl Journal {
    /// The journal for shipping to this target. The sandbox inside the process forgets everything, and so does its journal.
    pub fn for_target(choice: &JournalChoice, target: &Target) -> Result<Self> {
        if target.is_in_process() {
            return Ok(Self::in_memory(target));
        }
        let location = choice.name.location()?;
        if let (Location::Folder(path), false) = (&location, location.exists()) {
            terminal::note(format_args!(
                "starting a journal in {}. If you have shipped from other folders, add them with `tnt journal import`",
                path.display()
            ));
        }
        Self::open(&location, &target.client, choice.scope()?)
    }

    pub fn in_memory(target: &Target) -> Self {
        Self::new(Arc::new(MemoryStore::default()), None, &target.client, Some(target.name.clone()))
    }

    /// The journal for a command that ships nothing. `None` if there is none yet. The user's own journal first takes over
    /// what this directory's output folders have.
    pub fn existing(name: &JournalName, client: &Client, scope: Option<String>) -> Result<Option<Self>> {
        let location = name.location()?;
        let folders = name.given().is_none().then(|| Nearby::find(None, None)).filter(|folders| !folders.is_empty());
        if !location.exists() && folders.is_none() {
            return Ok(None);
        }
        let journal = Self::open(&location, client, scope)?;
        match folders.map_or(Ok(()), |folders| folders.restore(&journal, None)) {
            // These commands help to find out what a damaged file had.
            Err(failure) if failure.exit == Exit::Unknown => terminal::warning(failure.message),
            other => other?,
        }
        Ok(Some(journal))
    }

    pub fn open(location: &Location, client: &Client, scope: Option<String>) -> Result<Self> {
        let failure = |error: std::io::Error| match error.downcast::<StoreError>() {
            Ok(error) => advice::for_store(&error),
            Err(error) => advice::for_store(&error.into()),
        };
        let sqlite = match location {
            Location::Folder(path) => client.wait(SqliteStore::open_folder(path)),
            Location::File(path) => client.wait(SqliteStore::open(path)),
            Location::Postgres(url) => {
                let unreachable =
                    |error| Failure::new(Exit::Retry, format_args!("the journal cannot be opened: {error}"));
                let store = client.wait(PostgresStore::connect(url)).map_err(unreachable)?;
                return Ok(Self::new(Arc::new(store), None, client, scope));
            }
        };
        let sqlite = sqlite.map_err(failure)?;
        Ok(Self::new(Arc::new(sqlite.clone()), Some(sqlite), client, scope))
    }

    fn new(store: Arc<dyn Store>, sqlite: Option<SqliteStore>, client: &Client, scope: Option<String>) -> Self {
        let journal = blocking::Journal::new(client.clone(), store.clone());
        Self { journal: scope.into_iter().fold(journal, blocking::Journal::scope), store, sqlite }
    }

    /// Runs a method of the async journal.
    pub fn wait<T: Send>(&self, call: impl Future<Output = std::result::Result<T, StoreError>> + Send) -> Result<T> {
        self.client().wait(call).map_err(|error| advice::for_store(&error))
    }

    /// Runs a restore, and says what it did.
    pub fn take(
        &self,
        import: impl Future<Output = std::result::Result<Imported, StoreError>> + Send,
    ) -> Result<Imported> {
        let imported = self.wait(import)?;
        if imported.orders > 0 {
            terminal::note(format_args!("added {} earlier order(s) to the journal", imported.orders));
        }
        Ok(imported)
    }
}

impl Deref for Journal {
    type Target = blocking::Journal<Arc<dyn Store>>;

    fn deref(&self) -> &Self::Target {
        &self.journal
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        if let Some(sqlite) = &self.sqlite {
            self.journal.client().wait(sqlite.close());
        }
    }
}

/// A client for a command that never calls TNT. One for plain HTTP can be built on a machine with no root certificates.
pub fn offline_client() -> Result<Client> {
    let client = tnt_transport::Client::builder("http://localhost/").no_proxy().build_blocking();
    client.map_err(|error| Failure::new(Exit::Usage, error))
}

impl Location {
    pub fn of(name: &Path) -> Self {
        match name.to_str().filter(|text| text.starts_with("postgres://") || text.starts_with("postgresql://")) {
            Some(url) => Self::Postgres(url.to_owned()),
            None if name.is_file() => Self::File(name.to_owned()),
            None => Self::Folder(name.to_owned()),
        }
    }

    fn exists(&self) -> bool {
        !matches!(self, Self::Folder(path) if !path.is_dir())
    }
}

impl JournalChoice {
    pub fn scope(&self) -> Result<Option<String>> {
        if self.scope.is_some() { Ok(self.scope.clone()) } else { variable("TNT_SCOPE") }
    }
}

impl JournalName {
    pub fn given(&self) -> Option<PathBuf> {
        self.journal
            .clone()
            .or_else(|| std::env::var_os("TNT_JOURNAL").filter(|value| !value.is_empty()).map(PathBuf::from))
    }

    /// What a suggested command needs to reach the same journal.
    pub fn as_option(&self) -> String {
        match self.journal.as_deref().map(Location::of) {
            Some(Location::Folder(path) | Location::File(path)) => {
                format!(" --journal {}", advice::quoted(&path.display().to_string()))
            }
            Some(Location::Postgres(_)) => " --journal URL".to_owned(),
            None => String::new(),
        }
    }

    /// Refuses a name that would start an empty journal by mistake, which prevents no duplicates.
    pub fn location(&self) -> Result<Location> {
        let Some(name) = self.given() else {
            let homeless =
                |_| Failure::new(Exit::Usage, "there is no home folder for the journal").help("set TNT_JOURNAL");
            return Ok(Location::Folder(
                etcetera::base_strategy::choose_native_strategy().map_err(homeless)?.data_dir().join("tnt"),
            ));
        };
        match Location::of(&name) {
            Location::Folder(path) if path.to_string_lossy().contains("://") => {
                Err(Failure::new(Exit::Usage, "a journal's URL must start with postgres://"))
            }
            Location::Folder(path) if [record::FILE, ".journal", LATEST].iter().any(|own| path.join(own).exists()) => {
                let failure =
                    Failure::new(Exit::Usage, format_args!("{} holds output, and is not a journal", path.display()));
                Err(failure.help("leave out --journal. `tnt journal import` adds a folder's orders to the journal"))
            }
            location => Ok(location),
        }
    }
}
