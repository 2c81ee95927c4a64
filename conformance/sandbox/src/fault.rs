//! The faults that can be injected, and the record of received calls.

use std::fmt;
use std::time::Duration;

use tnt_bindings::shipping::DocumentKind;

/// A kind of call, at which a fault can be injected.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// A new connection, before its TLS handshake. [`Fault::Stall`] delays it, and any other fault
    /// drops it.
    Connect,
    /// The submit of a Shipping request.
    Submit,
    /// `GET_RESULT`.
    Result,
    /// The fetch of a document.
    Document(DocumentKind),
    /// An ExpressLabel request.
    Label,
    /// A price request.
    Price,
    /// A town lookup.
    Towns,
    /// A tracking request.
    Track,
}

/// One way for a call to fail. Unless a variant says otherwise, the sandbox processes the call first. A client that
/// then retries would book twice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// Closes the connection without processing the call.
    DropBefore,
    /// Closes the connection without replying.
    DropAfter,
    /// Waits this long before replying.
    Stall(Duration),
    /// Sends half of the reply.
    Truncate,
    /// Replies with HTTP 500.
    Http500,
    /// Replies with HTTP 200 and a web page.
    HtmlPage,
    /// Replies "no data received", without processing the call.
    NoData,
    /// Replies that the request could not be stored.
    StorageError,
    /// On a submit, gives `SUCCESS=N` for each booking.
    FailBook,
    /// On a submit, gives `SUCCESS=N` for each hand-over.
    FailShip,
    /// In services other than Shipping, refuses the first consignment, the first price check or the search with this
    /// code.
    BrokenRule(u16),
    /// In services other than Shipping, replies that the service failed. ExpressLabel fails only the first consignment.
    ServiceFailure,
    /// Answers a label request with TNT's dummy label.
    TestLabel,
}

/// One call that the sandbox received.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Received {
    /// What kind of call it was.
    pub step: Step,
    /// The decoded `xml_in` field, or the raw body. `Debug` omits it, because it may contain a password or an access
    /// key.
    pub payload: String,
    /// The fault that was applied to the call.
    pub fault: Option<Fault>,
    /// The number of the call's connection, counting from 1.
    pub connection: u64,
}

impl fmt::Debug for Received {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Received")
            .field("step", &self.step)
            .field("fault", &self.fault)
            .field("connection", &self.connection)
            .finish_non_exhaustive()
    }
}
