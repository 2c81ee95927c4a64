//! The enum of one service's messages.

use super::{Element, Source};
use crate::runtime::finding::{Finding, Findings};

/// Declares a service's `Message` enum. JSON without a `"message"` key is read as the first request type.
macro_rules! messages {
    (
        $(#[$doc:meta])*
        requests { $($(#[$request_doc:meta])* $request:ident($request_type:ident),)+ }
        replies { $($(#[$reply_doc:meta])* $reply:ident($reply_type:ident),)+ }
    ) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant)]
        pub enum Message {
            $($(#[$request_doc])* $request($request_type),)+
            $($(#[$reply_doc])* $reply($reply_type),)+
        }

        const _: () = {
            use $crate::runtime::finding::{Finding, Findings};
            use $crate::runtime::model::{Record, Shape};
            use $crate::runtime::source::messages::read_as;
            use $crate::runtime::source::{Element, Source, Validate};
            use $crate::runtime::validate::Policy;

            type Reader = fn(&Source<'_>) -> Result<(Message, Vec<Finding>), Findings>;
            type Checker = fn(&Source<'_>, &Policy) -> Result<Vec<Finding>, Findings>;

            impl Message {
                /// Reads any message of this service, and returns it with the reader's warnings. In XML, the root
                /// element decides the message type. In JSON, the `"message"` key decides it, and JSON without that
                /// key is a request.
                pub fn read(source: &Source<'_>) -> Result<(Self, Vec<Finding>), Findings> {
                    let readers: &[Reader] = &[
                        $(|source| read_as(source, Self::$request),)+
                        $(|source| read_as(source, Self::$reply),)+
                    ];
                    readers[source.identify(&Self::shapes())?](source)
                }

                /// Reads any message of this service from XML.
                pub fn from_xml(input: impl AsRef<[u8]>) -> Result<Self, Findings> {
                    Self::read(&Source::xml(input.as_ref())?).map(|(message, _)| message)
                }

                /// See [`Element::to_xml`].
                pub fn to_xml(&self) -> Result<String, Findings> {
                    match self {
                        $(Self::$request(message) => message.to_xml(),)+
                        $(Self::$reply(message) => message.to_xml(),)+
                    }
                }

                /// See [`Element::to_xml_pretty`].
                pub fn to_xml_pretty(&self) -> Result<String, Findings> {
                    match self {
                        $(Self::$request(message) => message.to_xml_pretty(),)+
                        $(Self::$reply(message) => message.to_xml_pretty(),)+
                    }
                }

                /// See [`Element::to_json`].
                #[cfg(feature = "serde")]
                pub fn to_json(&self) -> Result<String, Findings> {
                    match self {
                        $(Self::$request(message) => message.to_json(),)+
                        $(Self::$reply(message) => message.to_json(),)+
                    }
                }

                /// Whether the message is a request to TNT, and not a reply.
                pub fn is_request(&self) -> bool {
                    matches!(self, $(Self::$request(_))|+)
                }

                pub(crate) fn record(&self) -> &dyn Record {
                    match self {
                        $(Self::$request(message) => message,)+
                        $(Self::$reply(message) => message,)+
                    }
                }

                pub(crate) fn shapes() -> Vec<&'static Shape> {
                    vec![$($request_type::type_shape(),)+ $($reply_type::type_shape(),)+]
                }

                pub(crate) fn rule_names() -> Vec<&'static str> {
                    [$($request_type::rule_names(),)+].concat()
                }

                /// Reads and validates a request. A reply is read as the first request type, so that the reader
                /// reports the wrong message type.
                pub(crate) fn check(source: &Source<'_>, policy: &Policy) -> Result<Vec<Finding>, Findings> {
                    let checkers: &[Checker] = &[
                        $(|source, policy| Ok(source.read::<$request_type>()?.validate(policy)?.warnings().to_vec()),)+
                    ];
                    checkers.get(source.identify(&Self::shapes())?).unwrap_or(&checkers[0])(source, policy)
                }
            }
        };
    };
}

pub(crate) use messages;

pub(crate) fn read_as<T: Element, M>(source: &Source<'_>, wrap: fn(T) -> M) -> Result<(M, Vec<Finding>), Findings> {
    let draft = source.read()?;
    let warnings = draft.findings().to_vec();
    Ok((wrap(draft.into_value()?), warnings))
}
