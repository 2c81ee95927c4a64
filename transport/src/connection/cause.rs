//! Why one call failed.

use std::error::Error as StdError;
use std::fmt;
use std::time::Duration;

use bytes::Bytes;
use tnt_bindings::Code;

use crate::connection::pin::Pin;
use crate::connection::tls::PinMismatch;

pub(crate) type BoxError = Box<dyn StdError + Send + Sync>;

/// The underlying cause of an [`Error`](crate::Error). Its text and `Debug` output contain no secret.
pub struct Cause(Box<Details>);

struct Details {
    kind: CauseKind,
    message: String,
    reply: Option<Bytes>,
    partial_reply: Option<Bytes>,
    offered_pins: Vec<Pin>,
    retry_after: Option<Duration>,
    source: Option<BoxError>,
}

/// What kind of failure a [`Cause`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CauseKind {
    /// The name lookup, the connection or the proxy failed.
    Connect,
    /// The TLS handshake failed, usually because of the server's certificate.
    Tls,
    /// The certificate is valid, but no pin matches it.
    PinMismatch,
    /// A time limit was reached.
    Timeout,
    /// The connection broke.
    Interrupted,
    /// The HTTP status was not 200. A proxy that requires a login returns 407.
    Status(u16),
    /// The reply was above the size limit.
    TooLarge,
    /// The reply was not the message expected.
    Unreadable,
    /// TNT sent a `runtime_error`, which corresponds to this shipping error code.
    Service(Code),
}

impl Cause {
    pub(crate) fn new(kind: CauseKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details {
            kind,
            message,
            reply: None,
            partial_reply: None,
            offered_pins: Vec::new(),
            retry_after: None,
            source: None,
        }))
    }

    pub(crate) fn because(mut self, source: impl Into<BoxError>) -> Self {
        self.0.source = Some(source.into());
        self
    }

    pub(crate) fn with_reply(mut self, reply: Bytes) -> Self {
        self.0.reply = Some(reply);
        self
    }

    /// Applies `change` to the bytes that came from the server.
    pub(crate) fn map_replies(mut self, change: impl Fn(Bytes) -> Bytes) -> Self {
        self.0.reply = self.0.reply.take().map(&change);
        self.0.partial_reply = self.0.partial_reply.take().map(&change);
        self
    }

    pub(crate) fn with_partial_reply(mut self, bytes: Bytes) -> Self {
        self.0.partial_reply = (!bytes.is_empty()).then_some(bytes);
        self
    }

    pub(super) fn with_retry_after(mut self, wait: Option<Duration>) -> Self {
        self.0.retry_after = wait;
        self
    }

    pub(crate) fn connecting(host: &str, proxy: Option<&str>, error: BoxError) -> Self {
        // hyper-util does not export its tunnel's error type, so the error is identified by its text.
        let text = error.to_string();
        if let Some(proxy) = proxy.filter(|_| text.starts_with("tunnel error")) {
            let (kind, message) = if text.contains("authorization required") {
                (CauseKind::Status(407), format!("the proxy {proxy} answered HTTP 407; put its login in its URL"))
            } else if find_tls_error(&*error).is_some() {
                (CauseKind::Tls, format!("the TLS handshake with the proxy {proxy} failed"))
            } else {
                (CauseKind::Connect, format!("could not connect through the proxy {proxy}"))
            };
            return Self::new(kind, message).because(error);
        }
        let Some(tls) = find_tls_error(&*error) else {
            return Self::new(CauseKind::Connect, format!("could not connect to {host}")).because(error);
        };
        if let rustls::Error::InvalidCertificate(rustls::CertificateError::Other(other)) = tls
            && let Some(mismatch) = other.0.downcast_ref::<PinMismatch>()
        {
            let mut cause = Self::new(CauseKind::PinMismatch, mismatch.to_string());
            cause.0.offered_pins.clone_from(&mismatch.0);
            return cause;
        }
        Self::new(CauseKind::Tls, format!("the TLS handshake with {host} failed")).because(error)
    }

    /// The kind of failure.
    pub fn kind(&self) -> CauseKind {
        self.0.kind
    }

    /// The reply's bytes, if a complete reply arrived. They may quote the request or the access key.
    pub fn reply(&self) -> Option<&[u8]> {
        self.0.reply.as_deref()
    }

    /// The bytes that arrived before the reply was interrupted or timed out. They may contain a part of the access key.
    pub fn partial_reply(&self) -> Option<&[u8]> {
        self.0.partial_reply.as_deref()
    }

    /// How long the server asked you to wait, in a `Retry-After` header.
    pub fn retry_after(&self) -> Option<Duration> {
        self.0.retry_after
    }

    /// After a pin mismatch, the pins of the verified chain, from the leaf to the root.
    pub fn offered_pins(&self) -> &[Pin] {
        &self.0.offered_pins
    }
}

/// Finds a rustls error among the sources. `io::Error::source` skips the wrapped error, so this unwraps it explicitly.
pub(super) fn find_tls_error<'a>(error: &'a (dyn StdError + 'static)) -> Option<&'a rustls::Error> {
    let inner = match error.downcast_ref::<std::io::Error>().and_then(std::io::Error::get_ref) {
        Some(wrapped) => Some(wrapped as &(dyn StdError + 'static)),
        None => error.source(),
    };
    error.downcast_ref().or_else(|| find_tls_error(inner?))
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl fmt::Debug for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { kind, message, source, .. } = &*self.0;
        f.debug_struct("Cause")
            .field("kind", kind)
            .field("message", message)
            .field("source", source)
            .finish_non_exhaustive()
    }
}

impl StdError for Cause {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

/// An error with all of its causes, on one line.
pub(crate) fn with_sources(error: &(dyn StdError + 'static)) -> String {
    let chain = std::iter::successors(Some(error), |&error| error.source());
    chain.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}
