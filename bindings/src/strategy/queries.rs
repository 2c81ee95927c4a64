//! Valid requests of the services that book nothing, each about a shipment that the shop could send.

use proptest::prelude::*;

use super::Shop;
use crate::Policy;
#[cfg(feature = "pricing")]
use crate::Validate;
#[cfg(feature = "label")]
use crate::label;
#[cfg(feature = "pricing")]
use crate::pricing::{self, PriceCheck, Scope, TownRequest};
#[cfg(feature = "tracking")]
use crate::tracking::{self, Search};

impl Shop {
    /// ExpressLabel requests for one to three consignments.
    #[cfg(feature = "label")]
    pub fn label_requests(&self) -> BoxedStrategy<label::Request> {
        let plan = |request: crate::shipping::Request| {
            let shipped = request.batch.consignments.iter().filter_map(|consignment| {
                let (sender, details) = (request.batch.sender.clone(), consignment.details()?.clone());
                Some(label::Shipped::new(consignment.reference.clone(), "GE123456785NL".into(), sender, details))
            });
            let mut plan = label::Conversion::default().shorten().plan_shipped(shipped, &Policy::without_clock());
            plan.requests.pop().map(crate::Valid::into_inner)
        };
        self.requests().prop_filter_map("the route must have a label product", plan).boxed()
    }

    /// Price requests for one consignment, by its own service or by all.
    #[cfg(feature = "pricing")]
    pub fn price_requests(&self) -> BoxedStrategy<pricing::Request> {
        let scopes = proptest::sample::select(vec![Scope::AllServices, Scope::OrderedService]);
        let price = |(request, scope): (crate::shipping::Request, Scope)| {
            let check = PriceCheck::for_consignment(&request.batch.sender, &request.batch.consignments[0], scope, None);
            Some(pricing::Request::new([check.ok()?]).validate(&Policy::without_clock()).ok()?.into_inner())
        };
        (self.requests(), scopes).prop_filter_map("Pricing must be able to describe it", price).boxed()
    }

    /// Town requests for the destinations.
    #[cfg(feature = "pricing")]
    pub fn town_requests(&self) -> BoxedStrategy<TownRequest> {
        let look_up = |details: crate::shipping::Details| {
            let place = details.destination();
            TownRequest::new(&place.country, Some(&place.city), place.postcode.as_deref())
        };
        self.details().prop_map(look_up).boxed()
    }

    /// Tracking requests by reference or by account.
    #[cfg(feature = "tracking")]
    pub fn tracking_requests(&self) -> BoxedStrategy<tracking::Request> {
        let search = |(request, is_by_account): (crate::shipping::Request, bool)| {
            let (sender, references) =
                (&request.batch.sender, request.batch.consignments.iter().map(|own| &own.reference));
            let (country, date) = (&sender.origin().country, sender.collection.ship_date);
            let search = match sender.account.as_ref().filter(|_| is_by_account) {
                Some(account) => Search::account(account, country, date, date).proof_of_delivery(),
                None => Search::references(references),
            };
            search.validate(&Policy::without_clock()).ok()?.pop().map(crate::Valid::into_inner)
        };
        (self.requests(), any::<bool>()).prop_filter_map("the search must be valid", search).boxed()
    }
}
