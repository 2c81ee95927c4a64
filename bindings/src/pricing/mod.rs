//! The messages of ExpressConnect Pricing, and of its town lookup.
//!
//! [`PriceCheck::for_consignment`] builds a price check for a Shipping consignment. [`Request::answers`] collects the
//! [`Quote`]s from the reply, and [`Quote::apply_to`] sets the chosen service on the consignment. A [`TownRequest`]
//! looks up how TNT spells a town's name.

mod answer;
mod for_pricing;
mod from_shipping;
pub(crate) mod generated;
mod reading;
mod rules;
mod service_errors;

pub use answer::{Answer, Quote};
pub(crate) use from_shipping::CONVERSION_RULES;
pub use from_shipping::{Conversion, Scope};
pub use generated::codes::pricing as codes;
pub use generated::*;

crate::runtime::source::messages::messages! {
    /// Any of the Pricing messages.
    requests {
        /// A price request.
        Request(Request),
        /// A town lookup.
        TownRequest(TownRequest),
    }
    replies {
        /// Prices, or the errors of either kind of request.
        Response(Response),
        /// The towns that a lookup found.
        TownResponse(TownResponse),
    }
}

impl Request {
    /// A request that uses the latest interface version.
    pub fn new(checks: impl IntoIterator<Item = PriceCheck>) -> Self {
        Self::builder().checks(Vec::from_iter(checks)).build()
    }
}

impl TownRequest {
    /// A lookup in one country, by town, by postcode or by both.
    pub fn new(country: impl Into<Country>, town: Option<&str>, postcode: Option<&str>) -> Self {
        let search = TownSearch::builder().country(country).maybe_town(town).maybe_postcode(postcode);
        Self::builder().search(search.build()).build()
    }
}
