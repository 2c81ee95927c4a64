//! The impls that all leaf types share. A leaf is a single value, such as a string, a number or a code.

use jiff::civil::{Date, DateTime, Time};
use rust_decimal::Decimal;

use crate::runtime::value::{Base64, Secret};

/// Lets a type that implements `Value` be a field.
#[doc(hidden)]
#[macro_export]
macro_rules! __leaf {
    ($type:ty, $blank:expr) => {
        const _: () = {
            use $crate::__private as rt;

            impl rt::Node for $type {
                fn content() -> rt::Content {
                    rt::Content::Value(rt::Value::kind(&<Self as rt::Node>::blank()))
                }
                fn blank() -> Self {
                    $blank
                }
                fn view(&self) -> rt::View<'_> {
                    rt::View::Value(self)
                }
                fn view_mut(&mut self) -> rt::ViewMut<'_> {
                    rt::ViewMut::Value(self)
                }
            }

            impl rt::Check for $type {
                #[inline]
                fn check(&self, cx: &mut rt::Context<'_>) {
                    rt::check_text(self, cx);
                }
                #[inline]
                fn is_blank(&self) -> bool {
                    rt::Value::is_blank_text(self)
                }
            }
        };
    };
}

__leaf!(String, String::new());
__leaf!(Secret, Secret::default());
__leaf!(bool, false);
__leaf!(u32, 0);
__leaf!(u64, 0);
__leaf!(i64, 0);
__leaf!(Base64, Base64::default());
__leaf!(Decimal, Decimal::ZERO);
__leaf!(Date, Date::MAX);
__leaf!(Time, Time::MIN);
__leaf!(DateTime, DateTime::MAX);

/// The impls that open codes and closed enums share. The type must have an `as_str` method.
#[doc(hidden)]
#[macro_export]
macro_rules! __text_like {
    ($type:ident, $blank:expr, $kind:expr, |$value:ident, $text:ident| $parse:expr) => {
        const _: () = {
            use $crate::__private as rt;

            rt::leaf!($type, $blank);
            rt::element_serde!($type);
            rt::leaf_yaserde!($type);

            impl AsRef<str> for $type {
                fn as_ref(&self) -> &str {
                    self.as_str()
                }
            }

            impl rt::Value for $type {
                fn kind(&self) -> rt::Kind {
                    $kind
                }
                fn parse(&mut self, $text: &str, _: rt::Format) -> Result<Option<rt::Correction>, rt::Fault> {
                    let $value = self;
                    $parse
                }
                fn spell<'a>(&'a self, _: rt::Format, _: &'a mut rt::Buffer) -> Result<&'a str, rt::Fault> {
                    Ok(self.as_str())
                }
                fn as_text(&self) -> Option<&str> {
                    Some(self.as_str())
                }
            }

            impl std::fmt::Display for $type {
                fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    f.pad(self.as_str())
                }
            }
        };
    };
}

/// The impls for an open code: a newtype that accepts any text. With `own_parse`, it omits `FromStr`.
#[doc(hidden)]
#[macro_export]
macro_rules! __open_code {
    ($type:ident) => {
        $crate::__open_code!($type, own_parse);

        impl std::str::FromStr for $type {
            type Err = std::convert::Infallible;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                Ok(Self::new(text))
            }
        }
    };
    ($type:ident, own_parse) => {
        impl $type {
            /// Accepts any text unchanged. Validation checks it later.
            pub fn new(text: impl Into<String>) -> Self {
                Self(std::borrow::Cow::Owned(text.into()))
            }

            /// The text.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl From<&str> for $type {
            fn from(text: &str) -> Self {
                Self::new(text)
            }
        }

        impl From<String> for $type {
            fn from(text: String) -> Self {
                Self::new(text)
            }
        }

        impl From<&String> for $type {
            fn from(text: &String) -> Self {
                Self::new(text)
            }
        }

        impl PartialEq<&String> for $type {
            fn eq(&self, text: &&String) -> bool {
                self.as_str() == text.as_str()
            }
        }

        impl From<&$type> for $type {
            fn from(code: &$type) -> Self {
                code.clone()
            }
        }

        impl PartialEq<&str> for $type {
            fn eq(&self, text: &&str) -> bool {
                self.as_str() == *text
            }
        }

        $crate::__text_like!($type, Self(std::borrow::Cow::Borrowed("")), rt::Kind::Code, |code, text| {
            *code = Self(rt::code_text(text));
            Ok(None)
        });
    };
}

/// The impls for a closed enum, which accepts only the listed texts.
#[doc(hidden)]
#[macro_export]
macro_rules! __closed_enum {
    ($type:ident: $($variant:ident = $name:literal),+) => {
        impl $type {
            /// The text that represents this value in XML and JSON.
            pub const fn as_str(&self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::ValueError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                $crate::__private::parse_text([$(Self::$variant),+][0], text)
            }
        }

        $crate::__text_like!($type, [$(Self::$variant),+][0], rt::Kind::Enum(&[$($name),+]), |value, text| {
            let (index, correction) = rt::parse_variant(text, &[$($name),+])?;
            *value = [$(Self::$variant),+][index];
            Ok(correction)
        });
    };
}
