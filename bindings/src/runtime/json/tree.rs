//! JSON as a tree that keeps what `serde_json::Value` loses: positions, repeated keys and the exact
//! digits of numbers.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

/// A value can take as little as two bytes of text, but about thirty times as much memory in the tree.
pub(super) const MAX_VALUES: usize = 2_500_000;

pub(super) struct Tree<'a> {
    offset: Option<u32>,
    pub json: Json<'a>,
}

pub(super) enum Json<'a> {
    Null,
    Boolean(bool),
    Number(Cow<'a, str>),
    Text(Cow<'a, str>),
    List(Box<[Tree<'a>]>),
    Object(Box<[(Cow<'a, str>, Tree<'a>)]>),
}

impl<'a> Tree<'a> {
    pub(super) fn new(offset: Option<usize>, json: Json<'a>) -> Self {
        Self { offset: offset.and_then(|offset| offset.try_into().ok()), json }
    }

    /// Builds a tree from any serde format. The tree has no positions.
    pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Tree<'static>, D::Error> {
        (&mut Builder { values: 0 }).deserialize(deserializer)
    }

    pub(super) fn offset(&self) -> Option<usize> {
        self.offset.map(|offset| offset as usize)
    }

    pub(super) fn get(&self, wanted: &str) -> Option<&Json<'a>> {
        let Json::Object(pairs) = &self.json else { return None };
        pairs.iter().find(|(key, _)| key == wanted).map(|(_, tree)| &tree.json)
    }
}

pub(super) fn too_many_values() -> String {
    format!("the JSON has more than {MAX_VALUES} values, which is the limit; split it")
}

/// Removes an exponent by moving the decimal point, so that `1e-05` is read exactly. A number with an extreme
/// exponent is returned unchanged, and is rejected later.
pub(super) fn without_exponent(number: &str) -> Cow<'_, str> {
    let shifted = number.split_once(['e', 'E']).and_then(|(mantissa, exponent)| {
        let exponent = exponent.parse::<i8>().ok()?;
        let (sign, mantissa) = mantissa.split_at(usize::from(mantissa.starts_with('-')));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let places = usize::from(exponent.unsigned_abs());
        Some(if exponent < 0 {
            let whole = format!("{whole:0>width$}", width = places + 1);
            let (whole, moved) = whole.split_at(whole.len() - places);
            format!("{sign}{whole}.{moved}{fraction}")
        } else {
            let fraction = format!("{fraction:0<places$}");
            let (moved, fraction) = fraction.split_at(places);
            format!("{sign}{whole}{moved}.{fraction}").trim_end_matches('.').to_owned()
        })
    });
    shifted.map_or(number.into(), Cow::Owned)
}

/// Builds a tree from a serde deserialiser, and counts its values.
struct Builder {
    values: usize,
}

impl<'de> DeserializeSeed<'de> for &mut Builder {
    type Value = Tree<'static>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        self.values += 1;
        if self.values > MAX_VALUES {
            return Err(de::Error::custom(too_many_values()));
        }
        deserializer.deserialize_any(self).map(|json| Tree::new(None, json))
    }
}

impl<'de> Visitor<'de> for &mut Builder {
    type Value = Json<'static>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a TNT message, or a part of one")
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(Json::Null)
    }

    fn visit_none<E>(self) -> Result<Self::Value, E> {
        Ok(Json::Null)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Self::Value, E> {
        Ok(Json::Boolean(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Self::Value, E> {
        Ok(Json::Number(value.to_string().into()))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Self::Value, E> {
        Ok(Json::Number(value.to_string().into()))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Self::Value, E> {
        let text = value.to_string();
        if text.trim_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count() > f64::DIGITS as usize {
            return Err(E::custom("this number has more digits than a float can store exactly; write it as a string"));
        }
        Ok(Json::Number(text.into()))
    }

    fn visit_str<E>(self, value: &str) -> Result<Self::Value, E> {
        Ok(Json::Text(value.to_owned().into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| list.next_element_seed(&mut *self).transpose()).collect::<Result<_, _>>().map(Json::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let mut pairs = Vec::new();
        while let Some(key) = object.next_key::<String>()? {
            pairs.push((key.into(), object.next_value_seed(&mut *self)?));
        }
        Ok(Json::Object(pairs.into()))
    }
}
