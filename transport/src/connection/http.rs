//! One POST, and whether any of it can have left.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use bytes::Bytes;
use http_body_util::Full;
use hyper::body::Incoming;
use hyper::header::{AUTHORIZATION, CONTENT_TYPE, HOST, HeaderValue, USER_AGENT};
use hyper::{Request, Response, StatusCode, Uri};
use tokio::time::{Instant, timeout, timeout_at};

use crate::connection::body::{self, Ending, IsWhole};
use crate::connection::cause::{BoxError, Cause, CauseKind};
use crate::connection::connect::{Connection, Connector};

const MAX_IDLE_CONNECTIONS: usize = 32;
const LONGEST_CALL: Duration = Duration::from_secs(365 * 86_400);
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

/// What is sent.
#[derive(Clone)]
pub(crate) struct Post {
    /// `None` is the endpoint's own.
    pub path: Option<&'static str>,
    pub content_type: &'static str,
    pub authorization: Option<HeaderValue>,
    pub body: Bytes,
}

pub(crate) fn form(payload: &str) -> Post {
    let body = form_urlencoded::Serializer::new(String::new()).append_pair("xml_in", payload).finish().into();
    Post { path: None, content_type: "application/x-www-form-urlencoded", authorization: None, body }
}

impl Http {
    pub(crate) fn new(uri: Uri, connector: Connector, connect_timeout: Duration, max_reply_bytes: usize) -> Self {
        Self { uri, connector, connect_timeout, max_reply_bytes, idle: Mutex::default() }
    }

    pub(crate) fn uri(&self) -> &Uri {
        &self.uri
    }

    pub(crate) async fn post(
        &self,
        post: Post,
        reuse: Reuse,
        limit: Duration,
        is_whole: IsWhole,
    ) -> Result<Bytes, Failure> {
        let deadline = Instant::now() + limit.min(LONGEST_CALL);
        let idle = if reuse == Reuse::IfIdle { self.take_idle() } else { None };
        let mut connection = match idle {
            Some(connection) => connection,
            None => self.connect(limit.min(self.connect_timeout)).await.map_err(Failure::BeforeSending)?,
        };
        let timed_out = || Cause::new(CauseKind::Timeout, format!("no complete reply came within {limit:?}"));
        let response = match timeout_at(deadline, self.send(&mut connection, post)).await {
            Ok(outcome) => outcome.map_err(|error| Failure::AfterSending(interrupted().because(error)))?,
            Err(_) => return Err(Failure::AfterSending(timed_out())),
        };
        let status = response.status();
        let (bytes, ending) = body::receive(response.into_body(), self.max_reply_bytes, deadline, is_whole).await;
        let outcome = match ending {
            Ending::Clean => {
                self.keep_idle(connection);
                Ok(bytes)
            }
            Ending::Abandoned => Ok(bytes),
            Ending::Broken(error) => Err(interrupted().because(error).with_partial_reply(bytes)),
            Ending::TimedOut => Err(timed_out().with_partial_reply(bytes)),
            Ending::TooLarge => Err(Cause::new(
                CauseKind::TooLarge,
                format!("the reply is larger than {} bytes, which is the limit", self.max_reply_bytes),
            )),
        };
        outcome.and_then(|bytes| demand_ok(status, bytes)).map_err(Failure::AfterSending)
    }

    async fn connect(&self, limit: Duration) -> Result<Connection, Cause> {
        let (host, proxy) = (self.authority(), self.connector.proxy());
        let Ok(outcome) = timeout(limit, self.connector.connect(&self.uri)).await else {
            let route = proxy.map(|proxy| format!(" through the proxy {proxy}")).unwrap_or_default();
            return Err(Cause::new(CauseKind::Timeout, format!("no connection to {host}{route} within {limit:?}")));
        };
        outcome.map_err(|error| Cause::connecting(host, proxy, error))
    }

    async fn send(&self, connection: &mut Connection, post: Post) -> Result<Response<Incoming>, BoxError> {
        let own_path = self.uri.path_and_query().map_or("/", |path| path.as_str());
        let mut request = Request::post(post.path.unwrap_or(own_path))
            .header(HOST, self.authority())
            .header(CONTENT_TYPE, post.content_type)
            .header(USER_AGENT, concat!(env!("CARGO_PKG_NAME"), "/", env!("CARGO_PKG_VERSION")))
            .body(Full::new(post.body))?;
        request.headers_mut().extend(post.authorization.map(|value| (AUTHORIZATION, value)));
        connection.ready().await?;
        Ok(connection.send_request(request).await?)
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

fn interrupted() -> Cause {
    Cause::new(CauseKind::Interrupted, "the connection broke before the whole reply came")
}

fn demand_ok(status: StatusCode, body: Bytes) -> Result<Bytes, Cause> {
    if status == StatusCode::OK {
        return Ok(body);
    }
    let note = if status.is_redirection() { ", and redirects are not followed" } else { "" };
    let message = format!("the server answered HTTP {status}{note}");
    Err(Cause::new(CauseKind::Status(status.as_u16()), message).with_reply(body))
}
