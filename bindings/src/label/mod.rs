//! The messages of ExpressLabel, which gives the data for the routing label that depots sort by.
//!
//! [`from_shipment`] makes the [`Request`]s for what Shipping created, and [`Request::outcomes`] says
//! what the [`Response`] did with each consignment. `tnt-paperwork` draws the labels.

mod fit;
mod from_shipping;
pub(crate) mod generated;
mod outcome;
mod pieces;
mod products;
mod reading;
mod rules;
mod service_errors;

pub use from_shipping::{Check, Conversion, Plan, Shipped, Unlabelled, from_shipment};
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
        /// Its reply.
        Response(Response),
    }
}
