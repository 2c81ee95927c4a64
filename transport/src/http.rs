//! One form-encoded POST, and whether any of it can have left.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use bytes::Bytes;
use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::header::{CONTENT_TYPE, HOST, USER_AGENT};
use hyper::{Request, StatusCode, Uri};
use tokio::time::{Instant, timeout};

use crate::connect::{Connection, Connector};
use crate::{Cause, CauseKind};

const MAX_IDLE_CONNECTIONS: usize = 32;
const MAX_IDLE_TIME: Duration = Duration::from_secs(20);

pub(crate) struct Http {
    uri: Uri,
    connector: Connector,
    connect_timeout: Duration,
    max_reply_bytes: usize,
    idle: Mutex<Vec<(Connection, Instant)>>,
}

pub(crate) enum Failure {
    BeforeSending(Cause),
    AfterSending(Cause),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reuse {
    /// An idle connection may have died unnoticed, which would make a submit's outcome unknown.
    Never,
    IfIdle,
}

pub(crate) fn form(payload: &str) -> Bytes {
    form_urlencoded::Serializer::new(String::new()).append_pair("xml_in", payload).finish().into()
}

impl Http {
    pub(crate) fn new(uri: Uri, connector: Connector, connect_timeout: Duration, max_reply_bytes: usize) -> Self {
        Self { uri, connector, connect_timeout, max_reply_bytes, idle: Mutex::default() }
    }

    pub(crate) fn uri(&self) -> &Uri {
        &self.uri
    }

    pub(crate) async fn post(&self, form: Bytes, reuse: Reuse, limit: Duration) -> Result<Bytes, Failure> {
        let start = Instant::now();
        let idle = if reuse == Reuse::IfIdle { self.take_idle() } else { None };
        let connection = match idle {
            Some(connection) => connection,
            None => self.connect(limit.min(self.connect_timeout)).await.map_err(Failure::BeforeSending)?,
        };
        let timed_out = |_| Err(Cause::new(CauseKind::Timeout, format!("no complete reply came within {limit:?}")));
        timeout(limit.saturating_sub(start.elapsed()), self.send(connection, form))
            .await
            .unwrap_or_else(timed_out)
            .map_err(Failure::AfterSending)
    }

    async fn connect(&self, limit: Duration) -> Result<Connection, Cause> {
        match timeout(limit, self.connector.connect(&self.uri)).await {
            Ok(outcome) => outcome.map_err(|error| Cause::connecting(self.authority(), error)),
            Err(_) => {
                Err(Cause::new(CauseKind::Timeout, format!("no connection to {} within {limit:?}", self.authority())))
            }
        }
    }

    async fn send(&self, mut connection: Connection, form: Bytes) -> Result<Bytes, Cause> {
        let interrupted = || Cause::new(CauseKind::Interrupted, "the connection broke before the whole reply came");
        let request = Request::post(self.uri.path_and_query().map_or("/", |path| path.as_str()))
            .header(HOST, self.authority())
            .header(CONTENT_TYPE, "application/x-www-form-urlencoded")
            .header(USER_AGENT, concat!(env!("CARGO_PKG_NAME"), "/", env!("CARGO_PKG_VERSION")))
            .body(Full::new(form))
            .map_err(|error| interrupted().because(error))?;
        connection.ready().await.map_err(|error| interrupted().because(error))?;
        let response = connection.send_request(request).await.map_err(|error| interrupted().because(error))?;
        let status = response.status();
        let body =
            Limited::new(response.into_body(), self.max_reply_bytes).collect().await.map_err(|error| {
                match error.is::<LengthLimitError>() {
                    true => Cause::new(
                        CauseKind::TooLarge,
                        format!("the reply is larger than {} bytes, which is the limit", self.max_reply_bytes),
                    ),
                    false => interrupted().because(error),
                }
            })?;
        self.keep_idle(connection);
        let note = if status.is_redirection() { ", and redirects are not followed" } else { "" };
        match status {
            StatusCode::OK => Ok(body.to_bytes()),
            _ => {
                Err(Cause::new(CauseKind::Status(status.as_u16()), format!("the server answered HTTP {status}{note}"))
                    .with_reply(body.to_bytes()))
            }
        }
    }

    fn authority(&self) -> &str {
        self.uri.authority().map_or("", |authority| authority.as_str())
    }

    fn take_idle(&self) -> Option<Connection> {
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        idle.retain(|(connection, since)| !connection.is_closed() && since.elapsed() < MAX_IDLE_TIME);
        idle.pop().map(|(connection, _)| connection)
    }

    fn keep_idle(&self, connection: Connection) {
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        if idle.len() == MAX_IDLE_CONNECTIONS {
            idle.remove(0);
        }
        idle.push((connection, Instant::now()));
    }
}
