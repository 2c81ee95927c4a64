//! Code that covers all services: the list of services, their error codes, and a message of any service.

mod codes;
mod fixes;
mod generated;

use std::sync::LazyLock;

pub use generated::{AnyMessage, Api};

use crate::runtime::finding::{Finding, Findings};
use crate::runtime::read::rule;
use crate::runtime::source::Source;
use crate::runtime::validate::{Policy, Ruling};

/// Declares `Api` and `AnyMessage`. The xtask generates the list of services from the folders in `schemas`.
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
        #[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
        pub enum Api {
            $($(#[$gate])* #[doc = concat!("See [`crate::", stringify!($module), "`].")] $variant,)+
        }

        /// A message of any service.
        #[derive(Debug, Clone, PartialEq, Eq, Hash)]
        #[cfg_attr(not(feature = "exhaustive"), non_exhaustive)]
        #[allow(clippy::large_enum_variant)]
        pub enum AnyMessage {
            $($(#[$gate])* #[doc = concat!("A message of [`crate::", stringify!($module), "`].")]
            $variant($crate::$module::Message),)+
        }

        impl Api {
            /// The services whose Cargo features are enabled.
            pub const ALL: &'static [Self] = &[$($(#[$gate])* Self::$variant,)+];

            /// The service's name, which is also the name of its module, its feature and its folder of schemas.
            pub fn name(self) -> &'static str {
                match self { $($(#[$gate])* Self::$variant => stringify!($module),)+ }
            }

            /// The service's tables of error codes, each with its name. Validation uses the codes of the first table.
            pub fn code_tables(self) -> &'static [(&'static str, &'static [Explanation])] {
                match self { $($(#[$gate])* Self::$variant => $crate::$module::generated::codes::TABLES,)+ }
            }

            /// The names of the service's validation rules that a policy can waive.
            pub fn rule_names(self) -> Vec<&'static str> {
                match self { $($(#[$gate])* Self::$variant => $crate::$module::Message::rule_names(),)+ }
            }

            /// Validates the request in `source`, and returns its warnings.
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
            /// The service that the message belongs to.
            pub fn api(&self) -> Api {
                match self { $($(#[$gate])* Self::$variant(_) => Api::$variant,)+ }
            }

            /// Whether the message is a request, as opposed to a reply.
            pub fn is_request(&self) -> bool {
                match self { $($(#[$gate])* Self::$variant(message) => message.is_request(),)+ }
            }

            /// The paths in a reply that the schema does not describe, or whose values could not be read. Their content
            /// is kept as [`Extras`](crate::Extras).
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
    /// Detects which service the message in `source` belongs to.
    ///
    /// For XML, the root element decides. If two services use the same root, its children decide. For JSON, the
    /// `"message"` key decides, and the default is Shipping.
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
    /// Reads a message of any service, and also returns the warnings from reading it. [`Api::of`] detects the service.
    pub fn read(source: &Source<'_>) -> Result<(Self, Vec<Finding>), Findings> {
        Api::of(source)?.read(source)
    }
}

impl Policy {
    /// Waives a rule. [`Validate::rule_names`](crate::Validate::rule_names) lists the names. An unknown name causes the
    /// warning `unknown-rule`.
    pub fn allow_rule(self, name: impl Into<String>) -> Self {
        self.with_ruling(ruling(name.into(), true))
    }

    /// Makes a rule's warnings errors. If you both allow and deny a rule, the later call counts. An unknown name causes
    /// the error `unknown-rule`.
    pub fn deny_rule(self, name: impl Into<String>) -> Self {
        self.with_ruling(ruling(name.into(), false))
    }
}

fn ruling(rule: String, is_waived: bool) -> Ruling {
    static NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| rule_names().chain(rule::FAULTS).collect());
    Ruling { is_known: NAMES.contains(&rule.as_str()), rule, is_waived }
}

/// Every name that [`Policy::allow_rule`] and [`Policy::deny_rule`] take, for any service.
pub fn rule_names() -> impl Iterator<Item = &'static str> {
    let names = Api::ALL.iter().flat_map(|api| api.rule_names());
    #[cfg(feature = "label")]
    let names = names.chain(crate::label::CONVERSION_RULES);
    #[cfg(feature = "pricing")]
    let names = names.chain(crate::pricing::CONVERSION_RULES);
    names
}
