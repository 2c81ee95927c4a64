//! The calls to each of TNT's services.

#[cfg(feature = "tracking")]
mod damaged_reply;
#[cfg(feature = "label")]
mod label;
mod masking;
#[cfg(feature = "pricing")]
mod pricing;
#[cfg(any(feature = "label", feature = "pricing", feature = "tracking"))]
pub(crate) mod query;
pub(crate) mod reply;
pub(crate) mod shipping;
#[cfg(feature = "tracking")]
pub(crate) mod tracking;
