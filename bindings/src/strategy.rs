//! proptest strategies.
//!
//! Every generated type implements [`Arbitrary`](proptest::arbitrary::Arbitrary), from the same
//! description that drives reading and writing. Those values fit the schema but mostly break the
//! business rules; [`valid_request`] gives requests that pass them.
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
pub use crate::shipping::valid_requests::valid_request;
