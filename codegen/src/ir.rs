//! The Rust items to emit.

use std::collections::BTreeSet;

use crate::model::Occurs;
use crate::table::{self, MistakenUnit};

#[derive(Default)]
pub struct Module {
    /// In the order they are first met, outermost first.
    pub type_defs: Vec<TypeDef>,
    pub value_sets: Vec<ValueSet>,
    /// The shared types in use, by their Rust paths.
    pub imports: BTreeSet<String>,
    pub notices: Vec<String>,
}

/// A struct, or an enum for a choice.
pub struct TypeDef {
    pub name: String,
    pub doc: String,
    /// The file that it goes in; empty for the module's root.
    pub file: String,
    /// The first tag that it stands under, if it is not only a group.
    pub tag: Option<String>,
    pub message: Option<Message>,
    /// Where it was first met.
    pub path: String,
    pub xml_paths: XmlPaths,
    pub body: Body,
}

pub struct Message {
    pub json: String,
    pub alias: Option<String>,
    pub after_reading: Option<String>,
    pub malformed: Option<u16>,
}

/// The XML paths where something was met. They are no part of its content, so all are equal.
#[derive(Default)]
pub struct XmlPaths(pub BTreeSet<String>);

impl PartialEq for XmlPaths {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// What must be equal for two places to share a type.
#[derive(Default, PartialEq)]
pub struct Body {
    pub is_choice: bool,
    pub is_reply: bool,
    pub any_order: bool,
    pub extensible_builder: bool,
    pub fields: Vec<Field>,
    pub rules: Vec<Rule>,
}

#[derive(PartialEq)]
pub struct Field {
    pub name: String,
    pub doc: String,
    pub node: XmlNode,
    pub item: ItemType,
    pub holder: Holder,
    /// Written even when it has no value.
    pub always: bool,
    pub markup: bool,
    pub nillable: bool,
    /// The places of its type that have it.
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

#[derive(Clone, PartialEq)]
pub enum XmlNode {
    Element(String),
    Attribute(String),
    Text,
    Group,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Holder {
    One,
    Optional,
    List(Occurs),
}

#[derive(PartialEq)]
pub struct ItemType {
    pub type_name: String,
    pub class: Class,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    /// `String`, `Secret` or an open code.
    Text,
    Number,
    OtherValue,
    Struct,
    Choice,
}

#[derive(Default, Clone, PartialEq)]
pub struct Rule {
    pub kind: String,
    /// Rust literals, after the function's path for a `call`.
    pub arguments: Vec<String>,
    /// By role; the empty role stands for all.
    pub codes: Vec<(String, u16)>,
    pub warn: bool,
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

    /// Whether a value with nothing in it makes sense.
    pub fn has_default(&self) -> bool {
        !self.is_choice
            && self.fields.iter().all(|field| {
                !field.is_required_by_builder() && field.holder != Holder::One && field.builder_default.is_none()
            })
    }
}

impl Field {
    /// Whether the builder refuses to finish without it.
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
    /// The places that have this field, if some of this type's do not.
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
