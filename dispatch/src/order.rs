//! An order, as a shop has it.

use bon::Builder;
use tnt_bindings::prelude::*;

use crate::fault::OrderFault;

/// A weight, which is always made with its unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Weight(Decimal);

/// A length, which is always made with its unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Length(Decimal);

#[allow(missing_docs)]
impl Weight {
    pub fn kg(value: impl Into<Decimal>) -> Self {
        Self(value.into())
    }

    pub fn g(value: impl Into<Decimal>) -> Self {
        Self(value.into().saturating_mul(dec!(0.001)))
    }

    pub fn lb(value: impl Into<Decimal>) -> Self {
        Self(value.into().saturating_mul(dec!(0.45359237)))
    }

    pub fn in_kg(self) -> Decimal {
        self.0
    }
}

#[allow(missing_docs)]
impl Length {
    pub fn m(value: impl Into<Decimal>) -> Self {
        Self(value.into())
    }

    pub fn cm(value: impl Into<Decimal>) -> Self {
        Self(value.into().saturating_mul(dec!(0.01)))
    }

    pub fn mm(value: impl Into<Decimal>) -> Self {
        Self(value.into().saturating_mul(dec!(0.001)))
    }

    pub fn inches(value: impl Into<Decimal>) -> Self {
        Self(value.into().saturating_mul(dec!(0.0254)))
    }

    pub fn in_m(self) -> Decimal {
        self.0
    }
}

/// One order. Its fields have the names of the columns of an orders file.
#[derive(Debug, Clone, PartialEq, Builder)]
#[builder(on(String, into))]
#[non_exhaustive]
pub struct Order {
    /// Your ID for it. An ID ships once, ever.
    #[builder(start_fn)]
    pub id: String,
    /// The receiver, or for a return the customer at whom it is collected.
    pub customer: Party,
    /// At least one.
    #[builder(into)]
    pub parcels: Vec<Parcel>,
    /// The default is the cheapest service.
    #[builder(default, into)]
    pub service: Carriage,
    /// Printed on the papers, and good for tracking. The default is the ID.
    pub reference: Option<String>,
    /// TNT's option codes, such as `HZ`.
    #[builder(default, into)]
    pub options: Vec<ServiceOption>,
    /// A note for the driver who delivers.
    pub instructions: Option<String>,
    /// The default is goods.
    #[builder(default = ConsignmentKind::Goods)]
    pub kind: ConsignmentKind,
    /// The default is out.
    #[builder(default)]
    pub direction: Direction,
    /// Of the items' values and the insured value.
    #[builder(into)]
    pub currency: Option<Currency>,
    /// The amount to insure.
    pub insured_value: Option<Decimal>,
    /// For the invoice, such as `DAP`.
    pub incoterms: Option<String>,
    /// It makes the order dangerous goods.
    pub un_number: Option<String>,
    /// For dangerous goods.
    pub packing_group: Option<String>,
    #[builder(skip)]
    pub(crate) source: Source,
}

/// Where an order stands in its file, and what could not be read there.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Source {
    /// The lines of the cells, by parcel, item and column name without the unit. A cell that is not listed is on the line of
    /// the first one of its parcel and item.
    pub cells: Vec<(Option<usize>, Option<usize>, &'static str, usize)>,
    /// The file's heading for each of those names.
    pub headings: std::sync::Arc<Vec<(&'static str, String)>>,
    pub faults: Vec<OrderFault>,
}

/// A sender or a customer. Give a company, a contact or both.
#[derive(Debug, Clone, Default, PartialEq, Eq, Builder)]
#[builder(on(String, into))]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Party {
    pub company: Option<String>,
    pub contact: Option<String>,
    /// A long street is wrapped.
    pub street: String,
    pub street2: Option<String>,
    pub city: String,
    pub province: Option<String>,
    pub postcode: Option<String>,
    /// A code such as `DE`, or an English name.
    pub country: String,
    /// The whole number, starting with `+` or `0`.
    pub phone: String,
    pub email: Option<String>,
    pub vat: Option<String>,
}

/// One or more parcels of the same size and weight.
#[derive(Debug, Clone, PartialEq, Eq, Builder)]
#[non_exhaustive]
pub struct Parcel {
    /// How many there are. The default is 1.
    #[builder(default = 1)]
    pub count: u32,
    /// Of one parcel, with its packing.
    pub weight: Weight,
    /// The length, the width and the height.
    pub size: [Length; 3],
    /// What all of them contain together. Customs needs this.
    #[builder(default, into)]
    pub items: Vec<Item>,
}

/// One line of an order.
#[derive(Debug, Clone, PartialEq, Eq, Builder)]
#[builder(on(String, into))]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Item {
    #[builder(start_fn)]
    pub name: String,
    pub quantity: Option<u32>,
    pub unit_value: Option<Decimal>,
    pub unit_weight: Option<Weight>,
    pub tariff_code: Option<String>,
    /// The country where it was made.
    pub origin: Option<String>,
}

/// How an order travels. A service's code converts into it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Carriage {
    /// The service with the lowest quote.
    #[default]
    Cheapest,
    /// This service.
    Service(Service),
}

/// Which way an order goes. You pay for both.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// To the customer.
    #[default]
    Out,
    /// From the customer to you, with a collection of its own.
    Return,
}

impl From<Service> for Carriage {
    fn from(service: Service) -> Self {
        Self::Service(service)
    }
}

impl From<&str> for Carriage {
    fn from(code: &str) -> Self {
        match code.trim().to_uppercase() {
            code if code == "CHEAPEST" => Self::Cheapest,
            code => Self::Service(code.into()),
        }
    }
}

impl Order {
    /// The items of all its parcels.
    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.parcels.iter().flat_map(|parcel| &parcel.items)
    }
}
