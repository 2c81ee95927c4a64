//! Accessors for a tracked consignment.

use std::fmt;

use jiff::civil::{Date, Time};

use super::generated::codes::FAMILY;
use super::{Consignment, Country, Event, ReplyError, Response, Summary};
use crate::runtime::code::Code;
use crate::runtime::service_error::ServiceError;
use crate::runtime::value::Secret;

/// The state of a consignment, according to its [`Summary`].
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum State {
    /// On its way.
    InTransit,
    /// Delivered.
    Delivered,
    /// Something is wrong; see the events.
    Exception,
    /// TNT does not know the consignment, or does not know it yet.
    NotFound,
    /// The summary code is missing, or these bindings do not know it.
    Unknown(Option<Summary>),
}

impl Consignment {
    /// The summary code as an enum, for use in `match`.
    pub fn state(&self) -> State {
        match &self.summary {
            Some(code) if *code == Summary::IN_TRANSIT => State::InTransit,
            Some(code) if *code == Summary::DELIVERED => State::Delivered,
            Some(code) if *code == Summary::EXCEPTION => State::Exception,
            Some(code) if *code == Summary::NOT_FOUND => State::NotFound,
            other => State::Unknown(other.clone()),
        }
    }

    /// Returns `false` if this entry only says that TNT does not know a number or reference.
    pub fn is_found(&self) -> bool {
        self.summary != Some(Summary::NOT_FOUND)
    }

    /// Whether the summary says that the consignment was delivered.
    pub fn is_delivered(&self) -> bool {
        self.summary == Some(Summary::DELIVERED)
    }

    /// The sender's country.
    pub fn origin_country(&self) -> Option<&Country> {
        self.origin.as_ref()?.code.as_ref()
    }

    /// The day of collection.
    pub fn collected_on(&self) -> Option<Date> {
        self.collection_day.as_ref()?.date
    }

    /// The day of delivery.
    pub fn delivered_on(&self) -> Option<Date> {
        self.delivery_day.as_ref()?.date
    }

    /// The expected day of delivery. TNT gives it only for your own consignments.
    pub fn due_on(&self) -> Option<Date> {
        self.shipment.as_ref()?.due_day.as_ref()?.date
    }

    /// The link to the proof of delivery, without the line breaks that TNT may put in it. Anyone who has the link can
    /// open it, so keep it out of logs.
    pub fn proof_of_delivery_link(&self) -> Option<Secret> {
        Some(self.proof_of_delivery.as_ref()?.expose().split_whitespace().collect::<String>().into())
    }
}

impl Event {
    /// The date of the event, in the depot's local time.
    pub fn date(&self) -> Option<Date> {
        self.local_day.as_ref()?.date
    }

    /// The time of the event, in the depot's local time. Times at two depots cannot be compared.
    pub fn time(&self) -> Option<Time> {
        self.local_time.as_ref()?.time
    }
}

impl Response {
    /// The errors that explain why the request failed.
    pub fn all_errors(&self) -> &[ReplyError] {
        self.errors.as_ref().map_or(&[], |errors| &errors.items)
    }
}

impl ReplyError {
    /// The error code. [`Code::explanation`] gives its meaning.
    pub fn code(&self) -> Option<Code> {
        Some(Code::of(Some(FAMILY), self.code_text.as_deref()?.parse().ok()?))
    }
}

impl fmt::Display for ReplyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let code = self.code_text.as_ref().map(|code| format!("{code}: ")).unwrap_or_default();
        write!(f, "{code}{}", self.text())
    }
}
