//! Calls to the Tracking service, page by page.

pub mod poll;

use std::collections::{HashSet, VecDeque};

use tnt_bindings::services::AnyMessage;
use tnt_bindings::tracking::{Consignment, Message, Request, Response, codes};
use tnt_bindings::{MAX_INPUT_BYTES, Valid};

use crate::client::Client;
use crate::connection::cause::{Cause, CauseKind};
use crate::services::query::{Credentials, NO_REASON, Query, QueryError};
use crate::services::reply::Reply;

/// The maximum number of pages for one request. Without a limit, a server could keep the caller waiting for ever.
const MAX_PAGES: usize = 2_000;

const TRACK: Query<Response> = Query {
    service: "tracking",
    name: "track",
    kind: "track",
    path: "/expressconnect/track.do",
    is_form: true,
    interpret: |message| match message {
        AnyMessage::Tracking(Message::Response(response)) => Some(failure(&response).map_or(Ok(response), Err)),
        _ => None,
    },
    is_partial: |_| false,
};

/// The replies to some tracking requests. Nothing is sent until a page is asked for.
#[derive(Debug)]
#[must_use = "nothing is sent until a page is asked for"]
pub struct Pages {
    client: Client,
    credentials: Credentials,
    requests: VecDeque<Request>,
    /// The continuation keys that have been sent for the current request, which is the first in `requests`.
    keys: HashSet<String>,
    is_cut_short: bool,
}

impl Client {
    /// Tracks the consignments that these requests ask for. Use
    /// [`Search::validate`](tnt_bindings::tracking::Search::validate) to make the requests. [`poll`](Self::poll) does
    /// both steps, and gives an answer for each number.
    pub fn track(&self, credentials: &Credentials, requests: impl IntoIterator<Item = Valid<Request>>) -> Pages {
        let requests = requests.into_iter().map(Valid::into_inner).collect();
        Pages {
            client: self.clone(),
            credentials: credentials.clone(),
            requests,
            keys: HashSet::new(),
            is_cut_short: false,
        }
    }
}

impl Pages {
    /// The next page, or `None` after the last. A request's pages also end if TNT repeats a continuation key.
    ///
    /// After an error, or if this future is dropped, the next call asks for the same page again.
    pub async fn next_page(&mut self) -> Option<Result<Reply<Response>, QueryError>> {
        let request = self.requests.front_mut()?;
        if self.keys.len() == MAX_PAGES {
            return Some(Err(limit_exceeded(format!("TNT offers more than {MAX_PAGES} pages, which is the limit"))));
        }
        self.keys.extend(request.continuation_key.clone());
        let page = match self.client.query(&TRACK, &self.credentials, &*request).await {
            Ok(page) => page,
            Err(error) => return Some(Err(error)),
        };
        request.continuation_key = page.continuation_key.clone().filter(|key| !self.keys.contains(key));
        if request.continuation_key.is_none() {
            self.is_cut_short |= page.continuation_key.is_some();
            self.requests.pop_front();
            self.keys.clear();
        }
        Some(Ok(page))
    }

    /// Whether TNT has repeated a continuation key. If so, some consignments may be missing from the pages.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    /// The consignments from all pages, including the entries that say "not found". This fails at the first error, or
    /// if the pages add up to more than [`MAX_INPUT_BYTES`]. Read a larger result page by page.
    pub async fn consignments(mut self) -> Result<Vec<Consignment>, QueryError> {
        let mut consignments = Vec::new();
        self.append_to(&mut consignments).await.map(|()| consignments)
    }

    /// After an error, `consignments` keeps the pages that arrived before it.
    pub(crate) async fn append_to(&mut self, consignments: &mut Vec<Consignment>) -> Result<(), QueryError> {
        let mut size = 0;
        while let Some(page) = self.next_page().await.transpose()? {
            // An empty element needs far more memory than its XML text.
            size += page.bytes().len().max(page.consignments.len() * size_of::<Consignment>());
            if size > MAX_INPUT_BYTES {
                return Err(limit_exceeded(format!(
                    "the pages contain more than {} MiB, which is the limit",
                    MAX_INPUT_BYTES >> 20
                )));
            }
            consignments.append(&mut page.into_value().consignments);
        }
        Ok(())
    }
}

fn limit_exceeded(message: String) -> QueryError {
    QueryError::Failed(Cause::new(CauseKind::TooLarge, message))
}

fn failure(response: &Response) -> Option<QueryError> {
    response.errors.as_ref()?;
    let errors = response.all_errors();
    let has = |code| errors.iter().any(|error| error.code() == Some(code));
    let message = match errors.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ") {
        words if words.is_empty() => NO_REASON.to_owned(),
        words => words,
    };
    Some(if has(codes::LOGIN_REFUSED) {
        QueryError::LoginRefused(format!("error {}", codes::LOGIN_REFUSED))
    } else if has(codes::SERVER_FAILED) {
        QueryError::ServiceFailed(message)
    } else {
        QueryError::Refused { code: errors.iter().find_map(|error| error.code()), message }
    })
}
