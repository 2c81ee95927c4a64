//! What concerns every service: which there are, their codes, and a message of any of them.

mod codes;
mod fixes;
mod generated;

use std::sync::LazyLock;

pub use generated::{AnyMessage, Api};

use crate::runtime::finding::{Finding, Findings};
use crate::runtime::read::rule;
use crate::runtime::source::Source;
use crate::runtime::validate::Policy;

/// Declares `Api` and `AnyMessage`, from the list that the xtask makes of the folders in `schemas`.
macro_rules! services {
    ($($(#[$gate:meta])* $variant:ident($module:ident),)+) => {
        use $crate::runtime::explanation::Explanation;
        use $crate::runtime::finding::{Finding, Findings};
        use $crate::runtime::model::Shape;
        use $crate::runtime::source::Source;
        use $crate::runtime::support::TypeVisitor;
        use $crate::runtime::validate::Policy;

        /// One of TNT's services.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Api {
            $($(#[$gate])* #[doc = concat!("See [`crate::", stringify!($module), "`].")] $variant,)+
        }

        /// A message of any service.
        #[derive(Debug, Clone, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant)]
        pub enum AnyMessage {
            $($(#[$gate])* #[doc = concat!("One of [`crate::", stringify!($module), "`].")]
            $variant($crate::$module::Message),)+
        }

        impl Api {
            /// Those whose features are on.
            pub const ALL: &'static [Self] = &[$($(#[$gate])* Self::$variant,)+];

            /// The name of its module, its feature and its folder of schemas.
            pub fn name(self) -> &'static str {
                match self { $($(#[$gate])* Self::$variant => stringify!($module),)+ }
            }

            /// Its tables of error codes, by name. Validation raises those of the first.
            pub fn code_tables(self) -> &'static [(&'static str, &'static [Explanation])] {
                match self { $($(#[$gate])* Self::$variant => $crate::$module::generated::codes::TABLES,)+ }
            }

            /// The rules of its requests that a policy can waive.
            pub fn rule_names(self) -> Vec<&'static str> {
                match self { $($(#[$gate])* Self::$variant => $crate::$module::Message::rule_names(),)+ }
            }

            /// Validates the request that `source` holds, and returns its warnings.
            pub fn check(self, source: &Source<'_>, policy: &Policy) -> Result<Vec<Finding>, Findings> {
                match self { $($(#[$gate])* Self::$variant => $crate::$module::Message::check(source, policy),)+ }
            }

            #[doc(hidden)]
            pub fn visit_types(self, visitor: &mut impl TypeVisitor) {
                match self { $($(#[$gate])* Self::$variant => $crate::$module::visit_types(visitor),)+ }
            }

            pub(super) fn shapes(self) -> Vec<&'static Shape> {
                match self { $($(#[$gate])* Self::$variant => $crate::$module::Message::shapes(),)+ }
            }

            pub(super) fn read(self, source: &Source<'_>) -> Result<(AnyMessage, Vec<Finding>), Findings> {
                match self {
                    $($(#[$gate])* Self::$variant => $crate::$module::Message::read(source)
                        .map(|(message, warnings)| (AnyMessage::$variant(message), warnings)),)+
                }
            }
        }

        impl AnyMessage {
            /// Its service.
            pub fn api(&self) -> Api {
                match self { $($(#[$gate])* Self::$variant(_) => Api::$variant,)+ }
            }

            /// Whether it is sent to TNT, and is no reply.
            pub fn is_request(&self) -> bool {
                match self { $($(#[$gate])* Self::$variant(message) => message.is_request(),)+ }
            }

            /// The places in a reply that the schema does not describe, or whose values could not be read.
            /// Their content is kept as [`Extras`](crate::Extras).
            pub fn unknown_parts(&self) -> Vec<$crate::Path> {
                let record = match self { $($(#[$gate])* Self::$variant(message) => message.record(),)+ };
                $crate::runtime::unknown_parts::unknown_parts(record)
            }

            /// See [`Element::to_xml`](crate::Element::to_xml).
            pub fn to_xml(&self) -> Result<String, Findings> {
                match self { $($(#[$gate])* Self::$variant(message) => message.to_xml(),)+ }
            }

            /// See [`Element::to_xml_pretty`](crate::Element::to_xml_pretty).
            pub fn to_xml_pretty(&self) -> Result<String, Findings> {
                match self { $($(#[$gate])* Self::$variant(message) => message.to_xml_pretty(),)+ }
            }

            /// See [`Element::to_json`](crate::Element::to_json).
            #[cfg(feature = "serde")]
            pub fn to_json(&self) -> Result<String, Findings> {
                match self { $($(#[$gate])* Self::$variant(message) => message.to_json(),)+ }
            }
        }
    };
}

use services;

impl Api {
    /// Whose message `source` holds. XML is told by its root and, where two services share one, by its
    /// children. JSON is told by its `"message"` key, without which it is Shipping's.
    pub fn of(source: &Source<'_>) -> Result<Self, Findings> {
        let owned = Self::ALL.iter().flat_map(|&api| api.shapes().into_iter().map(move |shape| (api, shape)));
        let (apis, shapes): (Vec<_>, Vec<_>) = owned.unzip();
        Ok(apis[source.identify(&shapes)?])
    }

    /// The service with this [`name`](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|api| api.name() == name)
    }
}

impl AnyMessage {
    /// Reads whichever message the source holds, with the warnings from reading it; see [`Api::of`].
    pub fn read(source: &Source<'_>) -> Result<(Self, Vec<Finding>), Findings> {
        Api::of(source)?.read(source)
    }
}

impl Policy {
    /// Waives a rule; [`Validate::rule_names`](crate::Validate::rule_names) lists them. A name that no
    /// rule has draws the warning `unknown-rule`.
    pub fn allow_rule(self, name: impl Into<String>) -> Self {
        static NAMES: LazyLock<Vec<&str>> =
            LazyLock::new(|| Api::ALL.iter().flat_map(|api| api.rule_names()).chain(rule::FAULTS).collect());
        let name = name.into();
        let is_known = NAMES.contains(&name.as_str());
        self.with_waiver(name, is_known)
    }
}
