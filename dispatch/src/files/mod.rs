//! Reads the two files of `tnt dispatch`: the orders as CSV, and the settings as TOML.

mod columns;
mod config;
mod numbers;
mod orders;
mod table;

pub use config::{Config, LabelConfig};
pub use orders::{MOST_ROWS, Sheet, read_orders};

/// Why a whole file cannot be read. It names the place and the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct FileError(String);
