//! The parts of `--json` output that several commands share. Their field names are part of the command's interface.

use serde::Serialize;
use tnt_bindings::prelude::*;
use tnt_transport::journal::{Entry, State};

#[derive(Serialize)]
pub struct EntryJson {
    pub id: String,
    pub order: Option<String>,
    pub batch: Option<String>,
    pub reference: Option<String>,
    pub customer_reference: Option<String>,
    pub number: Option<ConsignmentNumber>,
    pub ship_date: Date,
    pub state: State,
    pub group_code: Option<GroupCode>,
    pub receiver: Option<String>,
    pub origin: Country,
    pub destination: Option<Country>,
    pub service: Option<Service>,
    pub weight: Option<String>,
    pub price: Option<AmountJson>,
    pub endpoint: Option<String>,
    pub folder: Option<String>,
    pub submission: String,
}

#[derive(Serialize)]
pub struct AmountJson {
    amount: String,
    currency: Option<Currency>,
}

impl From<&Entry> for EntryJson {
    fn from(entry: &Entry) -> Self {
        let entry = entry.clone();
        Self {
            id: entry.id,
            order: entry.order_id,
            batch: entry.batch,
            reference: entry.reference,
            customer_reference: entry.customer_reference,
            number: entry.number,
            ship_date: entry.ship_date,
            state: entry.state,
            group_code: entry.group,
            receiver: entry.receiver,
            origin: entry.origin,
            destination: entry.destination,
            service: entry.service,
            weight: entry.weight.map(|weight| weight.to_string()),
            price: entry.price.as_ref().map(AmountJson::from),
            endpoint: entry.endpoint,
            folder: entry.folder,
            submission: entry.submission,
        }
    }
}

impl From<&Amount> for AmountJson {
    fn from(amount: &Amount) -> Self {
        Self { amount: amount.value.to_string(), currency: amount.currency.clone() }
    }
}
