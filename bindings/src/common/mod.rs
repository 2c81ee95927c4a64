//! The values that the services share, and the reference data about them.

pub(crate) mod countries;
mod generated;
pub(crate) mod number;
mod options;
pub(crate) mod rules;

pub use generated::*;
pub use number::{CheckDigit, NumberError};
