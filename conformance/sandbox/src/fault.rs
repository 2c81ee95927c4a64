//! What can be made to go wrong, and the record of what came in.

use std::fmt;
use std::time::Duration;

use tnt_bindings::shipping::DocumentKind;

/// A point in the exchange.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// A new connection, before its TLS handshake. [`Fault::Stall`] delays it, and any other fault
    /// drops it.
    Connect,
    /// A request.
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

/// One way for a call to go wrong. Unless it says otherwise, the sandbox acts on the call first,
/// which is the case that books twice if a client retries.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// Closes the connection without acting.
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
    /// Replies "no data received", without acting.
    NoData,
    /// Replies that the request could not be stored.
    StorageError,
    /// On a submit, gives `SUCCESS=N` for each booking.
    FailBook,
    /// On a submit, gives `SUCCESS=N` for each hand-over.
    FailShip,
    /// Outside Shipping, refuses the first consignment or price check, or the search, with this code.
    BrokenRule(u16),
    /// Outside Shipping, says that the service failed. ExpressLabel does so for the first consignment.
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
    /// The decoded `xml_in` field, or the bare body. It may hold a password or an access key, so `Debug` leaves it out.
    pub payload: String,
    /// The fault that it met.
    pub fault: Option<Fault>,
    /// Its connection, counting from 1.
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
