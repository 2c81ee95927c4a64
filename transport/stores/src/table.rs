//! The table of names and values, in the SQL that both databases share.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use sqlx::{Database, Pool};
use tokio::sync::Semaphore;

/// A database that takes longer than this counts as down.
pub const TIMEOUT: Duration = Duration::from_secs(60);

/// An SQL statement. `$1` is the name, and the values follow from `$2`.
pub struct Statement<'a> {
    pub sql: &'static str,
    pub name: &'a str,
    pub values: &'a [&'a [u8]],
    /// For a write, the store adds a `RETURNING` clause, so that the statement returns each changed row.
    pub is_write: bool,
}

/// The user's pool, with a limit on how many of its connections the store uses.
#[derive(Debug)]
pub struct PoolShare<DB: Database> {
    pub pool: Pool<DB>,
    permits: Arc<Semaphore>,
}

impl<DB: Database> PoolShare<DB> {
    pub fn of(pool: Pool<DB>) -> Self {
        let half = pool.options().get_max_connections() as usize / 2;
        Self { pool, permits: Arc::new(Semaphore::new(half.max(1))) }
    }

    /// Runs `work` as soon as the limit allows. `work` may use one connection.
    pub async fn run<T>(&self, work: impl Future<Output = sqlx::Result<T>>) -> io::Result<T> {
        let _permit = self.permits.acquire().await.map_err(io::Error::other)?;
        with_timeout(work).await
    }
}

impl<DB: Database> Clone for PoolShare<DB> {
    fn clone(&self) -> Self {
        Self { pool: self.pool.clone(), permits: self.permits.clone() }
    }
}

pub async fn with_timeout<T>(work: impl Future<Output = sqlx::Result<T>>) -> io::Result<T> {
    match tokio::time::timeout(TIMEOUT, work).await {
        // The driver's message already includes the message of its source.
        Ok(outcome) => outcome.map_err(|error| io::Error::other(error.to_string())),
        Err(_) => Err(io::Error::new(io::ErrorKind::TimedOut, format!("the database did not answer in {TIMEOUT:?}"))),
    }
}

pub trait Table: Sync {
    /// Runs a statement, and returns the first column of each row.
    fn run(&self, statement: Statement<'_>) -> impl Future<Output = io::Result<Vec<Vec<u8>>>> + Send;
}

pub async fn read(table: &impl Table, name: &str) -> io::Result<Option<Vec<u8>>> {
    let sql = "SELECT value FROM tnt_journal WHERE name = $1";
    Ok(table.run(Statement { sql, name, values: &[], is_write: false }).await?.pop())
}

pub async fn list(table: &impl Table, prefix: &str) -> io::Result<Vec<String>> {
    // A tilde sorts after every character of a name.
    let sql = "SELECT name FROM tnt_journal WHERE name >= $1 AND name < ($1 || '~') ORDER BY name";
    let names = table.run(Statement { sql, name: prefix, values: &[], is_write: false }).await?;
    names.into_iter().map(|name| String::from_utf8(name).map_err(io::Error::other)).collect()
}

pub async fn write(table: &impl Table, name: &str, value: &[u8]) -> io::Result<()> {
    let sql = "INSERT INTO tnt_journal (name, value) VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = $2";
    change(table, sql, name, &[value]).await.map(drop)
}

pub async fn write_if(table: &impl Table, name: &str, expected: Option<&[u8]>, value: &[u8]) -> io::Result<bool> {
    const INSERT: &str = "INSERT INTO tnt_journal (name, value) VALUES ($1, $2) ON CONFLICT (name) DO NOTHING";
    const UPDATE: &str = "UPDATE tnt_journal SET value = $2 WHERE name = $1 AND value = $3";
    match expected {
        None => change(table, INSERT, name, &[value]).await,
        Some(expected) => change(table, UPDATE, name, &[value, expected]).await,
    }
}

pub async fn delete(table: &impl Table, name: &str) -> io::Result<()> {
    change(table, "DELETE FROM tnt_journal WHERE name = $1", name, &[]).await.map(drop)
}

/// Returns whether a row changed.
async fn change(table: &impl Table, sql: &'static str, name: &str, values: &[&[u8]]) -> io::Result<bool> {
    Ok(!table.run(Statement { sql, name, values, is_write: true }).await?.is_empty())
}

/// Implements every method of `Store` except `lock`, for a type that implements [`Table`].
macro_rules! store_methods {
    () => {
        async fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
            $crate::table::read(self, name).await
        }

        async fn write(&self, name: &str, value: &[u8]) -> io::Result<()> {
            $crate::table::write(self, name, value).await
        }

        async fn write_if(&self, name: &str, expected: Option<&[u8]>, value: &[u8]) -> io::Result<bool> {
            $crate::table::write_if(self, name, expected, value).await
        }

        async fn list(&self, prefix: &str) -> io::Result<Vec<String>> {
            $crate::table::list(self, prefix).await
        }

        async fn delete(&self, name: &str) -> io::Result<()> {
            $crate::table::delete(self, name).await
        }
    };
}
pub(crate) use store_methods;
