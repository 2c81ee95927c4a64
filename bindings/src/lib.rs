#![doc = include_str!("../README.md")]

// The derives name this crate by its public path, here as elsewhere.
extern crate self as tnt_bindings;

// `missing_docs` is allowed where the public items are only reachable through `__private`.
mod element;
pub mod exact;
mod explanation;
mod extras;
mod finding;
#[cfg(feature = "serde")]
#[allow(missing_docs)]
mod json;
#[allow(missing_docs)]
mod model;
mod path;
mod read;
pub mod shipping;
#[cfg(feature = "proptest")]
pub mod strategy;
#[allow(missing_docs)]
mod support;
#[cfg(feature = "transliterate")]
mod transliterate;
mod validate;
#[allow(missing_docs)]
mod value;
#[allow(missing_docs)]
mod xml;

pub use element::Element;
pub use explanation::{Checked, Explanation};
pub use extras::{Extra, Extras, Markup};
pub use finding::{Code, Finding, Findings, Location, Severity};
pub use path::{Path, Step};
pub use read::{Draft, MAX_ATTRIBUTES, MAX_DEPTH, MAX_INPUT_BYTES, Source, mask_passwords};
pub use tnt_derive::{Element, Validate, Value};
pub use validate::{Policy, Valid, Validate};
pub use value::Secret;
pub use {jiff, rust_decimal::Decimal};

/// The Shipping types, the traits that give them their methods, and the value types they use.
pub mod prelude {
    #[cfg(feature = "clock")]
    pub use jiff::ZonedDateTime;
    pub use jiff::civil::{Date, DateTime, Time, date, time};

    pub use crate::shipping::*;
    pub use crate::{Decimal, Element, Findings, Policy, Valid, Validate, dec};
}

/// What the derives, generated code and the conformance suite call. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::support::*;
}
