//! The messages of ExpressConnect Shipping.
//!
//! A [`Request`] is answered by a [`ShipmentResult`], a [`ParseError`] or a [`RuntimeError`], and its
//! paperwork comes as [`PrintDocument`]s. The types are generated from the schemas, and the helpers
//! are written beside them.

mod activities;
mod catalogue;
mod countries;
mod documents;
mod error_replies;
mod follow_up;
mod generated;
mod message;
mod number;
mod older_documents;
mod outcome;
mod overrides;
pub mod report;
mod routes;
mod rules;
mod totals;
#[cfg(feature = "transliterate")]
mod transliterate;
mod trouble;
#[cfg(feature = "proptest")]
pub(crate) mod valid_requests;

#[cfg(feature = "transliterate")]
pub use crate::transliterate::to_ascii;
pub use catalogue::{CodeTable, codes};
pub use documents::{DocumentKind, Layout, required_documents};
pub use follow_up::FollowUpError;
pub use generated::*;
pub use message::Message;
pub use number::{CheckDigit, NumberError};
pub use outcome::{Amount, LinkedError, Outcome, Status};
pub use totals::{Totals, TotalsError};
