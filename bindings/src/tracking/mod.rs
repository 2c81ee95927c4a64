//! The messages of ExpressConnect Tracking.
//!
//! A [`Search`] makes the [`Request`]s. One number can give several unrelated [`Consignment`]s, since
//! TNT reuses numbers, so narrow them with a [`Filter`], and never take the first.

mod consignment;
mod filter;
pub(crate) mod generated;
mod key;
mod pasted;
mod reading;
mod rules;
mod search;
mod service_errors;

pub use consignment::State;
pub use filter::Filter;
pub use generated::codes::tracking as codes;
pub use generated::*;
pub use key::Key;
pub use pasted::{NotANumber, pasted_numbers};
pub use search::Search;

crate::runtime::source::messages::messages! {
    /// Either of the Tracking messages.
    requests {
        /// A request.
        Request(Request),
    }
    replies {
        /// Its reply.
        Response(Response),
    }
}
