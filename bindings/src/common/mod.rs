//! The values that the services share, and the reference data about them.

pub(crate) mod countries;
pub(crate) mod customs;
mod generated;
pub(crate) mod number;
mod options;
#[cfg(any(feature = "label", feature = "pricing"))]
pub(crate) mod postcode_length;
pub(crate) mod rules;
pub(crate) mod street;
mod tax_number;
#[cfg(any(feature = "label", feature = "pricing"))]
pub(crate) mod time_zone;

pub use customs::{Border, customs_border};
pub use generated::*;
pub use number::{CheckDigit, NumberError};
pub use tax_number::TaxNumberKind;
