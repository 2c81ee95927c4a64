//! proptest strategies for your own tests. `dispatch/examples/test_your_mapping.rs` in the repository uses them.
//!
//! [`Shop`] draws valid requests of every service, narrowed by origin, destination and contents. Every generated type,
//! and so every reply, also implements [`Arbitrary`](proptest::arbitrary::Arbitrary). Those values match the schema, but
//! most of them break the business rules.
//!
//! ```
//! use proptest::prelude::*;
//! use tnt_bindings::prelude::*;
//! use tnt_bindings::strategy::{Contents, Shop};
//!
//! let shop = Shop::new(date(2027, 3, 2)).origins(["NL"]).destinations(["CH"]).contents([Contents::Goods]);
//! proptest!(ProptestConfig::with_cases(8), |(request in shop.requests(), reply: ShipmentResult)| {
//!     prop_assert!(!request.report(&reply).lines.is_empty());
//! });
//! ```

#[cfg(any(feature = "label", feature = "pricing", feature = "tracking"))]
mod queries;

pub use crate::runtime::arbitrary::{any_value, awkward_text};
pub use crate::shipping::valid_requests::{Contents, Shop, valid_request};
