//! The four stores behind one type, each in a temporary location.

mod postgres;

use std::path::PathBuf;
use std::{fmt, io};

use anyhow::Result;
use clap::ValueEnum;
use tempfile::TempDir;
use tnt_stores::sqlx::PgPool;
use tnt_stores::{PostgresStore, SqliteStore};
use tnt_transport::journal::{FolderStore, MemoryStore, Store};

pub use postgres::Server;

/// Which store to use.
#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub enum Kind {
    /// `MemoryStore`
    Memory,
    /// `FolderStore`
    Folder,
    /// `SqliteStore`
    Sqlite,
    /// `PostgresStore`, on a private server
    Postgres,
}

/// Where a store's data is.
#[derive(Debug, Clone)]
pub enum Location {
    /// In this process.
    Memory(MemoryStore),
    /// In this folder.
    Folder(PathBuf),
    /// In this file.
    Sqlite(PathBuf),
    /// At this URL.
    Postgres(String),
}

/// An empty store, which lasts until this is dropped.
pub struct Scratch {
    /// The location of the store's data.
    pub location: Location,
    /// Its server, if it needs one.
    pub server: Option<Server>,
    _folder: TempDir,
}

/// Any of the four stores.
#[derive(Debug, Clone)]
#[allow(missing_docs)]
pub enum AnyStore {
    Memory(MemoryStore),
    Folder(FolderStore),
    Sqlite(SqliteStore),
    Postgres(PostgresStore),
}

impl Scratch {
    /// Creates the temporary location, and starts a server if the store needs one.
    pub fn new(kind: Kind) -> Result<Self> {
        let (folder, mut server) = (tempfile::tempdir()?, None);
        let location = match kind {
            Kind::Memory => Location::Memory(MemoryStore::default()),
            Kind::Folder => Location::Folder(folder.path().join("journal")),
            Kind::Sqlite => Location::Sqlite(folder.path().join("journal.sqlite")),
            Kind::Postgres => Location::Postgres(server.insert(Server::start()?).url()),
        };
        Ok(Self { location, server, _folder: folder })
    }
}

/// Parses the output of [`Display`](fmt::Display).
impl From<String> for Location {
    fn from(text: String) -> Self {
        match text {
            _ if text.starts_with("postgres://") => Self::Postgres(text),
            _ if text.ends_with(".sqlite") => Self::Sqlite(text.into()),
            _ => Self::Folder(text.into()),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Memory(_) => f.write_str("memory"),
            Self::Folder(path) | Self::Sqlite(path) => path.display().fmt(f),
            Self::Postgres(url) => f.write_str(url),
        }
    }
}

impl Location {
    /// Opens an independent handle to the store, as another process would.
    pub async fn open(&self) -> io::Result<AnyStore> {
        Ok(match self {
            Self::Memory(store) => AnyStore::Memory(store.clone()),
            Self::Folder(path) => AnyStore::Folder(FolderStore::new(path)),
            Self::Sqlite(path) => AnyStore::Sqlite(SqliteStore::open(path).await?),
            Self::Postgres(url) => {
                AnyStore::Postgres(PostgresStore::new(PgPool::connect_lazy(url).map_err(io::Error::other)?).await?)
            }
        })
    }
}

macro_rules! with_store {
    ($any:expr, $store:ident => $body:expr) => {
        match $any {
            AnyStore::Memory($store) => $body,
            AnyStore::Folder($store) => $body,
            AnyStore::Sqlite($store) => $body,
            AnyStore::Postgres($store) => $body,
        }
    };
}

impl Store for AnyStore {
    type Lock = Box<dyn Send + Sync>;

    async fn lock(&self, names: &[String]) -> io::Result<Self::Lock> {
        with_store!(self, store => Ok(Box::new(store.lock(names).await?)))
    }

    async fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        with_store!(self, store => store.read(name).await)
    }

    async fn write(&self, name: &str, value: &[u8]) -> io::Result<()> {
        with_store!(self, store => store.write(name, value).await)
    }

    async fn write_if(&self, name: &str, expected: Option<&[u8]>, value: &[u8]) -> io::Result<bool> {
        with_store!(self, store => store.write_if(name, expected, value).await)
    }

    async fn list(&self, prefix: &str) -> io::Result<Vec<String>> {
        with_store!(self, store => store.list(prefix).await)
    }

    async fn delete(&self, name: &str) -> io::Result<()> {
        with_store!(self, store => store.delete(name).await)
    }
}
