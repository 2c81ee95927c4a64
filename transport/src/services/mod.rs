//! The exchange with each of TNT's services.

#[cfg(feature = "label")]
mod label;
#[cfg(feature = "pricing")]
mod pricing;
#[cfg(any(feature = "label", feature = "pricing", feature = "tracking"))]
pub(crate) mod query;
pub(crate) mod reply;
mod serialise;
pub(crate) mod shipping;
#[cfg(feature = "tracking")]
pub(crate) mod tracking;
