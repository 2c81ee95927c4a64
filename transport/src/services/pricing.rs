//! Calls to the Pricing service and the town lookup.

use tnt_bindings::pricing::{BrokenRule, Message, Request, Response, TownRequest, TownResponse, codes};
use tnt_bindings::services::AnyMessage;
use tnt_bindings::{ServiceError, Valid};

use crate::client::Client;
use crate::services::query::{Credentials, Query, QueryError};
use crate::services::reply::Reply;

const PRICES: Query<Response> = Query {
    service: "pricing",
    name: "prices",
    kind: "prices",
    path: "/expressconnect/pricing/getprice",
    is_form: false,
    interpret: |message| match message {
        AnyMessage::Pricing(Message::Response(response)) => Some(failure_of_all(&response).map_or(Ok(response), Err)),
        _ => None,
    },
    is_partial: |response| {
        let has_failed = response.errors.as_ref().is_some_and(|errors| !errors.runtime_errors.is_empty());
        has_failed || response.broken_rules().iter().any(ServiceError::is_retryable)
    },
};

const TOWNS: Query<TownResponse> = Query {
    service: "pricing",
    name: "towns",
    kind: "towns",
    path: "/expressconnect/pricing/gettownpost",
    is_form: false,
    interpret: |message| match message {
        AnyMessage::Pricing(Message::TownResponse(response)) => Some(Ok(response)),
        AnyMessage::Pricing(Message::Response(response)) => {
            failure_of_all(&response).or_else(|| response.broken_rules().first().map(refusal)).map(Err)
        }
        _ => None,
    },
    is_partial: |_| false,
};

impl Client {
    /// Asks for prices. This creates nothing at TNT, and is retried if TNT reports an internal error.
    ///
    /// Some price checks can fail while others succeed: see [`Request::answers`].
    pub async fn prices(
        &self,
        credentials: &Credentials,
        request: &Valid<Request>,
    ) -> Result<Reply<Response>, QueryError> {
        self.query(&PRICES, credentials, &**request).await
    }

    /// Looks up towns and their postcodes.
    pub async fn towns(
        &self,
        credentials: &Credentials,
        request: &Valid<TownRequest>,
    ) -> Result<Reply<TownResponse>, QueryError> {
        self.query(&TOWNS, credentials, &**request).await
    }
}

/// The error that made the whole request fail, if the response has no price.
fn failure_of_all(response: &Response) -> Option<QueryError> {
    let errors = response.errors.as_ref().filter(|_| response.responses.is_empty())?;
    if errors.broken_rules.iter().any(|rule| rule.code() == Some(codes::LOGIN_REFUSED)) {
        return Some(QueryError::LoginRefused(codes::LOGIN_REFUSED.to_string()));
    }
    if let Some(error) = errors.parse_errors.first() {
        let message = error.text();
        return Some(QueryError::Refused { code: Some(codes::MALFORMED_REQUEST), message });
    }
    if let Some(error) = errors.runtime_errors.first() {
        return Some(QueryError::ServiceFailed(error.text()));
    }
    errors.broken_rules.iter().find(|rule| rule.is_error() && rule.rate_id.is_none()).map(refusal)
}

fn refusal(rule: &BrokenRule) -> QueryError {
    match rule.is_retryable() {
        true => QueryError::ServiceFailed(rule.to_string()),
        false => QueryError::Refused { code: rule.code(), message: rule.to_string() },
    }
}
