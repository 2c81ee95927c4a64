//! The options that change a routing label's content.

use serde::{Deserialize, Serialize};
use tnt_bindings::label::{Conversion, ProductCode};
use tnt_bindings::prelude::*;

use crate::args::RoutingArgs;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Choices {
    /// If several match a consignment, the last one is used.
    products: Vec<(Service, ProductCode)>,
    parcel_size: Option<[Decimal; 3]>,
    delivery_contact: bool,
    shorten: bool,
}

impl Choices {
    pub fn new(products: Vec<(Service, ProductCode)>, delivery_contact: bool, shorten: bool) -> Self {
        Self { products, parcel_size: None, delivery_contact, shorten }
    }

    pub fn of(args: &RoutingArgs) -> Self {
        let RoutingArgs { parcel_size, delivery_contact, shorten, .. } = *args;
        Self { products: args.product.clone(), parcel_size, delivery_contact, shorten }
    }

    pub fn add(&mut self, later: &Self) {
        self.products.retain(|product| !later.products.contains(product));
        self.products.extend(later.products.iter().cloned());
        self.parcel_size = later.parcel_size.or(self.parcel_size);
        self.delivery_contact |= later.delivery_contact;
        self.shorten |= later.shorten;
    }

    pub fn conversion(&self, args: &RoutingArgs) -> Conversion {
        if args.routing_label { self.for_all() } else { self.for_all().only_dangerous_goods() }
    }

    pub fn for_all(&self) -> Conversion {
        let mut conversion = Conversion::default();
        for (service, product) in &self.products {
            conversion = conversion.product(service, product.clone());
        }
        if let Some([length, width, height]) = self.parcel_size {
            conversion = conversion.parcel_size(length, width, height);
        }
        if self.delivery_contact {
            conversion = conversion.delivery_contact();
        }
        if self.shorten { conversion.shorten() } else { conversion }
    }
}
