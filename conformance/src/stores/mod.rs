//! The three stores behind one type, each in a temporary location.

mod postgres;

use std::path::PathBuf;
use std::sync::Arc;
use std::{fmt, io};

use anyhow::{Result, bail};
use clap::ValueEnum;
use tempfile::TempDir;
use tnt_stores::sqlx::sqlite::SqliteConnectOptions;
use tnt_stores::sqlx::{self, AssertSqlSafe, ConnectOptions, Connection, PgConnection};
use tnt_stores::{PostgresStore, SqliteStore};
use tnt_transport::journal::{MemoryStore, Store};

pub use postgres::{Pooler, Server};

/// Which store to use.
#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub enum Kind {
    /// `MemoryStore`
    Memory,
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

/// Any of the stores.
pub type AnyStore = Arc<dyn Store>;

impl Scratch {
    /// Creates the temporary location, and starts a server if the store needs one.
    pub fn new(kind: Kind) -> Result<Self> {
        let (folder, mut server) = (tempfile::tempdir()?, None);
        let location = match kind {
            Kind::Memory => Location::Memory(MemoryStore::default()),
            Kind::Sqlite => Location::Sqlite(folder.path().join("journal.sqlite")),
            Kind::Postgres => Location::Postgres(server.insert(Server::start()?).url()),
        };
        Ok(Self { location, server, _folder: folder })
    }
}

/// Parses the output of [`Display`](fmt::Display).
impl From<String> for Location {
    fn from(text: String) -> Self {
        if text.starts_with("postgres://") { Self::Postgres(text) } else { Self::Sqlite(text.into()) }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Memory(_) => f.write_str("memory"),
            Self::Sqlite(path) => path.display().fmt(f),
            Self::Postgres(url) => f.write_str(url),
        }
    }
}

impl Location {
    /// Opens an independent handle to the store, as another process would.
    pub async fn open(&self) -> io::Result<AnyStore> {
        Ok(match self {
            Self::Memory(store) => Arc::new(store.clone()),
            Self::Sqlite(path) => Arc::new(SqliteStore::open(path).await?),
            Self::Postgres(url) => Arc::new(PostgresStore::connect(url).await?),
        })
    }

    /// Runs SQL in the store's database, behind the journal's back.
    pub async fn execute(&self, statements: &[String]) -> Result<()> {
        let each = statements.iter().map(|sql| sqlx::raw_sql(AssertSqlSafe(sql.clone())));
        match self {
            Self::Memory(_) => bail!("a store in memory has no SQL"),
            Self::Sqlite(path) => {
                let mut connection =
                    SqliteConnectOptions::new().filename(path).create_if_missing(true).connect().await?;
                for statement in each {
                    statement.execute(&mut connection).await?;
                }
                Ok(connection.close().await?)
            }
            Self::Postgres(url) => {
                let mut connection = PgConnection::connect(url).await?;
                for statement in each {
                    statement.execute(&mut connection).await?;
                }
                Ok(connection.close().await?)
            }
        }
    }

    /// Deletes every row.
    pub async fn wipe(&mut self) -> Result<()> {
        if let Self::Memory(store) = self {
            *store = MemoryStore::default();
            return Ok(());
        }
        self.open().await?;
        self.execute(
            &["orders", "order_keys", "submissions", "replies"].map(|table| format!("DELETE FROM tnt_{table}")),
        )
        .await
    }
}
