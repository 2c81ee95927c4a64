//! The messages of ExpressConnect Tracking.
//!
//! A [`Search`] builds the [`Request`]s. TNT reuses numbers, so one number can return several unrelated
//! [`Consignment`]s. Use a [`Filter`] to find yours, and never just take the first.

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
        /// The reply to a request.
        Response(Response),
    }
}
