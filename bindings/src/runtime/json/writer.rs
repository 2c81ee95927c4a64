//! Serialises a value by walking its shape.

use serde::ser::{Error as _, Serialize, SerializeMap, Serializer};

use super::{EXTRAS_KEY, MESSAGE_KEY, extras};
use crate::runtime::finding::{Finding, Findings};
use crate::runtime::model::{Field, Holder, Node, Order, Record, Slot, View};
use crate::runtime::path::Path;
use crate::runtime::read::Syntax;
use crate::runtime::read::rule::UNWRITABLE;
use crate::runtime::value::{Buffer, Format, Kind};

pub fn serialize<T: Node, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    Item(value.view(), None).serialize(serializer)
}

pub(crate) fn write(record: &dyn Record) -> Result<String, Findings> {
    let json = serde_json::to_string_pretty(&Item(View::Record(record), None))
        .map_err(|error| Finding::error(UNWRITABLE, Path::default(), error.to_string()))?;
    // serde_json does not escape the C1 control characters, and a terminal would interpret them.
    let is_c1 = |character: char| character.is_control() && character > '~';
    if !json.contains(is_c1) {
        return Ok(json + "\n");
    }
    let mut escaped = String::with_capacity(json.len());
    for character in json.chars() {
        if is_c1(character) {
            escaped.push_str(&format!("\\u{:04x}", u32::from(character)));
        } else {
            escaped.push(character);
        }
    }
    Ok(escaped + "\n")
}

struct Item<'a>(View<'a>, Option<&'static Field>);

struct List<'a>(&'a dyn Slot, &'static Field);

impl Serialize for Item<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let value = match self.0 {
            View::Record(record) => return object(record, serializer),
            View::Value(value) => value,
        };
        let mut buffer = Buffer::new();
        let (format, key) = self.1.map_or((Format::Xsd, "the value"), |field| (Syntax::Json.format(field), field.key));
        let text =
            value.spell(format, &mut buffer).map_err(|fault| S::Error::custom(format!("{key} {}", fault.cause())))?;
        match value.kind() {
            Kind::Boolean => serializer.serialize_bool(text == "true"),
            Kind::Count | Kind::Integer => match text.parse() {
                Ok(number) => serializer.serialize_i64(number),
                Err(_) => serializer.serialize_u64(text.parse().map_err(S::Error::custom)?),
            },
            _ => serializer.serialize_str(text),
        }
    }
}

impl Serialize for List<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.items().map(|item| Item(item, Some(self.1))))
    }
}

fn object<S: Serializer>(record: &dyn Record, serializer: S) -> Result<S::Ok, S::Error> {
    let shape = record.shape();
    let mut map = serializer.serialize_map(None)?;
    if let Some(message) = shape.message {
        map.serialize_entry(MESSAGE_KEY, message)?;
    }
    for (index, field) in shape.fields.iter().enumerate() {
        let Some(slot) = record.slot(index) else { continue };
        // Without the key, a reader would use the default, or would find no arm of the choice.
        let needs_key = field.default.is_some() || shape.order == Order::Choice;
        match field.holder {
            _ if slot.count() == 0 && !needs_key => {}
            Holder::List => map.serialize_entry(field.key, &List(slot, field))?,
            _ => map.serialize_entry(field.key, &slot.items().next().map(|item| Item(item, Some(field))))?,
        }
    }
    if let Some(kept) = record.extras().filter(|kept| !kept.is_empty()) {
        map.serialize_entry(EXTRAS_KEY, &extras::pieces(kept))?;
    }
    map.end()
}
