//! The format of `constraints.toml`, which `docs/constraints.md` describes.
//!
//! In this crate, "the table" is that file, and a "row" is its entry for one message, type, field or rule.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};

pub const FILE: &str = "constraints.toml";

const SHARED_FOLDER: &str = "common";

/// The format version of all three TOML files. A file without a `format` key has version 1.
const FORMAT: i64 = 1;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Table {
    /// The Rust module that contains the shared types. Only the shared table sets it.
    pub module: Option<String>,
    pub message: BTreeMap<String, MessageRow>,
    #[serde(rename = "type")]
    pub types: BTreeMap<String, TypeRow>,
    #[serde(rename = "enum")]
    pub enums: BTreeMap<String, ValueSet>,
    #[serde(rename = "code")]
    pub codes: BTreeMap<String, ValueSet>,
    #[serde(rename = "unit")]
    pub units: BTreeMap<String, UnitRow>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct UnitRow {
    pub mistaken: Vec<MistakenUnit>,
}

/// A smaller unit that people use by mistake, such as grams in place of kilograms.
#[derive(Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MistakenUnit {
    pub name: String,
    /// How many of this unit equal one of the correct unit.
    pub per: u32,
    /// From this value up, a number is more likely to be in this unit than to be too large.
    pub from: u32,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MessageRow {
    #[serde(rename = "type")]
    pub type_name: Option<String>,
    /// The name of the message type in JSON.
    pub json: Option<String>,
    /// Whether the service sends this message. A reply is read leniently.
    pub reply: bool,
    /// Another root tag that is accepted when the message is read.
    pub alias: Option<String>,
    /// A function that runs after reading. It corrects mistakes that the service's clients are known to make.
    pub after_reading: Option<String>,
    /// The error code for a message with a broken structure.
    pub malformed: Option<u16>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TypeRow {
    pub doc: Option<String>,
    pub module: Option<String>,
    pub roles: Vec<String>,
    /// Lets hand-written code add methods to the builder.
    pub extensible_builder: bool,
    pub field: BTreeMap<String, FieldRow>,
    pub rule: Vec<RuleRow>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct FieldRow {
    pub name: Option<String>,
    pub doc: Option<String>,
    #[serde(rename = "type")]
    pub type_name: Option<String>,
    pub format: Option<String>,
    pub role: Option<String>,
    pub default: Option<String>,
    pub unit: Option<String>,
    pub may_be_empty: bool,
    pub markup: bool,
    pub when_empty: Option<String>,
    /// Puts the fields of a group directly in its parent type. It applies only to replies.
    pub flatten: bool,
    pub call: Vec<RuleRow>,
    /// Every other key is a rule.
    #[serde(flatten)]
    pub rules: BTreeMap<String, toml::Value>,
}

#[derive(Default, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RuleRow {
    pub check: Option<String>,
    pub function: Option<String>,
    pub limit: Option<toml::Value>,
    pub warn_above: Option<toml::Value>,
    pub args: Vec<toml::Value>,
    /// One error code, or a list with a code for each of the type's roles.
    pub code: Option<toml::Value>,
    pub warn: bool,
    pub safeguard: bool,
    pub name: Option<String>,
    pub at: Option<String>,
    pub reads: Vec<String>,
    pub follows: Vec<String>,
    pub echoes: Option<String>,
    /// Describes what a `function` or `check` rule requires. The text is added to the field's documentation.
    pub doc: Option<String>,
    pub hint: Option<String>,
    pub when: Option<String>,
    pub advise: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ValueSet {
    pub doc: String,
    #[serde(default)]
    pub values: Vec<ValueRow>,
    /// Leaves `FromStr` to hand-written code.
    #[serde(default)]
    pub own_parse: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ValueRow {
    pub name: String,
    pub text: String,
    pub doc: String,
}

impl Table {
    pub fn read(folder: &Path) -> Result<Self> {
        Ok(read_toml(folder, FILE)?.unwrap_or_default())
    }

    /// Reads the shared table from the `common` folder next to a service's folder. It is empty if there is none.
    pub fn shared_beside(folder: &Path) -> Result<Self> {
        let shared = Self::read(&folder.join("..").join(SHARED_FOLDER))?;
        Ok(if shared.module.is_some() { shared } else { Self::default() })
    }

    /// The value set with this name, and whether it is open (`code`) or closed (`enum`).
    pub fn value_set(&self, name: &str) -> Option<(&ValueSet, bool)> {
        self.enums.get(name).map(|set| (set, false)).or_else(|| Some((self.codes.get(name)?, true)))
    }
}

/// Reads a TOML file and checks its format version. Returns `None` if the file does not exist.
pub fn read_toml<T: DeserializeOwned>(folder: &Path, file: &str) -> Result<Option<T>> {
    let text = match std::fs::read_to_string(folder.join(file)) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
        other => other.map_err(|error| Error::new(file, "", error))?,
    };
    let invalid = |mut error: toml::de::Error| {
        error.set_input(Some(&text));
        Error::new(file, "", error)
    };
    let mut document = toml::de::DeTable::parse(&text).map_err(invalid)?;
    if let Some(format) = document.get_mut().remove("format")
        && text[format.span()] != FORMAT.to_string()
    {
        return Err(Error::new(file, "format", format!("this generator reads format {FORMAT}; use a newer one")));
    }
    T::deserialize(toml::Deserializer::from(document)).map(Some).map_err(invalid)
}
