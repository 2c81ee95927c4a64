//! Tracks the journal's entries, using what it knows to tell them from strangers' parcels with the same numbers.

use std::collections::BTreeMap;
use std::sync::Arc;

use tnt_bindings::prelude::*;
use tnt_bindings::tracking::{self, Access, Filter, Search};

use super::entry::Entry;
use super::order::{REPLY_DAYS, days_after};
use crate::client::Client;
use crate::services::query::Credentials;
use crate::services::tracking::poll::Answer;

/// A driver who comes regularly may take a parcel a little early.
const DAYS_EARLY: i64 = 3;

/// Where an entry's parcel is.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Tracked {
    /// The order.
    pub entry: Entry,
    /// TNT's answer, without other senders' consignments.
    pub answer: Answer,
}

impl Tracked {
    /// Whether it is held up, is past the day when it was due, or is still unknown to TNT after its ship date.
    pub fn is_late(&self, today: Date) -> bool {
        let is_late = |own: &tracking::Consignment| {
            let is_overdue = own.due_on().is_some_and(|due| due < today);
            !own.is_delivered() && (is_overdue || own.state() == tracking::State::Exception)
        };
        match &self.answer {
            Answer::Found(found) => found.iter().any(is_late),
            Answer::NotFound => self.entry.ship_date < today,
            Answer::Unanswered(_) => false,
        }
    }
}

impl Entry {
    /// Whether a consignment with this entry's number is this one. TNT reuses numbers.
    pub fn is_tracked_as(&self, consignment: &tracking::Consignment) -> bool {
        let days = days_after(self.ship_date, -DAYS_EARLY)..=days_after(self.ship_date, REPLY_DAYS);
        let mut filter = Filter::default().collected(days);
        filter = Some(&self.origin).filter(|own| own.is_known()).into_iter().fold(filter, Filter::origin);
        filter = self.destination.iter().filter(|own| own.is_known()).fold(filter, Filter::destination);
        if consignment.access != Some(Access::FULL) {
            filter = self.customer_reference.iter().fold(filter, Filter::reference);
        }
        filter.matches(consignment)
    }

    /// Whether TNT keeps it among its origin's domestic consignments.
    pub fn is_domestic(&self) -> bool {
        self.destination.as_ref() == Some(&self.origin)
            || self.number.as_ref().is_some_and(ConsignmentNumber::is_uk_domestic)
    }
}

pub(super) async fn track(
    client: &Client,
    credentials: &Credentials,
    entries: Vec<Entry>,
) -> Result<Vec<Tracked>, Findings> {
    let mut routes: BTreeMap<(String, bool), Vec<&ConsignmentNumber>> = BTreeMap::new();
    for entry in &entries {
        routes.entry((entry.origin.to_string(), entry.is_domestic())).or_default().extend(&entry.number);
    }
    let mut answers = BTreeMap::new();
    for (route, numbers) in routes.into_iter().filter(|(_, numbers)| !numbers.is_empty()) {
        let search =
            Some(&route.0).filter(|own| !own.is_empty()).into_iter().fold(Search::numbers(numbers), Search::origin);
        let search = if route.1 { search.domestic() } else { search };
        let poll = client.poll(credentials, &search, &Filter::default()).await?;
        answers.extend(poll.answers.into_iter().map(|(key, answer)| ((route.clone(), key.given().to_owned()), answer)));
    }
    let tracked = |entry: Entry| {
        let answer = match answers
            .get(&((entry.origin.to_string(), entry.is_domestic()), entry.number.as_ref()?.to_string()))?
        {
            Answer::Found(found) => {
                let own: Vec<_> = found.iter().filter(|own| entry.is_tracked_as(own)).cloned().collect();
                if own.is_empty() { Answer::NotFound } else { Answer::Found(own) }
            }
            Answer::NotFound => Answer::NotFound,
            Answer::Unanswered(cause) => Answer::Unanswered(Arc::clone(cause)),
        };
        Some(Tracked { entry, answer })
    };
    Ok(entries.into_iter().filter_map(tracked).collect())
}
