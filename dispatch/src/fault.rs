//! A finding about an order, in the order's own terms.

use std::fmt;

use serde::Serialize;
use tnt_bindings::{Finding, Segment};

use crate::check::NO_PRODUCT;
use crate::order::{Direction, Order};
use crate::wording::in_own_terms;

/// An error or a warning about an order or the settings.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct OrderFault {
    /// Whether it keeps the order from being sent.
    pub is_error: bool,
    /// The order's ID. It is `None` for the settings.
    pub order: Option<String>,
    /// The order's field, named as its column without a unit, or a setting such as `sender.city`. It may be empty.
    pub field: String,
    /// The position among the order's parcels, from 0.
    pub parcel: Option<usize>,
    /// The position among that parcel's items, from 0.
    pub item: Option<usize>,
    /// The line in the orders file, from 1.
    pub line: Option<usize>,
    /// The heading in the orders file.
    pub column: Option<String>,
    /// The name of the validation rule, for a waiver.
    pub rule: Option<&'static str>,
    /// What is wrong, and what to do.
    pub message: String,
}

/// Our name for the last field in a finding's path.
const NAMES: [(&str, &str); 24] = [
    ("street1", "street"),
    ("street3", "street2"),
    ("town", "city"),
    ("name", "contact"),
    ("dial_code", "phone"),
    ("telephone", "phone"),
    ("customer_reference", "reference"),
    ("delivery_instructions", "instructions"),
    ("special_instructions", "instructions"),
    ("insurance_value", "insured_value"),
    ("insurance_currency", "currency"),
    ("goods_value", "unit_value"),
    ("invoice_value", "unit_value"),
    ("invoice_description", "item"),
    ("description", "item"),
    ("articles", "item"),
    ("hazardous", "un_number"),
    ("total_weight", "parcel_weight"),
    ("weight", "parcel_weight"),
    ("total_volume", "length"),
    ("items", "parcels"),
    ("packages", "parcel"),
    ("product", "service"),
    ("ship_date", "date"),
];

/// Our name for a field of TNT's request, such as `details.packages[0].weight`.
pub(crate) fn own_name(path: &str) -> &str {
    match path.rsplit('.').next().unwrap_or_default().split('[').next().unwrap_or_default() {
        "weight" if path.contains("articles") => "unit_weight",
        "items" if path.contains("articles") => "quantity",
        "details" | "content" | "consignments" => "",
        last => NAMES.iter().find(|(theirs, _)| *theirs == last).map_or(last, |(_, ours)| ours),
    }
}

impl OrderFault {
    pub(crate) fn of_item(order: &Order, (parcel, item): (usize, usize), field: &str, message: String) -> Self {
        let (parcel, item) = (Some(parcel), Some(item));
        Self { is_error: true, field: field.to_owned(), parcel, item, message, ..Self::default() }.of(order)
    }

    pub(crate) fn error(order: &Order, field: &str, message: impl Into<String>) -> Self {
        Self { is_error: true, field: field.to_owned(), message: message.into(), ..Self::default() }.of(order)
    }

    /// Translates a finding about the Shipping or label request for this order.
    pub(crate) fn of_finding(finding: &Finding, order: &Order) -> Self {
        let segments = finding.field_segments();
        let names: Vec<&str> =
            segments.iter().filter_map(|own| if let Segment::Name(name) = own { Some(*name) } else { None }).collect();
        let index_of = |list: &str| match segments.iter().skip_while(|own| **own != Segment::Name(list)).nth(1) {
            Some(&Segment::Index(index)) => Some(index),
            _ => None,
        };
        let (parcel, item) = (index_of("packages").or(index_of("piece_lines")), index_of("articles"));
        let field = if finding.rule == NO_PRODUCT { "service" } else { own_name(&finding.field) };
        let has = |name: &str| names.contains(&name);
        let is_return = order.direction == Direction::Return;
        let section = match () {
            () if has("login") => Some("login"),
            () if has("premises") || (is_return && has("sender") && !has("batch")) => None,
            () if has("collection") => Some("collection"),
            () if has("sender") || (is_return && (has("receiver") || has("delivery"))) => Some("sender"),
            () => None,
        };
        let (is_error, message) = (finding.is_error(), in_own_terms(&finding.message));
        let fault = Self { is_error, parcel, item, rule: Some(finding.rule), message, ..Self::default() };
        match section {
            Some(section) => Self { field: format!("{section}.{field}"), ..fault },
            None => Self { field: field.to_owned(), ..fault }.of(order),
        }
    }

    fn of(self, order: &Order) -> Self {
        let cells = || order.source.cells.iter().filter(|cell| (cell.0, cell.1) == (self.parcel, self.item));
        let cell = cells().find(|cell| cell.2 == self.field).or(cells().next()).or(order.source.cells.first());
        let heading = order.source.headings.iter().find(|(name, _)| *name == self.field);
        Self {
            order: Some(order.id.clone()),
            line: cell.map(|cell| cell.3),
            column: heading.map(|own| own.1.clone()),
            ..self
        }
    }

    /// The line and the column, or else the field.
    pub fn place(&self) -> String {
        let column = self.column.as_ref().or(Some(&self.field).filter(|field| !field.is_empty()));
        let parts = match self.line {
            Some(line) => vec![Some(format!("line {line}")), column.map(|name| format!("column {name}"))],
            None => vec![
                self.parcel.map(|own| format!("parcel {}", own + 1)),
                self.item.map(|own| format!("item {}", own + 1)),
                column.cloned(),
            ],
        };
        Vec::from_iter(parts.into_iter().flatten()).join(", ")
    }
}

/// Such as `order 1001, line 2, column city: ...`.
impl fmt::Display for OrderFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.order.as_deref(), self.place()) {
            (None, place) => write!(f, "setting {place}")?,
            (Some(""), place) => f.write_str(&place)?,
            (Some(order), place) if place.is_empty() => write!(f, "order {order}")?,
            (Some(order), place) => write!(f, "order {order}, {place}")?,
        }
        write!(f, ": {}", self.message)
    }
}
