//! The intermediate representation: a description of the Rust items to generate.
//!
//! `constraints` builds it, and `emit` turns it into source code.

use std::collections::BTreeSet;

use crate::model::Occurs;
use crate::table::{self, MistakenUnit};

/// All the generated items of one service.
#[derive(Default)]
pub struct Module {
    /// In order of first use, with each type before the types that it contains.
    pub type_defs: Vec<TypeDef>,
    pub value_sets: Vec<ValueSet>,
    /// The shared types in use, by their Rust paths.
    pub imports: BTreeSet<String>,
    pub notices: Vec<String>,
    /// The rows that the table lacks, as TOML.
    pub missing_rows: String,
}

/// A struct, or an enum for a choice.
pub struct TypeDef {
    pub name: String,
    pub doc: String,
    /// The name of the file for this type, without `.rs`. Empty means `mod.rs`.
    pub file: String,
    /// The tag of the first element that has this type. `None` if the type was made for a group.
    pub tag: Option<String>,
    pub message: Option<Message>,
    /// The XML path of the type's first use, with a leading `/`.
    pub path: String,
    pub xml_paths: XmlPaths,
    pub body: Body,
}

/// The extra options of a root element's type. See [`table::MessageRow`].
pub struct Message {
    pub json: String,
    pub alias: Option<String>,
    pub after_reading: Option<String>,
    pub malformed: Option<u16>,
}

/// The XML paths at which a type or a field is used, each with a leading `/`.
///
/// Any two values compare equal, so that the paths do not affect a comparison of content.
#[derive(Default)]
pub struct XmlPaths(pub BTreeSet<String>);

impl PartialEq for XmlPaths {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The content of a type. It decides whether two XML paths can share the type.
#[derive(Default, PartialEq)]
pub struct Body {
    pub is_choice: bool,
    pub is_reply: bool,
    pub any_order: bool,
    pub extensible_builder: bool,
    pub fields: Vec<Field>,
    pub rules: Vec<Rule>,
}

/// A field of a struct, or a variant of a choice enum.
#[derive(PartialEq)]
pub struct Field {
    pub name: String,
    pub doc: String,
    pub node: XmlNode,
    pub item: ItemType,
    pub holder: Holder,
    /// Whether the element is written even when it has no value.
    pub always: bool,
    pub markup: bool,
    pub nillable: bool,
    /// The XML paths of the parent type at which this field exists.
    pub xml_paths: XmlPaths,
    pub when_empty: Option<String>,
    pub format: Option<String>,
    pub role: Option<String>,
    pub unit: Option<String>,
    pub mistaken_units: Vec<MistakenUnit>,
    pub default: Option<String>,
    /// The builder's default, as a Rust expression.
    pub builder_default: Option<String>,
    pub rules: Vec<Rule>,
}

/// The part of the XML that a field is read from and written to.
#[derive(Clone, PartialEq)]
pub enum XmlNode {
    Element(String),
    Attribute(String),
    Text,
    Group,
}

/// Whether a field's type is `T`, `Option<T>` or `Vec<T>`.
#[derive(Clone, Copy, PartialEq)]
pub enum Holder {
    One,
    Optional,
    List(Occurs),
}

/// A field's type, without its `Option` or `Vec`.
#[derive(PartialEq)]
pub struct ItemType {
    pub type_name: String,
    pub class: Class,
}

/// The kind of an [`ItemType`]. It decides which rules and builder options apply.
#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    /// `String`, `Secret` or an open [`ValueSet`].
    Text,
    Number,
    OtherValue,
    Struct,
    Choice,
}

/// One `#[validate]` attribute. `docs/constraints.md` explains the options.
#[derive(Default, Clone, PartialEq)]
pub struct Rule {
    pub kind: String,
    /// Rust literals. For a `call`, the function's path comes first.
    pub arguments: Vec<String>,
    /// The error code for each role. An empty role means every role.
    pub codes: Vec<(String, u16)>,
    pub warn: bool,
    pub safeguard: bool,
    pub name: Option<String>,
    pub at: Option<String>,
    pub reads: Vec<String>,
    pub follows: Vec<String>,
    pub echoes: Option<String>,
    pub doc: Option<String>,
    pub hint: Option<String>,
    pub when: Option<String>,
    pub advise: Option<String>,
}

/// A set of text values. A closed set becomes an enum. An open set accepts any text, and becomes a string wrapper with
/// a constant for each known value.
#[derive(PartialEq)]
pub struct ValueSet {
    pub name: String,
    pub doc: String,
    pub is_open: bool,
    pub own_parse: bool,
    pub values: Vec<Value>,
}

#[derive(PartialEq)]
pub struct Value {
    pub name: String,
    pub text: String,
    pub doc: String,
}

impl Body {
    pub fn all_rules(&self) -> impl Iterator<Item = &Rule> {
        self.fields.iter().flat_map(|field| &field.rules).chain(&self.rules)
    }

    /// Whether the type can derive `Default`, because an empty value of it makes sense.
    pub fn has_default(&self) -> bool {
        !self.is_choice
            && self.fields.iter().all(|field| {
                !field.is_required_by_builder() && field.holder != Holder::One && field.builder_default.is_none()
            })
    }
}

impl Field {
    /// Whether the caller must set this field before calling `build`.
    pub fn is_required_by_builder(&self) -> bool {
        self.builder_default.is_none()
            && match self.holder {
                Holder::One => !self.always,
                Holder::Optional => {
                    self.rules.iter().any(|rule| rule.kind == "required" && !rule.warn && rule.when.is_none())
                }
                Holder::List(occurs) => occurs.min > 0,
            }
    }
}

impl TypeDef {
    /// The XML paths at which this type has `field`. Empty if the type has the field at all its paths.
    pub fn only_in_paths<'a>(&self, field: &'a Field) -> impl Iterator<Item = &'a str> {
        let is_partial = field.xml_paths.0 != self.xml_paths.0;
        field.xml_paths.0.iter().filter(move |_| is_partial).map(|path| &path[1..])
    }
}

impl ValueSet {
    pub fn declared(name: &str, row: &table::ValueSet, is_open: bool) -> Self {
        let value =
            |row: &table::ValueRow| Value { name: row.name.clone(), text: row.text.clone(), doc: row.doc.clone() };
        let values = row.values.iter().map(value).collect();
        Self { name: name.to_owned(), doc: row.doc.clone(), is_open, own_parse: row.own_parse, values }
    }
}

impl Module {
    pub fn type_def(&self, name: &str) -> Option<&TypeDef> {
        self.type_defs.iter().find(|type_def| type_def.name == name)
    }
}
