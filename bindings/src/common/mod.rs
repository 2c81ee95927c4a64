//! The values that the services share, and the reference data about them.

pub(crate) mod countries;
pub(crate) mod number;

pub use number::{CheckDigit, NumberError};

pub use crate::shipping::{ConsignmentNumber, Country, Currency};
