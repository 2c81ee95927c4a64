//! The store on SQLite.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{fmt, io};

use sqlx::pool::PoolConnection;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};
use sqlx::{AssertSqlSafe, Sqlite, SqlitePool};
use tnt_transport::journal::import_old_journal;
use tnt_transport::journal::store::{Access, Store, Transaction, Work};
use tokio::sync::{Mutex, OwnedMutexGuard, OwnedSemaphorePermit, Semaphore};

use crate::connection::{Connection, Row, TIMEOUT, Value, half_of, run_statement, with_timeout};
use crate::setup::{self, Database};
use crate::tables::Tables;

/// The settings with which a commit survives a power cut in every journal mode, also on macOS.
const DURABLE: (i64, i64) = (3, 1);

/// A [`Store`] in an SQLite database, which the processes on one machine can share. Clones share its pool.
#[derive(Clone)]
pub struct SqliteStore {
    pool: SqlitePool,
    permits: Arc<Semaphore>,
    /// SQLite allows one writer at a time, and makes the others sleep. Waiting for this mutex avoids that sleep.
    writing: Arc<Mutex<()>>,
}

struct Open {
    /// `None` once the transaction has ended.
    connection: Option<PoolConnection<Sqlite>>,
    /// Gives the connection its owner's settings back.
    restore: String,
    turn: Option<(OwnedSemaphorePermit, Option<OwnedMutexGuard<()>>)>,
}

impl SqliteStore {
    /// The database's name in a journal's folder.
    pub const FILE: &str = "journal.sqlite";

    /// Creates a store in your pool's database. This creates the tables if they are missing, and makes the database's
    /// files readable by their owner only.
    pub async fn new(pool: SqlitePool) -> io::Result<Self> {
        let main = sqlx::query_scalar("SELECT file FROM pragma_database_list WHERE name = 'main'");
        let file: String = with_timeout(main.fetch_one(&pool)).await?;
        Some(Path::new(&file)).filter(|_| !file.is_empty()).map(make_private).transpose()?;
        let store = Self { permits: half_of(&pool), pool, writing: Arc::default() };
        setup::prepare(&store).await.map(|()| store)
    }

    /// Opens a store in this file, with its own pool. The file is created if it is missing.
    pub async fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let options = SqliteConnectOptions::new().filename(path).create_if_missing(true).busy_timeout(TIMEOUT / 2);
        let options =
            options.journal_mode(SqliteJournalMode::Wal).synchronous(SqliteSynchronous::Extra).pragma("fullfsync", "1");
        // With the default of 2 MB, a large batch would read its own pages again and again.
        let options = options.pragma("cache_size", "-16000");
        let named = |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
        let began = Instant::now();
        loop {
            match with_timeout(SqlitePool::connect_with(options.clone())).await {
                // Changing the journal mode fails at once if another process is changing it too.
                Err(error) if error.to_string().contains("is locked") && began.elapsed() < TIMEOUT => {
                    tokio::time::sleep(Duration::from_millis(20)).await;
                }
                pool => return Self::new(pool.map_err(named)?).await.map_err(named),
            }
        }
    }

    /// Opens the journal in this folder, which is created if it is missing. If an earlier release kept its records in the
    /// folder, they are imported.
    pub async fn open_folder(folder: impl AsRef<Path>) -> io::Result<Self> {
        let (folder, mut builder) = (folder.as_ref(), std::fs::DirBuilder::new());
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        let named = |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", folder.display()));
        builder.recursive(true).create(folder).map_err(named)?;
        let store = Self::open(folder.join(Self::FILE)).await?;
        import_old_journal(&store, folder).await.map_err(io::Error::other).map(|_| store)
    }

    /// Closes the pool. If no other process has the database open, its one file then holds everything.
    pub async fn close(&self) {
        self.pool.close().await;
    }
}

impl Database for SqliteStore {
    const DIALECT: [&str; 3] = ["TEXT", "BLOB", "WITHOUT ROWID"];

    fn tables<'a>(&'a self, access: Access<'a>) -> Work<'a, Tables> {
        Box::pin(async move {
            let writing = if let Access::Read = access { None } else { Some(self.writing.clone().lock_owned().await) };
            let permit = self.permits.clone().acquire_owned().await.map_err(io::Error::other)?;
            let mut connection = with_timeout(self.pool.acquire()).await?;
            let (mut begin, mut restore) = ("BEGIN".to_owned(), String::new());
            if writing.is_some() {
                let read = sqlx::query_as("SELECT * FROM pragma_synchronous, pragma_fullfsync").persistent(false);
                let own: (i64, i64) = with_timeout(read.fetch_one(&mut *connection)).await?;
                let set =
                    |(level, full): (i64, i64)| format!("PRAGMA synchronous = {level}; PRAGMA fullfsync = {full};");
                (begin, restore) = (format!("{} BEGIN IMMEDIATE", set(DURABLE)), set(own));
            }
            let mut open = Open { connection: Some(connection), restore, turn: Some((permit, writing)) };
            open.run(begin, Vec::new()).await?;
            Ok(Tables(Box::new(open)))
        })
    }
}

impl Store for SqliteStore {
    fn begin<'a>(&'a self, access: Access<'a>) -> Work<'a, Box<dyn Transaction>> {
        Box::pin(async move { Ok(Box::new(self.tables(access).await?) as Box<dyn Transaction>) })
    }

    fn erase_deleted(&self) -> Work<'_, ()> {
        Box::pin(async {
            let _writing = self.writing.lock().await;
            // A large file takes longer than the usual timeout.
            let rewrite = sqlx::raw_sql("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)").execute(&self.pool);
            rewrite.await.map(drop).map_err(io::Error::other)
        })
    }
}

impl Connection for Open {
    fn run(&mut self, sql: String, values: Vec<Value>) -> Work<'_, Vec<Row>> {
        Box::pin(async move {
            let connection = self.connection.as_mut().ok_or(io::ErrorKind::NotConnected)?;
            run_statement!(&mut **connection, sql, values)
        })
    }

    fn has_table<'a>(&'a mut self, name: &'a str) -> Work<'a, bool> {
        let sql = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name = $1";
        Box::pin(async move { Ok(!self.run(sql.to_owned(), vec![name.to_owned().into()]).await?.is_empty()) })
    }

    fn commit(mut self: Box<Self>) -> Work<'static, ()> {
        Box::pin(async move {
            self.run(format!("COMMIT; {}", self.restore), Vec::new()).await?;
            self.connection = None;
            Ok(())
        })
    }
}

/// The pool must never get a connection that is still in a transaction.
impl Drop for Open {
    fn drop(&mut self) {
        let Some(connection) = self.connection.take() else { return };
        let (sql, turn) = (AssertSqlSafe(format!("ROLLBACK; {}", self.restore)), self.turn.take());
        let mut unfinished = Unfinished(Some(connection));
        let Ok(runtime) = tokio::runtime::Handle::try_current() else { return };
        runtime.spawn(async move {
            if let Some(connection) = &mut unfinished.0
                && sqlx::raw_sql(sql).execute(&mut **connection).await.is_ok()
            {
                unfinished.0 = None;
            }
            drop((unfinished, turn));
        });
    }
}

/// Closes its connection, which rolls back.
struct Unfinished(Option<PoolConnection<Sqlite>>);

impl Drop for Unfinished {
    fn drop(&mut self) {
        drop(self.0.take().map(PoolConnection::detach));
    }
}

fn beside(database: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(database);
    name.push(suffix);
    name.into()
}

/// Makes the existing files private. Files that SQLite creates later get the database's permissions.
#[cfg(unix)]
fn make_private(database: &Path) -> io::Result<()> {
    use std::fs;
    use std::os::unix::fs::PermissionsExt;

    for path in ["", "-wal", "-shm", "-journal"].map(|suffix| beside(database, suffix)) {
        let restricted = fs::metadata(&path).and_then(|metadata| match metadata.permissions().mode() {
            mode if mode & 0o077 == 0 => Ok(()),
            mode => fs::set_permissions(&path, fs::Permissions::from_mode(mode & 0o700)),
        });
        if let Err(error) = restricted
            && error.kind() != io::ErrorKind::NotFound
        {
            let message = format!("{} will hold access keys, and cannot be made private: {error}", path.display());
            return Err(io::Error::new(error.kind(), message));
        }
    }
    Ok(())
}

/// On other systems, a file inherits the access rights of its folder.
#[cfg(not(unix))]
fn make_private(_: &Path) -> io::Result<()> {
    Ok(())
}

impl fmt::Debug for SqliteStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SqliteStore").finish_non_exhaustive()
    }
}
