//! The columns of an orders file, and how a heading names one.

use tnt_bindings::prelude::*;

use crate::order::{Length, Weight};

/// What a column describes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Level {
    Order,
    Parcel,
    Item,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Column {
    /// Without its unit.
    pub name: &'static str,
    pub level: Level,
    pub unit: &'static str,
}

const OF_ORDER: [&str; 23] = [
    "order",
    "company",
    "contact",
    "street",
    "street2",
    "city",
    "province",
    "postcode",
    "country",
    "phone",
    "email",
    "vat",
    "reference",
    "service",
    "options",
    "instructions",
    "kind",
    "direction",
    "currency",
    "insured_value",
    "incoterms",
    "un_number",
    "packing_group",
];
const OF_PARCEL: [&str; 6] = ["parcel", "parcels", "parcel_weight", "length", "width", "height"];
const OF_ITEM: [&str; 6] = ["item", "quantity", "unit_value", "unit_weight", "tariff_code", "origin"];
/// Headings that must not be ignored unasked, after the column that they may be. `*` stands for any other letters.
const WEIGHTY: [(&str, &str); 8] = [
    ("street2", "house* huisn* hausn* street* address* apartment*"),
    ("postcode", "zip* postal*"),
    ("un_number", "un unno unnr unnum* uncode* adr *hazard* *hazmat* *danger* *gefahr* *lithium* *batter*"),
    ("direction", "return*"),
    ("insured_value", "insur*"),
    ("parcels", "*boxes* *packages* *parcels* *cartons* *colli"),
    ("currency", "*currenc* *valuta* *währung* devise"),
    ("a unit", "unit uom *weightunit* *lengthunit* *sizeunit* *dimensionunit* *dimensionsunit* unitof*"),
];
const WEIGHTS: [&str; 3] = ["kg", "g", "lb"];
const LENGTHS: [&str; 4] = ["cm", "m", "mm", "in"];

impl Column {
    fn all() -> impl Iterator<Item = Self> {
        let levels = [(Level::Order, &OF_ORDER[..]), (Level::Parcel, &OF_PARCEL), (Level::Item, &OF_ITEM)];
        let names = levels.into_iter().flat_map(|(level, names)| names.iter().map(move |&name| (level, name)));
        names.flat_map(|(level, name)| units_of(name).iter().map(move |&unit| Self { name, level, unit }))
    }

    /// `Ok(None)` is a column of the shop's own. The error is about a near miss, which would be ignored by mistake.
    pub(super) fn named(heading: &str) -> Result<Option<Self>, String> {
        let given = plain(heading);
        if let Some(column) = Self::all().find(|own| plain(&own.heading()) == given) {
            return Ok(Some(column));
        }
        let is_near = |own: &Self| {
            let (name, stem) = (plain(&own.heading()), plain(own.name));
            let lacks_unit = !own.unit.is_empty() && given.strip_prefix(&stem).is_some_and(|rest| rest.len() <= 6);
            lacks_unit || strsim::damerau_levenshtein(&given, &name) <= (name.len() + 1) / 5
        };
        match Self::all().filter(is_near).min_by_key(|own| strsim::damerau_levenshtein(&given, &plain(own.name))) {
            Some(near) if near.unit.is_empty() => Err(format!("it is nearly {}", near.name)),
            Some(near) => Err(format!(
                "it is nearly {}, which needs one of the units _{}",
                near.name,
                units_of(near.name).join(", _")
            )),
            None => match WEIGHTY.iter().find(|(_, patterns)| patterns.split(' ').any(|own| fits(&given, own))) {
                Some((name, _)) => Err(format!("it may be {name}, without which an order would ship wrongly")),
                None => Ok(None),
            },
        }
    }

    pub(super) fn heading(self) -> String {
        if self.unit.is_empty() { self.name.to_owned() } else { format!("{}_{}", self.name, self.unit) }
    }

    /// The usual heading for a name.
    pub(super) fn usual(name: &str) -> String {
        Self::all().find(|own| own.name == name).map_or_else(|| name.to_owned(), Self::heading)
    }

    pub(super) fn is_number(self) -> bool {
        !self.unit.is_empty() || ["parcels", "quantity", "unit_value", "insured_value"].contains(&self.name)
    }

    pub(super) fn weight(self, value: Decimal) -> Weight {
        match self.unit {
            "g" => Weight::g(value),
            "lb" => Weight::lb(value),
            _ => Weight::kg(value),
        }
    }

    pub(super) fn length(self, value: Decimal) -> Length {
        match self.unit {
            "m" => Length::m(value),
            "mm" => Length::mm(value),
            "in" => Length::inches(value),
            _ => Length::cm(value),
        }
    }
}

fn fits(heading: &str, pattern: &str) -> bool {
    let word = pattern.trim_matches('*');
    match (pattern.starts_with('*'), pattern.ends_with('*')) {
        (true, true) => heading.contains(word),
        (true, false) => heading.ends_with(word),
        (false, true) => heading.starts_with(word),
        (false, false) => heading == word,
    }
}

fn units_of(name: &str) -> &'static [&'static str] {
    match name {
        "parcel_weight" | "unit_weight" => &WEIGHTS,
        "length" | "width" | "height" => &LENGTHS,
        _ => &[""],
    }
}

/// A name without its case, spaces and punctuation.
pub(super) fn plain(name: &str) -> String {
    name.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
