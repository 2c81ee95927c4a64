//! Fields that contain a simple value: their Rust type, text format, default and facets.

use super::{Joiner, Owner, holder, row_path};
use crate::error::{Error, Result};
use crate::ir::{Class, Field, Holder, ItemType, Value, ValueSet, XmlNode};
use crate::model::{Attribute, Base, Occurs, Simple};
use crate::table::{FILE, FieldRow};
use crate::{names, rules};

/// Each built-in Rust type, with its XSD base type. The first Rust type for a base type is its default.
const BUILT_IN: [(&str, Base, Class); 11] = [
    ("String", Base::Text, Class::Text),
    ("Secret", Base::Text, Class::Text),
    ("bool", Base::Boolean, Class::OtherValue),
    ("i64", Base::Integer, Class::Number),
    ("u32", Base::Integer, Class::Number),
    ("u64", Base::Integer, Class::Number),
    ("Base64", Base::Binary, Class::OtherValue),
    ("Decimal", Base::Decimal, Class::Number),
    ("Date", Base::Date, Class::OtherValue),
    ("Time", Base::Time, Class::OtherValue),
    ("DateTime", Base::DateTime, Class::OtherValue),
];

/// Each text format: its name in the table, the type that it applies to, and its name in the derive macro.
const FORMATS: [(&str, &str, &str); 6] = [
    ("Y/N", "bool", "YesNo"),
    ("DD/MM/YYYY", "Date", "DayFirst"),
    ("YYYYMMDD", "Date", "CompactDate"),
    ("HH:MM", "Time", "HourMinute"),
    ("HHMM", "Time", "CompactTime"),
    ("YYYY-MM-DDTHH:MM:SS", "DateTime", "DateAndTime"),
];

impl<'t> Joiner<'t> {
    pub(super) fn is_value_type(&self, name: &str) -> bool {
        BUILT_IN.iter().any(|(built_in, ..)| *built_in == name)
            || self.table.value_set(name).or(self.tables.shared.value_set(name)).is_some()
    }

    pub(super) fn attribute(&mut self, attribute: &Attribute, owner: &Owner<'t>) -> Result<Field> {
        let row = self.row(&format!("@{}", attribute.name), owner);
        let occurs = Occurs { min: usize::from(attribute.is_required), max: Some(1) };
        let mut field =
            self.leaf(XmlNode::Attribute(attribute.name.clone()), &attribute.value, occurs, None, row, owner)?;
        field.always = false;
        if let Some(default) = &attribute.default {
            field.doc = format!("{} When absent, it means `{default}`.", field.doc);
        }
        Ok(field)
    }

    pub(super) fn text(&mut self, text: &Simple, is_mixed: bool, owner: &Owner<'t>) -> Result<Field> {
        let row = self.row("text()", owner);
        let occurs = Occurs { min: usize::from(!is_mixed), max: Some(1) };
        Ok(Field { always: false, ..self.leaf(XmlNode::Text, text, occurs, None, row, owner)? })
    }

    pub(super) fn leaf(
        &mut self,
        node: XmlNode,
        simple: &Simple,
        occurs: Occurs,
        xsd_default: Option<&str>,
        row: Option<&FieldRow>,
        owner: &Owner<'t>,
    ) -> Result<Field> {
        let hint = match &node {
            XmlNode::Element(name) | XmlNode::Attribute(name) => name.clone(),
            _ => "value".to_owned(),
        };
        let fail = |cause: String| Error::new(FILE, &row_path(owner, &hint), cause);
        let (item, is_enumerated) = self.value_type(simple, row, &hint, owner).map_err(fail)?;
        let may_be_empty = row.is_some_and(|row| row.may_be_empty);
        if may_be_empty && simple.base != Base::Text {
            return Err(fail(format!(
                "the XSD makes it a {:?}, which cannot be empty; remove `may_be_empty`",
                simple.base
            )));
        }
        let holder = holder(occurs, owner.is_reply || (may_be_empty && !occurs.repeats()));
        let mut field = self.field(node, &hint, None, (item, holder), row, owner)?;
        field.always = field.holder == Holder::Optional && occurs.min > 0;
        if let Some(format) = row.and_then(|row| row.format.as_deref()) {
            let known =
                FORMATS.iter().find(|(name, applies_to, _)| *name == format && *applies_to == field.item.type_name);
            let help = || fail(format!("the format {format:?} is unknown or does not fit `{}`", field.item.type_name));
            field.format = Some(known.ok_or_else(help)?.2.to_owned());
        }
        let table_default = row.and_then(|row| row.default.as_deref());
        field.default = table_default.or(xsd_default).map(str::to_owned);
        field.builder_default =
            table_default.map(|text| self.expression(text, &field.item)).transpose().map_err(fail)?;
        for (kind, value) in &simple.facets {
            if field.item.class != Class::Number && rules::needs_number(kind) {
                return Err(fail(format!(
                    "the XSD limits it as a number, so its `type` cannot be `{}`",
                    field.item.type_name
                )));
            }
            rules::add_facet(
                &mut field,
                &owner.name,
                kind,
                vec![if *kind == "pattern" { format!("{value:?}") } else { value.clone() }],
            );
        }
        if !simple.enumeration.is_empty() && !is_enumerated && !is_flag(simple, &field) {
            rules::add_facet(
                &mut field,
                &owner.name,
                "one_of",
                simple.enumeration.iter().map(|value| format!("{value:?}")).collect(),
            );
        }
        rules::check_limits(&field).map_err(fail)?;
        Ok(field)
    }

    /// The field's type, and whether that type alone enforces the XSD's enumeration.
    ///
    /// A field with a row keeps its type when the XSD gains an enumeration, so that existing programs still compile.
    fn value_type(
        &mut self,
        simple: &Simple,
        row: Option<&FieldRow>,
        hint: &str,
        owner: &Owner<'_>,
    ) -> std::result::Result<(ItemType, bool), String> {
        let item = |name: &str, class: Class| ItemType { type_name: name.to_owned(), class };
        let is_huge = |(rule, limit): &(&str, String)| *rule == "max" && limit.parse::<i64>().is_err();
        let needs_u64 = simple.base == Base::Integer && simple.facets.iter().any(is_huge);
        let named = row.and_then(|row| row.type_name.as_deref()).or(needs_u64.then_some("u64"));
        if row.is_none()
            && simple.base == Base::Text
            && !simple.enumeration.is_empty()
            && let Some(name) = self.xsd_enum(simple, hint, owner)
        {
            return Ok((item(&name, Class::OtherValue), true));
        }
        let built_in =
            BUILT_IN.iter().find(|(name, base, _)| named.map_or(*base == simple.base, |named| *name == named));
        match (built_in, named.unwrap_or_default()) {
            (Some(&(name, base, class)), _) if base == simple.base || simple.base == Base::Text => {
                Ok((item(name, class), false))
            }
            (_, name) if simple.base != Base::Text => Err(format!(
                "the XSD makes it a {:?}, which does not fit `{name}`; change or remove `type`",
                simple.base
            )),
            (_, name) => {
                let shared = self.tables.shared.value_set(name);
                let Some((declared, is_open)) = self.table.value_set(name).or(shared) else {
                    return Err(format!("the type `{name}` is neither built in nor declared under `enum` or `code`"));
                };
                if let Some(new) = simple
                    .enumeration
                    .iter()
                    .find(|text| !is_open && declared.values.iter().all(|value| value.text != **text))
                {
                    return Err(format!("the XSD allows {new:?}; add it to the values of enum.{name}"));
                }
                let is_first = self.used.insert(format!("{}.{name}", if is_open { "code" } else { "enum" }));
                match shared.and(self.tables.shared.module.as_ref()) {
                    Some(module) => {
                        self.module.imports.insert(format!("{module}::{name}"));
                    }
                    None if is_first => self.module.value_sets.push(ValueSet::declared(name, declared, is_open)),
                    None => {}
                }
                let is_enumerated = !is_open && declared.values.len() == simple.enumeration.len();
                Ok((item(name, if is_open { Class::Text } else { Class::OtherValue }), is_enumerated))
            }
        }
    }

    /// Declares an enum for an XSD enumeration, if its values make distinct Rust names.
    fn xsd_enum(&mut self, simple: &Simple, hint: &str, owner: &Owner<'_>) -> Option<String> {
        let mut values: Vec<Value> = Vec::new();
        for text in &simple.enumeration {
            let name = names::type_name(text);
            if text.trim().is_empty() || !names::is_identifier(&name) || values.iter().any(|value| value.name == name) {
                return None;
            }
            values.push(Value { name, text: text.clone(), doc: format!("`{text}`.") });
        }
        for name in self.candidates(None, hint, owner).ok()? {
            let set = ValueSet {
                name: name.clone(),
                doc: format!("The values of `{hint}`."),
                is_open: false,
                own_parse: false,
                values,
            };
            match self.module.value_sets.iter().find(|existing| existing.name == name) {
                Some(existing) if *existing == set => return Some(name),
                None if self.module.type_def(&name).is_none() && name != owner.name => {
                    self.module.value_sets.push(set);
                    return Some(name);
                }
                _ => values = set.values,
            }
        }
        None
    }

    /// Converts a default value from the table to a Rust expression.
    fn expression(&self, text: &str, item: &ItemType) -> std::result::Result<String, String> {
        let variant = self
            .table
            .value_set(&item.type_name)
            .or(self.tables.shared.value_set(&item.type_name))
            .filter(|(_, is_open)| !is_open)
            .and_then(|(set, _)| set.values.iter().find(|value| value.text == text));
        match (item.class, item.type_name.as_str(), variant) {
            (_, name, Some(variant)) => Ok(format!("{name}::{}", variant.name)),
            (Class::Text, name, _) => Ok(format!("{name}::from({text:?})")),
            (_, "bool", _) if text.parse::<bool>().is_ok() => Ok(text.to_owned()),
            (_, "Decimal", _) if text.parse::<f64>().is_ok() => Ok(format!("dec!({text})")),
            (Class::Number, ..) if text.parse::<u32>().is_ok() => Ok(text.to_owned()),
            (_, name, _) => Err(format!("{text:?} cannot be the default of a `{name}`")),
        }
    }
}

/// Whether the field has the `Y/N` format and the XSD lists exactly those two values. No `one_of` rule is then needed.
fn is_flag(simple: &Simple, field: &Field) -> bool {
    let mut listed = simple.enumeration.clone();
    listed.sort();
    field.format.as_deref() == Some("YesNo") && listed == ["N", "Y"]
}
