//! Calls to the ExpressLabel service.

use tnt_bindings::Valid;
use tnt_bindings::label::{Message, Request, Response};
use tnt_bindings::services::AnyMessage;

use crate::client::Client;
use crate::services::query::{Credentials, Query, QueryError};
use crate::services::reply::Reply;

const LABEL: Query<Response> = Query {
    service: "label",
    name: "label",
    kind: "routing-label",
    path: "/expresslabel/documentation/getlabel",
    is_form: false,
    interpret: |message| match message {
        AnyMessage::Label(Message::Response(response)) => Some(Ok(response)),
        _ => None,
    },
    is_partial: |response| !response.faults.is_empty(),
};

impl Client {
    /// Asks ExpressLabel for the data of routing labels. This books nothing, and is retried if TNT reports an internal
    /// error.
    ///
    /// Some consignments can fail while others succeed, and TNT can reply with dummy data. [`Request::outcomes`] gives
    /// the outcome for each consignment.
    pub async fn label(
        &self,
        credentials: &Credentials,
        request: &Valid<Request>,
    ) -> Result<Reply<Response>, QueryError> {
        self.query(&LABEL, credentials, &**request).await
    }
}
