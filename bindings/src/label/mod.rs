//! The messages of ExpressLabel, which supplies the data for routing labels. Depots use these labels to sort parcels.
//!
//! [`Conversion::plan`] builds the [`Request`]s for consignments that Shipping created. [`Request::outcomes`] reads the
//! outcome for each consignment from the [`Response`]. `tnt-paperwork` draws the labels.

mod fit;
mod from_shipping;
pub(crate) mod generated;
mod outcome;
mod pieces;
mod products;
mod reading;
mod rules;
mod service_errors;

pub(crate) use from_shipping::CONVERSION_RULES;
pub use from_shipping::{Check, Conversion, Plan, Shipped, Unlabelled};
pub use generated::codes::label as codes;
pub use generated::*;
pub use outcome::{Answer, Outcome};
pub use products::ProductCode;

crate::runtime::source::messages::messages! {
    /// Either of the ExpressLabel messages.
    requests {
        /// A request.
        Request(Request),
    }
    replies {
        /// The reply to a request.
        Response(Response),
    }
}
