//! The store on PostgreSQL.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::{fmt, io};

use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{AssertSqlSafe, Connection as _, PgConnection, PgPool, Postgres};
use tnt_transport::journal::store::{Access, Store, Transaction, Work};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::connection::{Connection, Row, Value, half_of, run_statement, with_timeout};
use crate::setup::{self, Database};
use crate::tables::Tables;

/// Keys share this many advisory locks, so that a large request cannot fill the server's table of locks.
const LOCKS: i64 = 256;
/// The first half of each lock's name, which keeps them apart from the application's own: "tntj".
const LOCK_CLASS: i32 = 0x746E_746A;
/// Makes the commit wait for the disk, unless a stricter setting does so already. A client that has vanished must not
/// keep its locks.
const WRITE_SETTINGS: &str = "SELECT set_config('synchronous_commit', 'on', true) \
                              WHERE current_setting('synchronous_commit') = 'off'; \
                              SET LOCAL idle_in_transaction_session_timeout = '45s'";

/// A [`Store`] in a PostgreSQL database, which several servers can share. Clones share its pool.
#[derive(Clone)]
pub struct PostgresStore {
    pool: PgPool,
    permits: Arc<Semaphore>,
}

struct Open {
    transaction: sqlx::Transaction<'static, Postgres>,
    _permit: OwnedSemaphorePermit,
}

impl PostgresStore {
    /// Creates a store in your pool's database. Missing tables are created in the first schema of the search path.
    pub async fn new(pool: PgPool) -> io::Result<Self> {
        let store = Self { permits: half_of(&pool), pool };
        setup::prepare(&store).await.map(|()| store)
    }

    /// Opens a store at a `postgres://` URL, with its own pool.
    pub async fn connect(url: &str) -> io::Result<Self> {
        // The driver's message could quote the password.
        let invalid = |_| io::Error::new(io::ErrorKind::InvalidInput, "the database's URL is not valid");
        // PgBouncer refuses this setting, and the journal stores no floats.
        let options = url.parse::<PgConnectOptions>().map_err(invalid)?.extra_float_digits(None);
        // A pool would try again in silence until its timeout.
        with_timeout(async { PgConnection::connect_with(&options).await?.close().await }).await?;
        Self::new(PgPoolOptions::new().connect_lazy_with(options)).await
    }
}

impl Database for PostgresStore {
    const DIALECT: [&str; 3] = [r#"TEXT COLLATE "C""#, "BYTEA", ""];

    fn tables<'a>(&'a self, access: Access<'a>) -> Work<'a, Tables> {
        let mut sql = "BEGIN ISOLATION LEVEL READ COMMITTED".to_owned();
        if let Access::Write(keys) = access {
            sql += &format!("; {WRITE_SETTINGS}");
            // Taking them in one order rules out a deadlock.
            for lock in keys.iter().map(|key| key.rem_euclid(LOCKS)).collect::<BTreeSet<i64>>() {
                sql += &format!("; SELECT pg_advisory_xact_lock({LOCK_CLASS}, {lock})");
            }
        }
        Box::pin(async move {
            let permit = self.permits.clone().acquire_owned().await.map_err(io::Error::other)?;
            let transaction = with_timeout(self.pool.begin_with(AssertSqlSafe(sql))).await?;
            Ok(Tables(Box::new(Open { transaction, _permit: permit })))
        })
    }
}

impl Store for PostgresStore {
    fn begin<'a>(&'a self, access: Access<'a>) -> Work<'a, Box<dyn Transaction>> {
        Box::pin(async move { Ok(Box::new(self.tables(access).await?) as Box<dyn Transaction>) })
    }
}

impl Connection for Open {
    fn run(&mut self, sql: String, values: Vec<Value>) -> Work<'_, Vec<Row>> {
        Box::pin(async move { run_statement!(&mut *self.transaction, sql, values) })
    }

    fn has_table<'a>(&'a mut self, name: &'a str) -> Work<'a, bool> {
        let sql = "SELECT relname FROM pg_class WHERE relname = $1 AND relkind = 'r' AND pg_table_is_visible(oid)";
        Box::pin(async move { Ok(!self.run(sql.to_owned(), vec![name.to_owned().into()]).await?.is_empty()) })
    }

    fn commit(self: Box<Self>) -> Work<'static, ()> {
        Box::pin(async move { with_timeout(self.transaction.commit()).await })
    }
}

impl fmt::Debug for PostgresStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PostgresStore").finish_non_exhaustive()
    }
}
