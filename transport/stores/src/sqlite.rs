//! The store on SQLite.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode};
use sqlx::{AssertSqlSafe, Row, Sqlite, SqliteConnection, SqlitePool};
use tnt_transport::journal::{FolderStore, MemoryStore, Store};
use tokio::sync::Mutex;

use crate::table::{PoolShare, Statement, TIMEOUT, Table, store_methods, with_timeout};

const CREATE: &str = "CREATE TABLE IF NOT EXISTS tnt_journal (name TEXT PRIMARY KEY NOT NULL, value BLOB NOT NULL)";

/// The level of `PRAGMA synchronous` at which a commit survives a power cut.
const FULL: i64 = 2;

/// A [`Store`] in an SQLite database, which the processes on one machine can share. Clones share its pool.
#[derive(Clone)]
pub struct SqliteStore {
    share: PoolShare<Sqlite>,
    /// SQLite allows one writer at a time, and makes the others sleep. Waiting for this mutex avoids that sleep.
    writing: Arc<Mutex<()>>,
    in_process: MemoryStore,
    /// `None` for an in-memory database.
    lock_folder: Option<FolderStore>,
}

/// The locks of an [`SqliteStore`].
pub struct SqliteLock {
    _files: Vec<File>,
    _in_process: <MemoryStore as Store>::Lock,
}

impl SqliteStore {
    /// Creates a store in your pool's database. This creates the table if it is missing, and makes the database's files
    /// readable by their owner only.
    pub async fn new(pool: SqlitePool) -> io::Result<Self> {
        let share = PoolShare::of(pool);
        let main = sqlx::query_scalar("SELECT file FROM pragma_database_list WHERE name = 'main'");
        let file: String = share.run(main.fetch_one(&share.pool)).await?;
        let path = Some(Path::new(&file)).filter(|_| !file.is_empty());
        path.map(make_private).transpose()?;
        share.run(sqlx::query(CREATE).execute(&share.pool)).await?;
        Ok(Self {
            share,
            writing: Arc::default(),
            in_process: MemoryStore::default(),
            lock_folder: path.map(lock_folder),
        })
    }

    /// Opens a store in this file, with its own pool. The file is created if it is missing.
    pub async fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let options = SqliteConnectOptions::new().filename(path).create_if_missing(true);
        let options = options.journal_mode(SqliteJournalMode::Wal).busy_timeout(TIMEOUT / 2);
        // Changing SQLite's journal mode fails immediately if another process is changing it too.
        let _alone = lock_folder(path).lock(&["open".to_owned()]).await?;
        let named = |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
        Self::new(with_timeout(SqlitePool::connect_with(options)).await.map_err(named)?).await.map_err(named)
    }
}

impl Store for SqliteStore {
    type Lock = SqliteLock;

    async fn lock(&self, names: &[String]) -> io::Result<SqliteLock> {
        let in_process = self.in_process.lock(names).await?;
        let files = match &self.lock_folder {
            Some(folder) => folder.lock(names).await?,
            None => Vec::new(),
        };
        Ok(SqliteLock { _files: files, _in_process: in_process })
    }

    store_methods!();
}

impl Table for SqliteStore {
    async fn run(&self, statement: Statement<'_>) -> io::Result<Vec<Vec<u8>>> {
        let pool = &self.share.pool;
        if !statement.is_write {
            return self.share.run(async { rows(&mut *pool.acquire().await?, &statement).await }).await;
        }
        let _writing = self.writing.lock().await;
        self.share.run(async { write_durably(&mut *pool.acquire().await?, &statement).await }).await
    }
}

async fn write_durably(connection: &mut SqliteConnection, statement: &Statement<'_>) -> sqlx::Result<Vec<Vec<u8>>> {
    let level: i64 = sqlx::query_scalar("PRAGMA synchronous").persistent(false).fetch_one(&mut *connection).await?;
    if level >= FULL {
        return rows(connection, statement).await;
    }
    set_synchronous(connection, FULL).await?;
    let outcome = rows(connection, statement).await;
    set_synchronous(connection, level).await?;
    outcome
}

async fn set_synchronous(connection: &mut SqliteConnection, level: i64) -> sqlx::Result<()> {
    let sql = AssertSqlSafe(format!("PRAGMA synchronous = {level}"));
    sqlx::query(sql).persistent(false).execute(connection).await.map(drop)
}

async fn rows(connection: &mut SqliteConnection, statement: &Statement<'_>) -> sqlx::Result<Vec<Vec<u8>>> {
    let returning = if statement.is_write { " RETURNING name" } else { "" };
    let query = sqlx::query(AssertSqlSafe([statement.sql, returning].concat())).bind(statement.name);
    let query = statement.values.iter().fold(query, |query, value| query.bind(*value));
    query.fetch_all(connection).await?.iter().map(|row| row.try_get(0)).collect()
}

fn lock_folder(database: &Path) -> FolderStore {
    FolderStore::new(beside(database, "-locks"))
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
