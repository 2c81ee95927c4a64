//! Routing labels for the consignments in a receipt.

use tnt_bindings::Policy;
use tnt_bindings::label::{Conversion, Plan, Shipped};

use super::receipt::{OrderReceipt, Receipt};

impl Receipt {
    /// The label requests for each order that has a number, even if an earlier call created it. They describe the
    /// consignment as TNT has it, even if the current request differs. Each label's key is
    /// [`label_key`](Self::label_key).
    pub fn label_plan(&self, conversion: &Conversion, policy: &Policy) -> Plan {
        let shipped = |order: &'_ OrderReceipt| {
            let (key, number) = (self.label_key(order)?, order.number.clone()?);
            Some(match &order.created {
                Some(created) => Shipped::new(key, number, created.sender.clone(), created.details.clone()),
                None => Shipped::without_details(key, number),
            })
        };
        conversion.plan_shipped(self.orders.iter().filter_map(shipped), policy)
    }

    /// An order's CONREF, or its number if it has none or shares it with another order.
    pub fn label_key(&self, order: &OrderReceipt) -> Option<String> {
        let is_unique = self.orders.iter().filter(|other| other.reference == order.reference).count() == 1;
        order.reference.clone().filter(|_| is_unique).or_else(|| Some(order.number.as_ref()?.to_string()))
    }
}
