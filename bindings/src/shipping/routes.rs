//! Convenience methods for a consignment: its origin, destination, collection time and details.

use jiff::civil::{DateTime, Time, time};

use super::{
    Address, Collection, Consignment, ConsignmentContent, ConsignmentKind, Country, Details, Sender, ServiceOption,
};
use crate::common::{Border, customs_border};

impl Address {
    pub(super) fn place(&self) -> (&Country, Option<&str>) {
        (&self.country, self.postcode.as_deref())
    }
}

impl Sender {
    /// Where the parcels are collected: the collection address, or else the sender's.
    pub fn origin(&self) -> &Address {
        self.collection.premises.as_ref().map_or(&self.address, |premises| &premises.address)
    }
}

impl Collection {
    /// When the parcels are ready: the start of the preferred window. Without a window, TNT assumes 09:00.
    pub fn starts_at(&self) -> DateTime {
        const ASSUMED_START: Time = time(9, 0, 0, 0);
        self.ship_date.to_datetime(self.preferred.from.unwrap_or(ASSUMED_START))
    }
}

impl Details {
    /// Where the parcels go: the delivery address, or else the receiver's.
    pub fn destination(&self) -> &Address {
        self.delivery.as_ref().map_or(&self.receiver.address, |premises| &premises.address)
    }

    /// Whether the consignment starts and ends in Great Britain, where services and paperwork differ.
    pub fn is_uk_domestic(&self, sender: &Sender) -> bool {
        sender.origin().country == "GB" && self.destination().country == "GB"
    }

    /// The customs border that the consignment's goods cross. Documents cross none.
    pub fn customs_border(&self, sender: &Sender) -> Option<Border> {
        customs_border(sender.origin().place(), self.destination().place())
            .filter(|_| self.kind == ConsignmentKind::Goods)
    }

    /// Whether the consignment is flagged as dangerous goods, or has a dangerous goods option.
    pub fn has_dangerous_goods(&self) -> bool {
        self.hazardous == Some(true) || self.options.iter().any(ServiceOption::is_dangerous_goods)
    }

    /// Whether the papers mark the consignment as dangerous goods. A UN number alone is enough for that.
    pub fn is_marked_dangerous(&self) -> bool {
        self.has_dangerous_goods() || crate::common::rules::given(&self.un_number).is_some()
    }
}

impl Consignment {
    /// A consignment with your reference. `content` is the [`Details`] of a new consignment, or the number of an
    /// existing one.
    pub fn new(reference: impl Into<String>, content: impl Into<ConsignmentContent>) -> Self {
        Self::builder().reference(reference).content(content).build()
    }

    /// The details, if this is a new consignment.
    pub fn details(&self) -> Option<&Details> {
        match &self.content {
            ConsignmentContent::Details(details) => Some(details),
            _ => None,
        }
    }

    /// Mutable access to the details, if this is a new consignment.
    pub fn details_mut(&mut self) -> Option<&mut Details> {
        match &mut self.content {
            ConsignmentContent::Details(details) => Some(details),
            _ => None,
        }
    }
}
