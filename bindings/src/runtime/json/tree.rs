//! JSON as a tree that keeps what `serde_json::Value` loses: positions, repeated keys and the exact
//! digits of numbers.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::runtime::read::{Fatal, MAX_DEPTH, rule};

/// An untyped element takes two levels of JSON, and any XML that is read must fit.
const MAX_JSON_DEPTH: usize = 2 * MAX_DEPTH + 8;

pub(super) struct Tree {
    pub offset: Option<usize>,
    pub json: Json,
}

pub(super) enum Json {
    Null,
    Boolean(bool),
    Number(String),
    Text(String),
    List(Vec<Tree>),
    Object(Vec<(String, Tree)>),
}

impl Tree {
    pub(super) fn parse(text: &str) -> Result<Self, Fatal> {
        let raw = serde_json::from_str(text).map_err(|error| malformed(text, 0, &error))?;
        Self::from_raw(raw, text, 0)
    }

    fn from_raw(raw: &RawValue, whole: &str, depth: usize) -> Result<Self, Fatal> {
        let text = raw.get();
        let offset = text.as_ptr().addr() - whole.as_ptr().addr();
        if depth > MAX_JSON_DEPTH {
            return Err(Fatal::too_deep(Some(offset)));
        }
        let fail = |error: serde_json::Error| malformed(text, offset, &error);
        let child = |raw: &RawValue| Self::from_raw(raw, whole, depth + 1);
        let json = match text.as_bytes().first() {
            Some(b'{') => {
                let Pairs::<&RawValue>(pairs) = serde_json::from_str(text).map_err(fail)?;
                Json::Object(pairs.into_iter().map(|(key, raw)| Ok((key, child(raw)?))).collect::<Result<_, _>>()?)
            }
            Some(b'[') => {
                let items: Vec<&RawValue> = serde_json::from_str(text).map_err(fail)?;
                Json::List(items.into_iter().map(child).collect::<Result<_, _>>()?)
            }
            Some(b'"') => Json::Text(serde_json::from_str(text).map_err(fail)?),
            Some(b'n') => Json::Null,
            Some(b't' | b'f') => Json::Boolean(text == "true"),
            _ => Json::Number(without_exponent(text)),
        };
        Ok(Self { offset: Some(offset), json })
    }

    pub(super) fn get(&self, wanted: &str) -> Option<&Json> {
        let Json::Object(pairs) = &self.json else { return None };
        pairs.iter().find(|(key, _)| key == wanted).map(|(_, tree)| &tree.json)
    }
}

/// Moves the point, so that `1e-05` is read exactly. An absurd exponent is left to be refused.
fn without_exponent(number: &str) -> String {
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
    shifted.unwrap_or_else(|| number.to_owned())
}

fn malformed(text: &str, base: usize, error: &serde_json::Error) -> Fatal {
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let offset = (line_start + error.column().saturating_sub(1)).min(text.len());
    let cause = error.to_string();
    let cause = cause.split(" at line ").next().unwrap_or_default();
    let message = match text.as_bytes().get(offset) {
        _ if error.is_eof() => "the JSON ends too early: it is truncated".to_owned(),
        Some(b'/') => "JSON has no comments; remove this one".to_owned(),
        Some(b'}' | b']') if text[..offset].trim_end().ends_with(',') => {
            "JSON allows no comma after the last item; remove the one before this".to_owned()
        }
        _ => format!("this is not well-formed JSON: {cause}"),
    };
    Fatal::new(rule::MALFORMED, Some(base + offset), message)
}

/// An object's entries, in order and with repeats.
struct Pairs<T>(Vec<(String, T)>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Pairs<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(PairsVisitor(PhantomData))
    }
}

struct PairsVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for PairsVisitor<T> {
    type Value = Pairs<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Pairs<T>, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Pairs)
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(JsonVisitor).map(|json| Self { offset: None, json })
    }
}

struct JsonVisitor;

impl<'de> Visitor<'de> for JsonVisitor {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a TNT message, or a part of one")
    }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_none<E>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Json, D::Error> {
        deserializer.deserialize_any(self)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Json, E> {
        Ok(Json::Boolean(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Json, E> {
        Ok(Json::Number(value.to_string()))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Json, E> {
        Ok(Json::Number(value.to_string()))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Json, E> {
        let text = value.to_string();
        if text.trim_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count() > f64::DIGITS as usize {
            return Err(E::custom("this number has more digits than a float holds exactly; write it as a string"));
        }
        Ok(Json::Number(text))
    }

    fn visit_str<E>(self, value: &str) -> Result<Json, E> {
        Ok(Json::Text(value.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Json, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect::<Result<_, _>>().map(Json::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Json, A::Error> {
        PairsVisitor(PhantomData).visit_map(map).map(|Pairs(pairs)| Json::Object(pairs))
    }
}
