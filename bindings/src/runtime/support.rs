//! The items that derived and generated code uses.

#[cfg(feature = "proptest")]
pub use proptest;
#[cfg(feature = "serde")]
pub use serde;
#[cfg(feature = "yaserde")]
pub use {xml as xml_rs, yaserde};

#[cfg(feature = "serde")]
pub use crate::runtime::json::{deserialize, serialize};
pub use crate::runtime::model::*;
pub use crate::runtime::syntax::printer::Printer;
pub use crate::runtime::validate::{Check, Context, Pattern, Rule, check_text, rules};
pub use crate::runtime::value::{
    Buffer, Correction, Fault, Format, Kind, Value, code_text, decimal_literal, parse_text, parse_variant,
};
#[cfg(feature = "yaserde")]
pub use crate::runtime::xml::adapter;
pub use crate::{
    __closed_enum as closed_enum, __element_proptest as element_proptest, __element_serde as element_serde,
    __element_yaserde as element_yaserde, __leaf as leaf, __leaf_yaserde as leaf_yaserde, __open_code as open_code,
};

/// Every name that a generated file uses.
pub mod generated {
    pub use std::borrow::Cow;

    pub use bon::Builder;
    pub use jiff::civil::{Date, DateTime, Time};
    pub use rust_decimal::Decimal;
    pub use tnt_derive::{Element, Validate, Value};

    pub use super::TypeVisitor;
    pub use crate::dec;
    pub use crate::runtime::code::Code;
    pub use crate::runtime::extras::Extras;
    pub use crate::runtime::value::{Base64, Secret};
}

/// Every name that a generated error catalogue uses.
pub mod catalogue {
    pub use crate::runtime::code::{Code, CodeFamily};
    pub use crate::runtime::explanation::{Checked, Explanation, explained};
}

// Each integration macro has an empty version for when its feature is off. Derived code therefore depends on this
// crate's features, and not on the features of the crate in which it is expanded.

#[doc(hidden)]
#[macro_export]
#[cfg(feature = "serde")]
macro_rules! __element_serde {
    ($type:ident) => {
        impl rt::serde::Serialize for $type {
            fn serialize<S: rt::serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                rt::serialize(self, serializer)
            }
        }
        impl<'de> rt::serde::Deserialize<'de> for $type {
            fn deserialize<D: rt::serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                rt::deserialize(deserializer)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "serde"))]
macro_rules! __element_serde {
    ($type:ident) => {};
}

#[doc(hidden)]
#[macro_export]
#[cfg(feature = "yaserde")]
macro_rules! __element_yaserde {
    ($type:ident) => {
        impl rt::yaserde::YaSerialize for $type {
            fn serialize<W: std::io::Write>(
                &self,
                writer: &mut rt::yaserde::ser::Serializer<W>,
            ) -> rt::yaserde::Result<()> {
                rt::adapter::serialize(self, writer)
            }
            fn serialize_attributes(
                &self,
                attributes: Vec<rt::xml_rs::attribute::OwnedAttribute>,
                namespace: rt::xml_rs::namespace::Namespace,
            ) -> rt::yaserde::Result<(Vec<rt::xml_rs::attribute::OwnedAttribute>, rt::xml_rs::namespace::Namespace)>
            {
                Ok((rt::adapter::with_attributes(self, attributes)?, namespace))
            }
        }
        impl rt::yaserde::YaDeserialize for $type {
            fn deserialize<R: std::io::Read>(
                reader: &mut rt::yaserde::de::Deserializer<R>,
            ) -> rt::yaserde::Result<Self> {
                rt::adapter::deserialize(reader)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "yaserde"))]
macro_rules! __element_yaserde {
    ($type:ident) => {};
}

#[doc(hidden)]
#[macro_export]
#[cfg(feature = "yaserde")]
macro_rules! __leaf_yaserde {
    ($type:ident) => {
        impl rt::yaserde::YaSerialize for $type {
            fn serialize<W: std::io::Write>(
                &self,
                writer: &mut rt::yaserde::ser::Serializer<W>,
            ) -> rt::yaserde::Result<()> {
                rt::adapter::serialize_leaf(self.as_str(), stringify!($type), writer)
            }
            fn serialize_attributes(
                &self,
                attributes: Vec<rt::xml_rs::attribute::OwnedAttribute>,
                namespace: rt::xml_rs::namespace::Namespace,
            ) -> rt::yaserde::Result<(Vec<rt::xml_rs::attribute::OwnedAttribute>, rt::xml_rs::namespace::Namespace)>
            {
                Ok((attributes, namespace))
            }
        }
        impl rt::yaserde::YaDeserialize for $type {
            fn deserialize<R: std::io::Read>(
                reader: &mut rt::yaserde::de::Deserializer<R>,
            ) -> rt::yaserde::Result<Self> {
                rt::adapter::deserialize_leaf(reader)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "yaserde"))]
macro_rules! __leaf_yaserde {
    ($type:ident) => {};
}

#[doc(hidden)]
#[macro_export]
#[cfg(feature = "proptest")]
macro_rules! __element_proptest {
    ($type:ident) => {
        impl rt::proptest::arbitrary::Arbitrary for $type {
            type Parameters = ();
            type Strategy = rt::proptest::strategy::BoxedStrategy<Self>;
            fn arbitrary_with((): ()) -> Self::Strategy {
                $crate::strategy::any_value()
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "proptest"))]
macro_rules! __element_proptest {
    ($type:ident) => {};
}

/// Visits every generated type, so that a test covers new types automatically.
pub trait TypeVisitor {
    fn visit<T: crate::runtime::source::Element + std::fmt::Debug + PartialEq + WithSerde + WithYaserde>(&mut self);
}

/// Declares a trait that requires the given bounds only when the feature is on.
macro_rules! bound_with_feature {
    ($name:ident, $feature:literal, $($bound:tt)+) => {
        #[cfg(feature = $feature)]
        pub trait $name: $($bound)+ {}
        #[cfg(feature = $feature)]
        impl<T: $($bound)+> $name for T {}
        #[cfg(not(feature = $feature))]
        pub trait $name {}
        #[cfg(not(feature = $feature))]
        impl<T> $name for T {}
    };
}

bound_with_feature!(WithSerde, "serde", serde::Serialize + serde::de::DeserializeOwned);
bound_with_feature!(WithYaserde, "yaserde", yaserde::YaSerialize + yaserde::YaDeserialize);
