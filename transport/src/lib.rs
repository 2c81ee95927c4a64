#![doc = include_str!("../README.md")]

#[cfg(feature = "blocking")]
pub mod blocking;
mod builder;
mod client;
mod connection;
pub mod journal;
mod services;

pub use builder::{ClientBuilder, ConfigError, LIVE_URL, SHIPPING_PATH};
pub use client::Client;
pub use connection::cause::{Cause, CauseKind};
pub use connection::pin::Pin;
pub use journal::Journal;
#[cfg(any(feature = "label", feature = "pricing", feature = "tracking"))]
pub use services::query::{Credentials, QueryError};
pub use services::reply::{AccessKey, Documents, Reply, Shipment};
pub use services::shipping::error::{Error, Incomplete, Refusal};
#[cfg(feature = "tracking")]
pub use services::tracking::{Pages, poll};
