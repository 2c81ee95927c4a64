#![doc = include_str!("../README.md")]

// Derived code refers to this crate as `tnt_bindings`, even when it is expanded inside this crate.
extern crate self as tnt_bindings;

pub mod common;
#[cfg(feature = "label")]
pub mod label;
#[cfg(feature = "pricing")]
pub mod pricing;
mod runtime;
pub mod services;
pub mod shipping;
#[cfg(feature = "proptest")]
pub mod strategy;
#[cfg(feature = "tracking")]
pub mod tracking;

pub use runtime::code::Code;
pub use runtime::exact;
pub use runtime::explanation::{Checked, Explanation};
pub use runtime::extras::{Extra, Extras, Markup};
pub use runtime::finding::{Finding, Findings, Location, Severity};
pub use runtime::fix::Fix;
pub use runtime::path::{Path, Segment, Step};
pub use runtime::read::{Encoding, MAX_ATTRIBUTES, MAX_DEPTH, MAX_INPUT_BYTES, MAX_VALUE_BYTES, mask_passwords};
pub use runtime::service_error::ServiceError;
pub use runtime::source::{Draft, Element, Source, Validate};
pub use runtime::tally::MAX_FINDINGS;
pub use runtime::validate::{Policy, Valid};
pub use runtime::value::{Base64, Secret, ValueError};
pub use tnt_derive::{Element, Validate, Value};
pub use {jiff, rust_decimal::Decimal};

/// The Shipping types, the traits that give them their methods, and the value types they use.
pub mod prelude {
    #[cfg(feature = "clock")]
    pub use jiff::ZonedDateTime;
    pub use jiff::civil::{Date, DateTime, Time, date, time};

    pub use crate::shipping::*;
    pub use crate::{Decimal, Element, Finding, Findings, Policy, Severity, Valid, Validate, dec};
}

/// Support code for the derives, the generated code and the conformance suite. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::runtime::source::token_length;
    pub use crate::runtime::support::*;
}
