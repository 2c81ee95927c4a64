//! What the queries need from either database.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use sqlx::{Database, Pool};
use tnt_transport::journal::store::Work;
use tokio::sync::Semaphore;

/// A database that takes longer than this counts as down.
pub const TIMEOUT: Duration = Duration::from_secs(60);
/// `SQLITE_CORRUPT` and `SQLITE_NOTADB`.
const SQLITE_CORRUPTION: [&str; 2] = ["11", "26"];

pub type Row = Vec<Value>;

/// A column that was read is `Integer`, or else `Bytes`, or `Text(None)` for NULL.
pub enum Value {
    Integer(i64),
    Text(Option<String>),
    Bytes(Vec<u8>),
}

/// A connection inside a transaction. Dropping it rolls back.
pub trait Connection: Send {
    fn run(&mut self, sql: String, values: Vec<Value>) -> Work<'_, Vec<Row>>;

    fn has_table<'a>(&'a mut self, name: &'a str) -> Work<'a, bool>;

    fn commit(self: Box<Self>) -> Work<'static, ()>;
}

impl Value {
    pub fn integer(&self) -> i64 {
        if let Self::Integer(value) = self { *value } else { 0 }
    }

    pub fn bytes(&mut self) -> Vec<u8> {
        if let Self::Bytes(bytes) = self { std::mem::take(bytes) } else { Vec::new() }
    }

    pub fn text(&mut self) -> Option<String> {
        matches!(self, Self::Bytes(_)).then(|| String::from_utf8_lossy(&self.bytes()).into_owned())
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        Self::Integer(value)
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(Some(text))
    }
}

/// The body of [`Connection::run`]. No statement is prepared under a name, so a pooler in transaction mode works.
macro_rules! run_statement {
    ($connection:expr, $sql:expr, $values:expr) => {{
        use sqlx::{Row as _, ValueRef as _};
        use $crate::connection::{Value, with_timeout};
        let query = sqlx::query(sqlx::AssertSqlSafe($sql)).persistent(false);
        let query = $values.into_iter().fold(query, |query, value| match value {
            Value::Integer(value) => query.bind(value),
            Value::Text(text) => query.bind(text),
            Value::Bytes(bytes) => query.bind(bytes),
        });
        let rows = with_timeout(query.fetch_all($connection)).await?;
        let values = rows.iter().map(|row| {
            let value = |index: usize| match row.try_get_raw(index) {
                Ok(raw) if raw.is_null() => Value::Text(None),
                Ok(raw) if ["INTEGER", "INT8"].contains(&sqlx::TypeInfo::name(&*raw.type_info())) => {
                    Value::Integer(row.try_get_unchecked(index).unwrap_or_default())
                }
                _ => Value::Bytes(row.try_get_unchecked(index).unwrap_or_default()),
            };
            (0..row.len()).map(value).collect()
        });
        Ok(values.collect())
    }};
}
pub(crate) use run_statement;

/// Lets a store use half of a pool's connections, so that the rest of the program is never starved.
pub fn half_of(pool: &Pool<impl Database>) -> Arc<Semaphore> {
    Arc::new(Semaphore::new((pool.options().get_max_connections() as usize / 2).max(1)))
}

pub async fn with_timeout<T>(work: impl Future<Output = sqlx::Result<T>>) -> io::Result<T> {
    match tokio::time::timeout(TIMEOUT, work).await {
        Ok(outcome) => outcome.map_err(|error| {
            let code = error.as_database_error().and_then(|error| error.code());
            let is_corrupt = code.is_some_and(|code| SQLITE_CORRUPTION.contains(&&*code));
            // The driver's message already includes the message of its source.
            io::Error::new(
                if is_corrupt { io::ErrorKind::InvalidData } else { io::ErrorKind::Other },
                error.to_string(),
            )
        }),
        Err(_) => Err(io::Error::new(io::ErrorKind::TimedOut, format!("the database did not answer in {TIMEOUT:?}"))),
    }
}
