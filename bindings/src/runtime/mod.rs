//! The code that all services share: reading, writing and validation. It does not depend on any service.
//!
//! The derives describe each type in the terms of `model`. The `xml` and `json` modules read and write any type from
//! that description, and `read` contains the code that both readers share. `validate` runs the business rules.
//! `source` combines these parts into the public API.

// `missing_docs` is allowed where the public items are only reachable through `__private`.
#[cfg(feature = "proptest")]
pub mod arbitrary;
pub mod code;
pub mod exact;
pub mod explanation;
pub mod extras;
pub mod finding;
pub mod fix;
#[cfg(feature = "serde")]
#[allow(missing_docs)]
pub mod json;
mod leaf;
#[allow(missing_docs)]
pub mod model;
pub mod path;
pub mod read;
pub mod service_error;
pub mod source;
#[allow(missing_docs)]
pub mod support;
#[allow(missing_docs)]
pub mod syntax;
pub mod tally;
#[cfg(feature = "transliterate")]
pub mod transliterate;
pub mod unknown_parts;
pub mod validate;
#[allow(missing_docs)]
pub mod value;
#[allow(missing_docs)]
pub mod xml;
