//! The format of `constraints.toml`.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};

pub const FILE: &str = "constraints.toml";

const SHARED_FOLDER: &str = "common";

/// The version of the three tables' formats. A table without `format` is version 1.
const FORMAT: i64 = 1;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Table {
    /// In the shared table: the Rust module that holds its types.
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

/// A smaller unit that people give by mistake.
#[derive(Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MistakenUnit {
    pub name: String,
    /// How many of it make one of the right unit.
    pub per: u32,
    /// The least value that is more likely to be in it than to be too large.
    pub from: u32,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MessageRow {
    #[serde(rename = "type")]
    pub type_name: Option<String>,
    pub json: Option<String>,
    pub reply: bool,
    /// Another root that it is read under.
    pub alias: Option<String>,
    /// A function that corrects what the service's clients are known to send.
    pub after_reading: Option<String>,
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
    /// Puts the fields of a reply's group straight into its parent.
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
    /// A number, or one for each of the type's roles.
    pub code: Option<toml::Value>,
    pub warn: bool,
    pub name: Option<String>,
    pub at: Option<String>,
    pub reads: Vec<String>,
    pub follows: Vec<String>,
    pub echoes: Option<String>,
    /// What a rule with a `function` or `check` demands, for the docs of its field.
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

    /// The table of shared types that lies beside a service's folder; empty if there is none.
    pub fn shared_beside(folder: &Path) -> Result<Self> {
        let shared = Self::read(&folder.join("..").join(SHARED_FOLDER))?;
        Ok(if shared.module.is_some() { shared } else { Self::default() })
    }

    /// The set of this name, and whether it is open.
    pub fn value_set(&self, name: &str) -> Option<(&ValueSet, bool)> {
        self.enums.get(name).map(|set| (set, false)).or_else(|| Some((self.codes.get(name)?, true)))
    }
}

/// Reads a table, if the folder has it.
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
