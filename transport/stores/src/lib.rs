#![cfg_attr(feature = "postgres", doc = include_str!("../README.md"))]
#![cfg_attr(not(feature = "postgres"), doc = "Stores for the journal, behind the features `sqlite` and `postgres`.")]

#[cfg(feature = "postgres")]
mod postgres;
#[cfg(feature = "sqlite")]
mod sqlite;
#[cfg(any(feature = "postgres", feature = "sqlite"))]
mod table;

#[cfg(feature = "postgres")]
pub use postgres::{PostgresLock, PostgresStore};
#[cfg(feature = "sqlite")]
pub use sqlite::{SqliteLock, SqliteStore};
pub use sqlx;
