#![doc = include_str!("../README.md")]

#[cfg(feature = "blocking")]
pub mod blocking;
mod body;
mod builder;
mod cause;
mod client;
mod connect;
mod error;
mod http;
pub mod journal;
mod pin;
mod reply;
mod stored;
mod tls;

pub use builder::{ClientBuilder, ConfigError, LIVE_URL};
pub use cause::{Cause, CauseKind};
pub use client::Client;
pub use error::{Error, Incomplete, Refusal};
pub use journal::Journal;
pub use pin::Pin;
pub use reply::{AccessKey, Documents, Reply, Shipment};
