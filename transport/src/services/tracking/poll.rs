//! Tracking with one answer for every number.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use tnt_bindings::tracking::{Consignment, Filter, Key, Request, Search};
use tnt_bindings::{Findings, Policy, Valid};

use crate::client::Client;
use crate::connection::cause::{Cause, CauseKind};
use crate::services::query::{Credentials, QueryError};

/// After this many requests fail in a row, the service counts as down, and the remaining requests are not sent.
const MAX_FAILURES_IN_A_ROW: usize = 5;

/// What a [`Search`] has found.
#[derive(Debug, Clone, Default)]
#[must_use]
#[non_exhaustive]
pub struct Poll {
    /// One answer for each number or reference, in the order of the search.
    pub answers: Vec<(Key, Answer)>,
    /// The consignments that match no number or reference in the search. A search by account returns all its
    /// consignments here.
    pub others: Vec<Consignment>,
    /// How many consignments were excluded by the filter, or by the country letters at the end of a number.
    pub left_out: usize,
    /// The errors that left a part of the search unanswered.
    pub failures: Vec<Arc<QueryError>>,
    /// Whether TNT has repeated a continuation key. If so, some consignments may be missing.
    pub is_cut_short: bool,
}

/// What is known of one number or reference.
#[derive(Debug, Clone)]
pub enum Answer {
    /// The matching consignments, at least one. TNT reuses numbers, so a consignment with public `access` may be
    /// another sender's.
    Found(Vec<Consignment>),
    /// TNT has no matching consignment, or the filter excluded them all.
    NotFound,
    /// There is no answer, because of this error.
    Unanswered(Arc<QueryError>),
}

impl Client {
    /// Sends a search's requests, and returns one answer for each number or reference. If one request fails, the
    /// answers of the others are kept. This returns an error only if the search is invalid, and then nothing is sent.
    ///
    /// Polling stops after a refused login, a failure with `Retry-After`, or five failed requests in a row. The
    /// remaining numbers are then unanswered, with the same error.
    ///
    /// What is not found is also looked for in the [domestic systems](Search::domestic_searches) that may have it.
    pub async fn poll(&self, credentials: &Credentials, search: &Search, filter: &Filter) -> Result<Poll, Findings> {
        let mut poll = self.poll_market(credentials, search, filter).await?;
        let missing = poll.answers.iter().filter(|(_, answer)| matches!(answer, Answer::NotFound));
        for domestic in search.domestic_searches(&Vec::from_iter(missing.map(|(key, _)| key))) {
            let mut more = self.poll_market(credentials, &domestic, filter).await?;
            let mut found: HashMap<String, Answer> =
                more.answers.into_iter().map(|(key, answer)| (key.given().to_owned(), answer)).collect();
            for (key, answer) in &mut poll.answers {
                found.remove(key.given()).into_iter().for_each(|domestic| *answer = domestic);
            }
            poll.others.append(&mut more.others);
            poll.failures.append(&mut more.failures);
            poll.left_out += more.left_out;
            poll.is_cut_short |= more.is_cut_short;
        }
        Ok(poll)
    }

    async fn poll_market(&self, credentials: &Credentials, search: &Search, filter: &Filter) -> Result<Poll, Findings> {
        let requests = search.validate(&Policy::without_clock())?;
        let mut keys_of = vec![Vec::new(); requests.len()];
        search.keys().iter().enumerate().for_each(|(position, key)| keys_of[key.request()].push((position, key)));
        let (mut poll, mut answers, mut failed_in_a_row) = (Poll::default(), Vec::new(), 0);
        for (request, keys) in requests.into_iter().zip(keys_of) {
            let must_stop = |last: &&Arc<QueryError>| {
                let must_wait = last.retry_after().is_some_and(|wait| !wait.is_zero());
                failed_in_a_row >= MAX_FAILURES_IN_A_ROW || must_wait || matches!(***last, QueryError::LoginRefused(_))
            };
            let (entries, failure) = match poll.failures.last().filter(must_stop) {
                Some(last) => (Vec::new(), Some(last.clone())),
                None => self.ask(credentials, request, &mut poll).await,
            };
            failed_in_a_row = if failure.is_some() { failed_in_a_row + 1 } else { 0 };
            let mut kept = vec![false; entries.len()];
            for &(position, key) in &keys {
                let answer = answer(key, &entries, filter, &mut kept);
                answers.push((position, key.clone(), answer.unwrap_or_else(|| poll.unanswered(key, failure.clone()))));
            }
            for (entry, _) in entries.into_iter().zip(kept).filter(|(entry, is_kept)| entry.is_found() && !is_kept) {
                let is_other = filter.matches(&entry) && !keys.iter().any(|(_, key)| key.names(&entry));
                if is_other { poll.others.push(entry) } else { poll.left_out += 1 }
            }
        }
        answers.sort_by_key(|&(position, ..)| position);
        poll.answers = answers.into_iter().map(|(_, key, answer)| (key, answer)).collect();
        Ok(poll)
    }

    async fn ask(
        &self,
        credentials: &Credentials,
        request: Valid<Request>,
        poll: &mut Poll,
    ) -> (Vec<Consignment>, Option<Arc<QueryError>>) {
        let (mut pages, mut entries) = (self.track(credentials, [request]), Vec::new());
        let failure = pages.append_to(&mut entries).await.err().map(Arc::new);
        poll.failures.extend(failure.clone());
        if pages.is_cut_short() {
            poll.is_cut_short = true;
            // The page that repeats its key may repeat its consignments too.
            let mut seen = HashSet::new();
            entries.retain(|entry| seen.insert(entry.clone()));
        }
        (entries, failure)
    }
}

impl Poll {
    /// Whether everything was answered.
    pub fn is_complete(&self) -> bool {
        self.failures.is_empty() && !self.is_cut_short
    }

    fn unanswered(&mut self, key: &Key, failure: Option<Arc<QueryError>>) -> Answer {
        Answer::Unanswered(failure.unwrap_or_else(|| {
            let cause = Cause::new(CauseKind::Unreadable, format!("TNT's reply does not mention {:?}", key.given()));
            self.failures.push_mut(Arc::new(QueryError::Failed(cause))).clone()
        }))
    }
}

/// The answer for `key`, or `None` if the entries do not mention it. Marks the entries that it returns in `kept`.
fn answer(key: &Key, entries: &[Consignment], filter: &Filter, kept: &mut [bool]) -> Option<Answer> {
    let by_letters = key.origin().into_iter().fold(Filter::default(), Filter::origin);
    let (mut found, mut is_mentioned) = (Vec::new(), false);
    for (entry, is_kept) in entries.iter().zip(kept) {
        let is_nameless_miss = !entry.is_found() && entry.number.is_none() && entry.reference.is_none();
        let is_named = key.names(entry);
        is_mentioned |= is_named || is_nameless_miss;
        if is_named && entry.is_found() && filter.matches(entry) && by_letters.matches(entry) {
            *is_kept = true;
            // If the search has one number in two formats, TNT returns its consignments twice.
            found.extend((!found.contains(entry)).then(|| entry.clone()));
        }
    }
    is_mentioned.then(|| if found.is_empty() { Answer::NotFound } else { Answer::Found(found) })
}
