//! Reading a message whose kind is not known in advance.

use super::{ParseError, PrintDocument, Request, RuntimeError, ShipmentResult};
use crate::runtime::finding::{Finding, Findings};
use crate::runtime::source::{Element, Source};

macro_rules! messages {
    ($($(#[$doc:meta])* $variant:ident($type:ident),)+) => {
        /// Any of the Shipping messages.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant)]
        pub enum Message {
            $($(#[$doc])* $variant($type),)+
        }

        impl Message {
            /// Reads whichever message the source holds, with the warnings from reading it. XML is
            /// told by its root, and JSON by its `"message"` key, without which it is a request.
            pub fn read(source: &Source<'_>) -> Result<(Self, Vec<Finding>), Findings> {
                let index = source.identify(&[$($type::type_shape()),+])?;
                let readers: &[Reader] = &[$(|source| read_as(source, Self::$variant)),+];
                readers[index](source)
            }

            /// See [`Element::to_xml`].
            pub fn to_xml(&self) -> Result<String, Findings> {
                match self { $(Self::$variant(message) => message.to_xml(),)+ }
            }

            /// See [`Element::to_xml_pretty`].
            pub fn to_xml_pretty(&self) -> Result<String, Findings> {
                match self { $(Self::$variant(message) => message.to_xml_pretty(),)+ }
            }

            /// See [`Element::to_json`].
            #[cfg(feature = "serde")]
            pub fn to_json(&self) -> Result<String, Findings> {
                match self { $(Self::$variant(message) => message.to_json(),)+ }
            }
        }
    };
}

messages! {
    /// A request.
    Request(Request),
    /// A result.
    Result(ShipmentResult),
    /// TNT could not process a call.
    RuntimeError(RuntimeError),
    /// A request broke TNT's schema.
    ParseError(ParseError),
    /// The data of a label, consignment note, manifest or invoice.
    PrintDocument(PrintDocument),
}

type Reader = fn(&Source<'_>) -> Result<(Message, Vec<Finding>), Findings>;

impl Message {
    /// Reads whichever message the XML holds.
    pub fn from_xml(input: impl AsRef<[u8]>) -> Result<Self, Findings> {
        Self::read(&Source::xml(input.as_ref())?).map(|(message, _)| message)
    }
}

fn read_as<T: Element>(source: &Source<'_>, wrap: fn(T) -> Message) -> Result<(Message, Vec<Finding>), Findings> {
    let draft = source.read()?;
    let warnings = draft.findings().to_vec();
    Ok((wrap(draft.into_value()?), warnings))
}
