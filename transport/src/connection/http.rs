//! Makes one POST, and reports after a failure whether any of the request may have been sent.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use http_body_util::Full;
use hyper::body::Incoming;
use hyper::header::{AUTHORIZATION, CONTENT_TYPE, HOST, HeaderName, RETRY_AFTER, USER_AGENT};
use hyper::{Request, Response, StatusCode, Uri};
use tokio::sync::Semaphore;
use tokio::time::{Instant, timeout_at};

use super::body::{self, Ending};
use super::cause::{BoxError, Cause, CauseKind};
use super::config_error::ConfigError;
use super::connect::{Connection, Connector, Route};
use super::hooks::{Hook, Hooks};
use super::observation::Observation;
use super::post::Post;

const MAX_IDLE_CONNECTIONS: usize = 32;
const LONGEST_CALL: Duration = Duration::from_secs(365 * 86_400);
const MAX_IDLE_TIME: Duration = Duration::from_secs(20);

/// A client's connection settings, limits and hooks.
pub(crate) struct Settings {
    pub route: Route,
    pub connect_timeout: Duration,
    pub max_reply_bytes: usize,
    pub max_concurrent_calls: Option<usize>,
    pub hooks: Vec<Hook>,
}

pub(crate) struct Http {
    pub route: Route,
    pub connect_timeout: Duration,
    connector: Connector,
    max_reply_bytes: usize,
    /// One permit for each call that may run at the same time.
    permits: Semaphore,
    hooks: Option<Hooks>,
    idle: Mutex<Vec<(Connection, Instant)>>,
}

pub(crate) enum Failure {
    BeforeSending(Cause),
    AfterSending(Cause),
}

impl Failure {
    pub(crate) fn into_cause(self) -> Cause {
        let (Self::BeforeSending(cause) | Self::AfterSending(cause)) = self;
        cause
    }
}

impl Http {
    pub(crate) fn new(settings: Settings) -> Result<Self, ConfigError> {
        let Settings { route, connect_timeout, max_reply_bytes, max_concurrent_calls, hooks } = settings;
        if max_concurrent_calls == Some(0) {
            return Err(ConfigError("the limit on concurrent calls must be at least 1".to_owned()));
        }
        Ok(Self {
            connector: route.connector(None)?,
            route,
            connect_timeout,
            max_reply_bytes,
            permits: Semaphore::new(max_concurrent_calls.unwrap_or(usize::MAX).min(Semaphore::MAX_PERMITS)),
            hooks: (!hooks.is_empty()).then(|| Hooks::start(hooks)).transpose()?,
            idle: Mutex::default(),
        })
    }

    pub(crate) fn uri(&self) -> &Uri {
        &self.route.uri
    }

    /// `attempt` counts from 1.
    pub(crate) async fn post(&self, post: &Post, attempt: u32) -> Result<Bytes, Failure> {
        // The time limit starts after this wait. The semaphore is never closed, so the wait cannot fail.
        let permit = self.permits.acquire().await;
        let scheme = self.uri().scheme_str().unwrap_or_default();
        let url = format!("{scheme}://{}{}", self.route.authority(), post.path.unwrap_or(self.uri().path()));
        let mut observation = Observation::begin(self.hooks.as_ref(), post, url, attempt);
        let outcome = self.call(post, &mut observation).await;
        drop(permit);
        let was_sent = observation.exchange.was_sent;
        observation.finish(outcome.as_ref().err()).await;
        outcome.map_err(if was_sent { Failure::AfterSending } else { Failure::BeforeSending })
    }

    async fn call(&self, post: &Post, observation: &mut Observation<'_>) -> Result<Bytes, Cause> {
        let limit = post.timeout;
        let deadline = Instant::now() + limit.min(LONGEST_CALL);
        let idle = if post.may_reuse_connection { self.take_idle() } else { None };
        let mut connection = match idle {
            Some(connection) => connection,
            None => self.connector.connect(&self.route, limit.min(self.connect_timeout)).await?,
        };
        observation.exchange.was_sent = true;
        let timed_out = || Cause::new(CauseKind::Timeout, format!("no complete reply came within {limit:?}"));
        let sent = timeout_at(deadline, self.send(&mut connection, post)).await.map_err(|_| timed_out())?;
        let response = sent.map_err(|error| interrupted().because(error))?;
        let status = response.status();
        let retry_after = header(&response, RETRY_AFTER).and_then(parse_retry_after);
        observation.exchange.status = Some(status.as_u16());
        observation.exchange.content_type = header(&response, CONTENT_TYPE).map(str::to_owned);
        observation.exchange.retry_after = retry_after;

        let (bytes, ending) = body::receive(response.into_body(), self.max_reply_bytes, deadline, post.is_whole).await;
        observation.reply = bytes.clone();
        observation.exchange.is_complete = matches!(ending, Ending::Clean | Ending::Unterminated);
        let outcome = match ending {
            Ending::Clean => {
                self.keep_idle(connection);
                require_ok(status, bytes, retry_after)
            }
            Ending::Unterminated => require_ok(status, bytes, retry_after),
            Ending::Broken(error) => Err(interrupted().because(error).with_partial_reply(bytes)),
            Ending::TimedOut => Err(timed_out().with_partial_reply(bytes)),
            Ending::TooLarge => Err(Cause::new(
                CauseKind::TooLarge,
                format!("the reply is larger than {} bytes, which is the limit", self.max_reply_bytes),
            )),
        };
        outcome.map_err(|cause| cause.with_retry_after(retry_after))
    }

    async fn send(&self, connection: &mut Connection, post: &Post) -> Result<Response<Incoming>, BoxError> {
        let own_path = self.uri().path_and_query().map_or("/", |path| path.as_str());
        let (content_type, body) = post.encoded();
        let mut request = Request::post(post.path.unwrap_or(own_path))
            .header(HOST, self.route.authority())
            .header(CONTENT_TYPE, content_type)
            .header(USER_AGENT, concat!(env!("CARGO_PKG_NAME"), "/", env!("CARGO_PKG_VERSION")))
            .body(Full::new(body))?;
        request.headers_mut().extend(post.authorization.clone().map(|value| (AUTHORIZATION, value)));
        connection.ready().await?;
        Ok(connection.send_request(request).await?)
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

fn header(response: &Response<Incoming>, name: HeaderName) -> Option<&str> {
    response.headers().get(name)?.to_str().ok()
}

/// The header contains a number of seconds, or a date.
fn parse_retry_after(text: &str) -> Option<Duration> {
    if let Ok(seconds) = text.trim().parse() {
        return Some(Duration::from_secs(seconds));
    }
    let date = httpdate::parse_http_date(text).ok()?;
    Some(date.duration_since(SystemTime::now()).unwrap_or_default())
}

fn require_ok(status: StatusCode, body: Bytes, retry_after: Option<Duration>) -> Result<Bytes, Cause> {
    if status == StatusCode::OK {
        return Ok(body);
    }
    let note = match retry_after {
        _ if status.is_redirection() => ", and redirects are not followed".to_owned(),
        Some(wait) => format!(", and asks for a wait of {} seconds", wait.as_secs()),
        None => String::new(),
    };
    let message = format!("the server answered HTTP {status}{note}");
    Err(Cause::new(CauseKind::Status(status.as_u16()), message).with_reply(body))
}
