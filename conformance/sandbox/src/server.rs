//! The TLS and HTTP server, and the faults at that level.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::thread::JoinHandle;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bytes::Bytes;
use http_body_util::{BodyExt, Either, Full, Limited};
use hyper::body::{Body, Frame, Incoming};
use hyper::header::{AUTHORIZATION, CONTENT_LENGTH, CONTENT_TYPE, HeaderValue, RETRY_AFTER};
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::TokioIo;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::oneshot;
use tokio_rustls::TlsAcceptor;

use crate::fault::{Fault, Received, Step};
use crate::query::{Query, Refusal};
use crate::recording::RecordedReply;
use crate::shipping::{self, Call};
use crate::state::{Shared, State};
use crate::{label, pricing, replay, towns, tracking};

pub(crate) const PATH: &str = "/expressconnect/shipping/ship";
/// Each path, with its first step, and whether its XML comes in a form.
const ROUTES: [(&str, Step, bool); 6] = [
    (PATH, Step::Submit, true),
    ("/", Step::Submit, true),
    ("/expresslabel/documentation/getlabel", Step::Label, false),
    ("/expressconnect/pricing/getprice", Step::Price, false),
    ("/expressconnect/pricing/gettownpost", Step::Towns, false),
    ("/expressconnect/track.do", Step::Track, true),
];
pub(crate) const FORM: &str = "application/x-www-form-urlencoded";

/// Percent-encoding can triple the largest request.
const MAX_BODY_BYTES: usize = 3 * tnt_bindings::MAX_INPUT_BYTES;

type Reply = Response<Either<Full<Bytes>, CutShort>>;

/// Serves until the sender is dropped.
pub(crate) fn spawn(
    listener: std::net::TcpListener,
    config: Arc<rustls::ServerConfig>,
    shared: Shared,
) -> io::Result<(oneshot::Sender<()>, JoinHandle<()>)> {
    let (stop, stopped) = oneshot::channel();
    let (report, started) = std::sync::mpsc::channel();
    // The runtime is created and dropped on this thread, so that the caller may be inside another runtime.
    let thread = std::thread::Builder::new().name("tnt-sandbox".to_owned()).spawn(move || {
        let served = tokio::runtime::Builder::new_current_thread().enable_all().build().and_then(|runtime| {
            runtime.block_on(async {
                tokio::spawn(accept(TcpListener::from_std(listener)?, config.into(), shared));
                drop(report.send(Ok(())));
                drop(stopped.await);
                Ok(())
            })
        });
        drop(report.send(served));
    })?;
    started.recv().map_err(io::Error::other)?.map(|()| (stop, thread))
}

async fn accept(listener: TcpListener, tls: TlsAcceptor, shared: Shared) {
    for connection in 1.. {
        match listener.accept().await {
            Ok((stream, _)) => {
                tokio::spawn(serve_counted(stream, connection, tls.clone(), shared.clone()));
            }
            // Out of file descriptors, most likely; closing connections will free some.
            Err(_) => tokio::time::sleep(std::time::Duration::from_millis(50)).await,
        }
    }
}

async fn serve_counted(stream: TcpStream, connection: u64, tls: TlsAcceptor, shared: Shared) -> io::Result<()> {
    shared.lock().open_connections += 1;
    let outcome = serve(stream, connection, tls, shared.clone()).await;
    shared.lock().open_connections -= 1;
    outcome
}

/// An error only ends this connection. The client is expected to notice it.
async fn serve(stream: TcpStream, connection: u64, tls: TlsAcceptor, shared: Shared) -> io::Result<()> {
    let fault = shared.lock().next_fault(Step::Connect);
    match fault {
        Some(Fault::Stall(time)) => tokio::time::sleep(time).await,
        Some(_) => return Ok(()),
        None => {}
    }
    stream.set_nodelay(true)?;
    let stream = TokioIo::new(tls.accept(stream).await?);
    let service = hyper::service::service_fn(|request| respond(request, connection, &shared));
    hyper::server::conn::http1::Builder::new().serve_connection(stream, service).await.map_err(io::Error::other)
}

async fn respond(request: Request<Incoming>, connection: u64, shared: &Shared) -> io::Result<Reply> {
    let Some(&(_, step, wants_form)) = ROUTES.iter().find(|(path, ..)| *path == request.uri().path()) else {
        return Ok(into_http(page(StatusCode::NOT_FOUND)));
    };
    let is_form = request.method() == Method::POST
        && request.headers().get(CONTENT_TYPE).is_some_and(|kind| kind.as_bytes().starts_with(FORM.as_bytes()));
    let login = basic_login(&request);
    let body = Limited::new(request.into_body(), MAX_BODY_BYTES).collect().await.map_err(io::Error::other)?.to_bytes();
    let payload = match wants_form {
        true => form_field(&body).filter(|_| is_form).unwrap_or_default(),
        false => String::from_utf8_lossy(&body).into_owned(),
    };
    let (fault, answer) = act(step, login, payload, connection, shared);
    if let Some(Fault::Stall(time)) = fault {
        tokio::time::sleep(time).await;
    }
    let answer = match fault {
        Some(Fault::DropBefore | Fault::DropAfter) => None,
        Some(Fault::HtmlPage) => Some(page(StatusCode::OK)),
        Some(Fault::Http500) => Some(page(StatusCode::INTERNAL_SERVER_ERROR)),
        Some(Fault::Truncate) => answer.map(truncated),
        _ => answer,
    };
    answer.map(into_http).ok_or_else(|| io::ErrorKind::ConnectionReset.into())
}

pub(crate) fn form_field(body: &[u8]) -> Option<String> {
    form_urlencoded::parse(body).find(|(name, _)| name == "xml_in").map(|(_, value)| value.into_owned())
}

fn basic_login(request: &Request<Incoming>) -> Option<(String, String)> {
    let token = request.headers().get(AUTHORIZATION)?.to_str().ok()?.strip_prefix("Basic ")?;
    let login = String::from_utf8(STANDARD.decode(token.trim()).ok()?).ok()?;
    login.split_once(':').map(|(username, password)| (username.to_owned(), password.to_owned()))
}

/// Processes a call. Returns its fault, and its reply if it gets one.
fn act(
    route: Step,
    login: Option<(String, String)>,
    payload: String,
    connection: u64,
    shared: &Shared,
) -> (Option<Fault>, Option<RecordedReply>) {
    let mut state = shared.lock();
    let step = if route == Step::Submit { Call::parse(&payload).step() } else { route };
    let fault = state.next_fault(step);
    let password = login.as_ref().map(|(_, password)| password.clone()).or_else(|| replay::password_in(&payload));
    let replay = state.replay.as_mut().filter(|_| fault != Some(Fault::DropBefore));
    let answer = match replay.map(|replay| replay.answer(&payload, &password.unwrap_or_default())) {
        None => Some(reply_for(route, simulate(route, login, &payload, fault, &mut state))),
        Some(Ok(recorded)) => recorded,
        Some(Err(reason)) if route == Step::Submit => {
            Some(reply_for(route, shipping::refusal(step, &reason).ok_or(Refusal::Failed)))
        }
        Some(Err(reason)) => Some(reply_for(route, Err(Refusal::Unreadable(reason)))),
    };
    state.received.push(Received { step, payload, fault, connection });
    (fault, answer)
}

fn simulate(
    route: Step,
    login: Option<(String, String)>,
    payload: &str,
    fault: Option<Fault>,
    state: &mut State,
) -> Result<String, Refusal> {
    let now = state.now();
    if route == Step::Submit {
        return shipping::answer(Call::parse(payload), fault, now, &mut state.store).ok_or(Refusal::Failed);
    }
    let login = login.filter(|(username, password)| state.store.accepts(username, password));
    let (username, _) = login.ok_or(Refusal::Login)?;
    let query = Query { xml: payload, username: &username, fault, now, store: &state.store };
    match route {
        Step::Label => label::answer(&query),
        Step::Price => pricing::answer(&query),
        Step::Towns => towns::answer(&query),
        Step::Track => tracking::answer(&query),
        Step::Connect | Step::Submit | Step::Result | Step::Document(_) => Err(Refusal::Failed),
    }
}

fn reply_for(route: Step, answer: Result<String, Refusal>) -> RecordedReply {
    match answer {
        // TNT also sends Shipping's XML with the content type of a form.
        Ok(text) => reply(StatusCode::OK, if route == Step::Submit { FORM } else { "text/xml" }, text),
        Err(Refusal::Failed) => page(StatusCode::INTERNAL_SERVER_ERROR),
        Err(Refusal::Login) => page(StatusCode::UNAUTHORIZED),
        Err(Refusal::Unreadable(reason)) => {
            reply(StatusCode::NOT_ACCEPTABLE, "text/plain", format!("Error 406: {reason}"))
        }
    }
}

fn page(status: StatusCode) -> RecordedReply {
    let html = "<!DOCTYPE html><html><head><title>Error</title></head><body><p>The sandbox cannot serve this.<br></body></html>";
    reply(status, "text/html", html.to_owned())
}

fn reply(status: StatusCode, content_type: &str, body: String) -> RecordedReply {
    let content_type = Some(content_type.to_owned());
    RecordedReply { status: status.as_u16(), content_type, retry_after: None, body: body.into(), is_complete: true }
}

fn truncated(mut reply: RecordedReply) -> RecordedReply {
    if reply.status == StatusCode::OK {
        reply.body.truncate(reply.body.len() / 2);
        reply.is_complete = false;
    }
    reply
}

fn into_http(reply: RecordedReply) -> Reply {
    let RecordedReply { status, content_type, retry_after, body, is_complete } = reply;
    // The client detects truncation because `Content-Length` is larger than the body.
    let length = body.len() + usize::from(!is_complete);
    let mut response = Response::new(match is_complete {
        true => Either::Left(body.into()),
        false => Either::Right(CutShort { part: Some(body.into()), is_flushed: false }),
    });
    *response.status_mut() = StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    for (name, value) in
        [(CONTENT_TYPE, content_type), (RETRY_AFTER, retry_after), (CONTENT_LENGTH, Some(length.to_string()))]
    {
        response.headers_mut().extend(value.and_then(|value| Some((name, HeaderValue::try_from(value).ok()?))));
    }
    response
}

/// A body that sends its part and then fails.
struct CutShort {
    part: Option<Bytes>,
    is_flushed: bool,
}

impl Body for CutShort {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        if let Some(part) = self.part.take() {
            return Poll::Ready(Some(Ok(Frame::data(part))));
        }
        // hyper flushes its buffer only when the body returns `Pending`.
        if !std::mem::replace(&mut self.is_flushed, true) {
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        Poll::Ready(Some(Err(io::ErrorKind::ConnectionReset.into())))
    }
}
