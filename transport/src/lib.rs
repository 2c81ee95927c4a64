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
#[cfg(feature = "label")]
mod label;
mod pin;
#[cfg(feature = "tracking")]
pub mod poll;
#[cfg(feature = "pricing")]
mod pricing;
#[cfg(any(feature = "label", feature = "pricing", feature = "tracking"))]
mod query;
mod reply;
mod shipping;
mod stored;
mod tls;
#[cfg(feature = "tracking")]
mod tracking;

pub use builder::{ClientBuilder, ConfigError, LIVE_URL, SHIPPING_PATH};
pub use cause::{Cause, CauseKind};
pub use client::Client;
pub use error::{Error, Incomplete, Refusal};
pub use journal::Journal;
pub use pin::Pin;
#[cfg(any(feature = "label", feature = "pricing", feature = "tracking"))]
pub use query::{Credentials, QueryError};
pub use reply::{AccessKey, Documents, Reply, Shipment};
#[cfg(feature = "tracking")]
pub use tracking::Pages;
