//! Reading a message whose kind is not known in advance.

use super::{ParseError, PrintDocument, Request, RuntimeError, ShipmentResult};
use crate::runtime::source::messages::messages;

messages! {
    /// Any of the Shipping messages.
    requests {
        /// A request.
        Request(Request),
    }
    replies {
        /// A result.
        Result(ShipmentResult),
        /// TNT could not process a call.
        RuntimeError(RuntimeError),
        /// A request did not match TNT's schema.
        ParseError(ParseError),
        /// The data of a label, consignment note, manifest or invoice.
        PrintDocument(PrintDocument),
    }
}
