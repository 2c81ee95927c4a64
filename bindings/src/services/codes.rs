//! Error codes, across the services.

use std::str::FromStr;

use super::Api;
use crate::runtime::code::{Code, CodeFamily};
use crate::runtime::explanation::Explanation;
use crate::runtime::finding::quote;
use crate::runtime::value::ValueError;

impl Api {
    /// This service's code with this number, whether or not its catalogue lists it.
    pub fn code(self, number: u16) -> Code {
        Code::of(self.code_family(), number)
    }

    /// Parses a code in this service's format. The prefix and leading zeros are optional.
    pub fn parse_code(self, text: &str) -> Option<Code> {
        let prefix = self.code_family().map_or("", |family| family.prefix);
        let text = text.trim().to_ascii_uppercase();
        text.strip_prefix(prefix).unwrap_or(&text).parse().ok().map(|number| self.code(number))
    }

    fn code_family(self) -> Option<&'static CodeFamily> {
        self.code_tables().first()?.1.first()?.code.family
    }
}

impl Code {
    /// The service that the code belongs to.
    pub fn api(self) -> Api {
        self.family.and_then(|family| Api::named(family.service)).unwrap_or(Api::Shipping)
    }

    /// Looks up the code's meaning in the first of its service's [tables](Api::code_tables).
    ///
    /// Shipping's rating codes are in a second table, whose numbers overlap with the first. For a rating code, use
    /// [`CodeTable::explain`](crate::shipping::CodeTable::explain).
    pub fn explanation(self) -> Option<&'static Explanation> {
        self.api().code_tables().first()?.1.iter().find(|explanation| explanation.code == self)
    }
}

/// Parses `SERVICE:CODE`, as in `label:3003`, or a code alone. A code alone belongs to the first service that writes it
/// in exactly that format: `107` to Shipping, `P13` to Pricing and `0001` to Tracking.
impl FromStr for Code {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let code = match text.split_once(':') {
            Some((name, code)) => Api::named(name.trim()).and_then(|api| api.parse_code(code)),
            None => Api::ALL
                .iter()
                .filter_map(|api| api.parse_code(text))
                .find(|code| code.to_string().eq_ignore_ascii_case(text.trim())),
        };
        code.ok_or_else(|| ValueError(format!("{} is not an error code, such as 107 or label:3003", quote(text))))
    }
}

/// A Shipping code is serialised as a number, and any other code as text such as `pricing:P13`.
#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    use super::Code;

    #[derive(Serialize, Deserialize)]
    #[serde(untagged)]
    enum Stored {
        Number(u16),
        Text(String),
    }

    impl Serialize for Code {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let text = self.family.map(|family| Stored::Text(format!("{}:{self}", family.service)));
            text.unwrap_or(Stored::Number(self.get())).serialize(serializer)
        }
    }

    impl<'de> Deserialize<'de> for Code {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            match Stored::deserialize(deserializer)? {
                Stored::Number(number) => Ok(Self::new(number)),
                Stored::Text(text) => text.parse().map_err(de::Error::custom),
            }
        }
    }
}
