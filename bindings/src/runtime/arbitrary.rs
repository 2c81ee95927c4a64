//! Generates arbitrary values from the description of their type.

use std::fmt::Debug;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::Union;
use rust_decimal::Decimal;

use crate::runtime::model::{Content, Field, Holder, Order, Place, Record, Shape, Trail, ViewMut, may_be_absent};
use crate::runtime::source::Element;
use crate::runtime::value::{Buffer, Format, Kind};

/// Any value that matches the schema of `T`. `any::<T>()` uses this strategy.
pub fn any_value<T: Element + Debug>() -> BoxedStrategy<T> {
    let build = |fields: Fields| {
        let mut value = T::blank();
        fill(&mut value, &fields);
        value
    };
    fields(T::type_shape(), &mut Trail::new(T::type_shape())).prop_map(build).boxed()
}

/// Text that is difficult to escape in XML and in form encoding. It has no leading or trailing whitespace.
pub fn awkward_text() -> BoxedStrategy<String> {
    const PIECES: &[&str] = &[
        "a",
        "Zz",
        "42",
        "&",
        "<",
        ">",
        "\"",
        "'",
        "]]>",
        "<![CDATA[",
        "<!--",
        "?>",
        "</A>",
        "&amp;",
        "&#10;",
        "%",
        "%20",
        "+",
        "=",
        ";",
        "a b",
        "a\nb",
        "a\r\nb",
        "é",
        "Köln",
        "Ωμέγα",
        "Жук",
        "中",
        "\u{1F4E6}",
        "\u{10FFFF}",
        "\\",
    ];
    vec(select(PIECES), 1..4).prop_map(|pieces| pieces.concat()).boxed()
}

/// The items of some of a type's fields, by field index.
type Fields = Vec<(usize, Vec<Item>)>;

#[derive(Debug, Clone)]
enum Item {
    /// A leaf value in its XML Schema format.
    Text(String),
    Record(Fields),
}

fn fields(shape: &'static Shape, trail: &mut Trail) -> BoxedStrategy<Fields> {
    let mut each = Vec::new();
    for (index, field) in shape.fields.iter().enumerate() {
        if trail.admits(field) {
            trail.enter(field, None);
            each.push((Just(index), items(field, trail)));
            trail.leave();
        }
    }
    if shape.order != Order::Choice {
        return each.boxed();
    }
    // All empty arms look the same in XML, and the reader picks the first arm that may be empty. So only that arm is
    // generated empty.
    let empty_arm = shape.fields.iter().position(may_be_absent);
    let is_distinct = move |(index, items): &(usize, Vec<Item>)| {
        empty_arm.is_none_or(|first| first == *index) || !is_empty(&shape.fields[*index], items)
    };
    Union::new(each).prop_filter("an empty arm", is_distinct).prop_map(|arm| vec![arm]).boxed()
}

/// Whether nothing is written for these items.
fn is_empty(field: &Field, items: &[Item]) -> bool {
    let Some(group) = field.shape().filter(|_| field.place == Place::Group) else {
        return items.is_empty() && field.min == 0;
    };
    items.iter().all(|item| {
        matches!(item, Item::Record(fields) if fields.iter().all(|(index, items)| is_empty(&group.fields[*index], items)))
    })
}

fn items(field: &'static Field, trail: &mut Trail) -> BoxedStrategy<Vec<Item>> {
    let item = match (field.content)() {
        Content::Record(shape) => fields(shape, trail).prop_map(Item::Record).boxed(),
        Content::Value(kind) => leaf(kind, field.format).prop_map(Item::Text).boxed(),
    };
    let is_container = field.place != Place::Attribute && matches!((field.content)(), Content::Record(_));
    let counts = match field.holder {
        Holder::One => 1..=1,
        Holder::Optional => usize::from(field.min > 0 && is_container && !field.nillable)..=1,
        Holder::List => field.min..=field.max.min(field.min + 2),
    };
    vec(item, counts).boxed()
}

fn leaf(kind: Kind, format: Format) -> BoxedStrategy<String> {
    let date = (1..=9999i16, 1..=12i8, 0..31i8).prop_map(|(year, month, day)| {
        let days = jiff::civil::date(year, month, 1).days_in_month();
        jiff::civil::date(year, month, day % days + 1).to_string()
    });
    let seconds = if matches!(format, Format::HourMinute | Format::CompactTime) { 0..1u8 } else { 0..60 };
    let time =
        (0..24u8, 0..60u8, seconds).prop_map(|(hour, minute, second)| format!("{hour:02}:{minute:02}:{second:02}"));
    match kind {
        Kind::Text | Kind::Secret => awkward_text(),
        Kind::Code => awkward_text().prop_map(|text| text.to_ascii_uppercase()).boxed(),
        Kind::Enum(names) => select(names).prop_map(str::to_owned).boxed(),
        Kind::Binary => select(&["AA==", "+/8=", "cGFyY2Vs"][..]).prop_map(str::to_owned).boxed(),
        Kind::Boolean => any::<bool>().prop_map(|flag| flag.to_string()).boxed(),
        Kind::Count => prop_oneof![0..100u32, any::<u32>()].prop_map(|count| count.to_string()).boxed(),
        Kind::Integer => any::<i64>().prop_map(|number| number.to_string()).boxed(),
        Kind::Decimal => (prop_oneof![0..10_000i64, any::<i64>()], 0..8u32)
            .prop_map(|(digits, scale)| Decimal::new(digits, scale).to_string())
            .boxed(),
        Kind::Date => date.boxed(),
        Kind::Time => time.boxed(),
        Kind::DateTime => (date, time).prop_map(|(date, time)| format!("{date}T{time}")).boxed(),
    }
}

fn fill(record: &mut dyn Record, fields: &Fields) {
    for (index, items) in fields {
        let Some(slot) = record.slot_mut(*index) else { continue };
        for item in items {
            match (slot.add(), item) {
                (ViewMut::Record(child), Item::Record(fields)) => fill(child, fields),
                (ViewMut::Value(value), Item::Text(text)) => {
                    // If parsing lost information, the tests would silently cover fewer values.
                    assert_eq!(value.parse(text, Format::Xsd), Ok(None));
                    assert_eq!(value.spell(Format::Xsd, &mut Buffer::new()), Ok(text.as_str()));
                }
                _ => unreachable!("items are made from the field they fill"),
            }
        }
    }
}
