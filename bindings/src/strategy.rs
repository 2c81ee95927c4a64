//! proptest strategies.
//!
//! Every generated type implements [`Arbitrary`](proptest::arbitrary::Arbitrary), based on the same type description
//! that reading and writing use. Arbitrary values match the schema, but most of them break the business rules.
//! [`valid_request`] generates requests that also pass those rules.
//!
//! ```
//! use proptest::prelude::*;
//! use tnt_bindings::prelude::*;
//!
//! proptest!(ProptestConfig::with_cases(8), |(package: Package)| {
//!     prop_assert_eq!(Package::from_xml(package.to_xml()?)?, package);
//! });
//! ```

pub use crate::runtime::arbitrary::{any_value, awkward_text};
pub use crate::shipping::valid_requests::{Contents, Shop, valid_request};
