//! The messages of ExpressConnect Shipping.
//!
//! TNT answers a [`Request`] with a [`ShipmentResult`], a [`ParseError`] or a [`RuntimeError`]. The data for the
//! paperwork comes as [`PrintDocument`]s. The types are generated from the schemas, and this module adds convenience
//! methods to them.

mod activities;
mod catalogue;
mod documents;
mod error_replies;
mod follow_up;
pub(crate) mod generated;
mod message;
mod older_documents;
mod overrides;
pub mod report;
mod reported_errors;
mod result_parts;
mod routes;
mod rules;
mod service_errors;
mod telephone;
mod totals;
#[cfg(feature = "transliterate")]
mod transliterate;
#[cfg(feature = "proptest")]
pub(crate) mod valid_requests;

pub use crate::common::{CheckDigit, NumberError};
#[cfg(feature = "transliterate")]
pub use crate::runtime::transliterate::to_ascii;
pub use catalogue::{CodeTable, codes};
pub use documents::{DocumentKind, Layout, required_documents};
pub use follow_up::FollowUpError;
pub use generated::*;
pub use message::Message;
pub use result_parts::{Amount, LinkedError};
pub use totals::{Totals, TotalsError};
