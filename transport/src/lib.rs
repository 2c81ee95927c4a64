#![doc = include_str!("../README.md")]

#[cfg(feature = "blocking")]
pub mod blocking;
mod builder;
mod client;
mod connection;
#[cfg(feature = "journal")]
pub mod journal;
mod recorder;
mod services;

pub use builder::{ClientBuilder, LIVE_URL, SHIPPING_PATH, with_shipping_path};
pub use client::Client;
pub use connection::cause::{Cause, CauseKind};
pub use connection::check::{Certificate, ChainProblem, ConnectionCheck};
pub use connection::config_error::ConfigError;
pub use connection::exchange::Exchange;
pub use connection::pin::Pin;
#[cfg(feature = "journal")]
pub use journal::Journal;
pub use recorder::Recorder;
#[cfg(any(feature = "label", feature = "pricing", feature = "tracking"))]
pub use services::query::{Credentials, QueryError};
pub use services::reply::Reply;
pub use services::shipping::access_key::AccessKey;
pub use services::shipping::error::{Error, Incomplete, Refusal};
pub use services::shipping::shipment::{Documents, Shipment};
#[cfg(feature = "tracking")]
pub use services::tracking::{Pages, poll};
