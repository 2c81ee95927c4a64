//! An order as the journal lists it.

use std::fmt;

use serde::{Deserialize, Serialize};
use tnt_bindings::prelude::*;

/// A consignment in the journal.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Entry {
    /// The journal's ID for it, for [`Journal::resolve`](super::Journal::resolve).
    pub id: String,
    /// Your ID for it, from [`Options::identify`](super::Options::identify).
    pub order_id: Option<String>,
    /// The name from [`Options::batch`](super::Options::batch).
    pub batch: Option<String>,
    /// Its CONREF.
    pub reference: Option<String>,
    /// Its CUSTOMERREF.
    pub customer_reference: Option<String>,
    /// Its number, once TNT has given one.
    pub number: Option<ConsignmentNumber>,
    /// The number of the consignment that it replaces. The papers with that number are void.
    pub replaces: Option<ConsignmentNumber>,
    /// The ship date that TNT has, or else the one that was last asked for.
    pub ship_date: Date,
    /// Its state.
    pub state: State,
    /// Whether its BOOK or its SHIP is done, or may be.
    pub is_collected: bool,
    /// Whether [`Journal::set_aside`](super::Journal::set_aside) has marked it.
    #[serde(default)]
    pub is_set_aside: bool,
    /// Its group.
    pub group: Option<GroupCode>,
    /// The receiver's company.
    pub receiver: Option<String>,
    /// The country where it is collected.
    pub origin: Country,
    /// The country where it is delivered.
    pub destination: Option<Country>,
    /// Its service.
    pub service: Option<Service>,
    /// Its total weight, in kilograms.
    pub weight: Option<Decimal>,
    /// TNT's estimate, without VAT, if RATE was asked for.
    pub price: Option<Amount>,
    /// The URL that it was sent to.
    pub endpoint: Option<String>,
    /// Where its documents are, as given to [`Options::folder`](super::Options::folder).
    pub folder: Option<String>,
    /// The [submission](super::Submission::id) that it was last part of.
    pub submission: String,
}

/// The state of a consignment.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum State {
    /// TNT may or may not have done what was asked.
    InDoubt,
    /// Its CREATE, BOOK or SHIP was refused, or was not sent.
    Incomplete,
    /// It is created, but neither booked nor shipped, so nobody will collect it yet.
    Unbooked,
    /// It is booked or shipped, as far as that was asked for. A price or a document may be missing.
    Done,
    /// The caller gave it up, or TNT forgot it and a new order replaced it.
    Abandoned,
    /// Its row in the store cannot be read.
    Damaged,
    /// It was not sent, because of a [`Conflict`](super::Conflict). Only a receipt has this state.
    Conflict,
}

impl State {
    /// Whether the consignment still needs attention, because it is neither done nor abandoned.
    pub fn is_open(self) -> bool {
        !matches!(self, Self::Done | Self::Abandoned)
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::InDoubt => "in doubt",
            Self::Incomplete => "incomplete",
            Self::Unbooked => "unbooked",
            Self::Done => "done",
            Self::Abandoned => "abandoned",
            Self::Damaged => "damaged",
            Self::Conflict => "conflict",
        })
    }
}

/// Such as `order-1 (GE123456785NL) to Example GmbH, for 2027-03-02`.
impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.order_id.as_ref().or(self.reference.as_ref()), &self.number, &self.group) {
            (Some(name), Some(number), _) => write!(f, "{name} ({number})")?,
            (Some(name), None, _) => f.write_str(name)?,
            (None, Some(number), _) => number.fmt(f)?,
            (None, None, Some(code)) => write!(f, "group {code}")?,
            (None, None, None) => f.write_str(&self.id)?,
        }
        if let Some(receiver) = &self.receiver {
            write!(f, " to {receiver}")?;
        }
        write!(f, ", for {}", self.ship_date)
    }
}
