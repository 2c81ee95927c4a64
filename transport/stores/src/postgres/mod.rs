//! The store on PostgreSQL.

mod locks;

use std::{fmt, io};

use sqlx::{AssertSqlSafe, PgPool, Postgres, Row};
use tnt_transport::journal::{MemoryStore, Store};

use crate::table::{PoolShare, Statement, Table, store_methods};
use locks::{Held, Locks};

const CREATE: &str =
    r#"CREATE TABLE IF NOT EXISTS tnt_journal (name TEXT COLLATE "C" PRIMARY KEY, value BYTEA NOT NULL)"#;

/// Makes this statement's commit wait for the disk. A stricter setting is left unchanged.
const RETURNING_DURABLY: &str = " RETURNING CASE current_setting('synchronous_commit') \
                                 WHEN 'off' THEN set_config('synchronous_commit', 'on', true) ELSE '' END";

/// A [`Store`] in a PostgreSQL database, which several servers can share. Clones share its connections.
#[derive(Clone)]
pub struct PostgresStore {
    share: PoolShare<Postgres>,
    /// Keeps the tasks of this process from taking the same lock. PostgreSQL would allow that, because they share one
    /// session.
    in_process: MemoryStore,
    locks: Locks,
}

/// The locks of a [`PostgresStore`].
pub struct PostgresLock {
    _held: Held,
    _in_process: <MemoryStore as Store>::Lock,
}

impl PostgresStore {
    /// Creates a store in your pool's database. If the table is missing, this creates it in the first schema of the
    /// search path.
    ///
    /// Each store has its own thread and connection, so create one for each process and clone it.
    pub async fn new(pool: PgPool) -> io::Result<Self> {
        let share = PoolShare::of(pool);
        share.run(create_table(&share.pool)).await?;
        Ok(Self { share, in_process: MemoryStore::default(), locks: Locks::start()? })
    }
}

impl Store for PostgresStore {
    type Lock = PostgresLock;

    async fn lock(&self, names: &[String]) -> io::Result<PostgresLock> {
        let in_process = self.in_process.lock(names).await?;
        let held = self.locks.take(names, self.share.pool.connect_options()).await?;
        Ok(PostgresLock { _held: held, _in_process: in_process })
    }

    store_methods!();
}

impl Table for PostgresStore {
    async fn run(&self, statement: Statement<'_>) -> io::Result<Vec<Vec<u8>>> {
        let returning = if statement.is_write { RETURNING_DURABLY } else { "" };
        let query = sqlx::query(AssertSqlSafe([statement.sql, returning].concat())).bind(statement.name);
        let query = statement.values.iter().fold(query, |query, value| query.bind(*value));
        // Text and bytes arrive in the same form.
        let rows =
            async { query.fetch_all(&self.share.pool).await?.iter().map(|row| row.try_get_unchecked(0)).collect() };
        self.share.run(rows).await
    }
}

/// Looks for the table first, so that a role without permission to create tables can use an existing one.
async fn create_table(pool: &PgPool) -> sqlx::Result<()> {
    if sqlx::query_scalar("SELECT to_regclass('tnt_journal') IS NOT NULL").fetch_one(pool).await? {
        return Ok(());
    }
    let mut transaction = pool.begin().await?;
    // `IF NOT EXISTS` fails when two servers run it at once.
    sqlx::query("SELECT pg_advisory_xact_lock(hashtextextended('tnt_journal', 0))").execute(&mut *transaction).await?;
    sqlx::query(CREATE).execute(&mut *transaction).await?;
    transaction.commit().await
}

impl fmt::Debug for PostgresStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PostgresStore").finish_non_exhaustive()
    }
}
