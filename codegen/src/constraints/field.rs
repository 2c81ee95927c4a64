//! Builds the parts that all fields have. For a field with no row, it adds a notice, and a row for the table.

use super::{Joiner, MissingRow, Owner, row_path};
use crate::error::{Error, Result};
use crate::ir::{Class, Field, Holder, ItemType, XmlNode, XmlPaths};
use crate::model::Occurs;
use crate::table::{FILE, FieldRow};
use crate::{names, rules};

impl Joiner<'_> {
    /// `key` is the key of the field's row. `name` replaces the default name, but a name in the row overrides both.
    pub(super) fn field(
        &mut self,
        node: XmlNode,
        key: &str,
        name: Option<String>,
        (item, holder): (ItemType, Holder),
        row: Option<&FieldRow>,
        owner: &Owner<'_>,
    ) -> Result<Field> {
        let is_given = |name: &String| {
            owner.row.iter().flat_map(|row| row.field.values()).any(|row| row.name.as_ref() == Some(name))
        };
        let own_name = match name.unwrap_or_else(|| names::field_name(key)) {
            name if (name == names::MESSAGE_KEY && owner.is_root()) || is_given(&name) => format!("{name}_value"),
            name => name,
        };
        let name = row.and_then(|row| row.name.clone()).unwrap_or(own_name);
        let unnamed = match &node {
            XmlNode::Element(tag) => format!("The `{tag}` element."),
            XmlNode::Attribute(tag) => format!("The `{tag}` attribute."),
            XmlNode::Text => "The element's text.".to_owned(),
            XmlNode::Group => "A group of elements with no tag of its own.".to_owned(),
        };
        let mut field = Field {
            name,
            doc: row.and_then(|row| row.doc.clone()).unwrap_or(unnamed),
            node,
            item,
            holder,
            always: false,
            markup: row.is_some_and(|row| row.markup),
            nillable: false,
            xml_paths: XmlPaths([owner.path.clone()].into()),
            when_empty: row.and_then(|row| row.when_empty.clone()),
            format: None,
            role: row.and_then(|row| row.role.clone()),
            unit: row.and_then(|row| row.unit.clone()),
            mistaken_units: Vec::new(),
            default: None,
            builder_default: None,
            rules: Vec::new(),
        };
        let declared =
            |name: &String| self.table.units.get_key_value(name).or(self.tables.shared.units.get_key_value(name));
        if let Some((name, unit)) = field.unit.as_ref().and_then(declared) {
            self.used.insert(format!("unit.{name}"));
            field.mistaken_units.clone_from(&unit.mistaken);
        }
        if let Some(row) = row {
            let roles = owner.row.map_or(&[][..], |row| &row.roles);
            field.rules =
                rules::on_field(row, &field, roles).map_err(|cause| Error::new(FILE, &row_path(owner, key), cause))?;
        }
        if let Holder::List(Occurs { max: Some(max), .. }) = holder {
            rules::add_facet(&mut field, &owner.name, "max_items", vec![max.to_string()]);
        }
        if row.is_none() && !self.table.types.is_empty() {
            self.note_missing_row(&field, key, owner);
        }
        if matches!(field.item.class, Class::Struct | Class::Choice) {
            rules::check_limits(&field).map_err(|cause| Error::new(FILE, &row_path(owner, key), cause))?;
        }
        Ok(field)
    }

    fn note_missing_row(&mut self, field: &Field, key: &str, owner: &Owner<'_>) {
        let Field { name, doc, item: ItemType { type_name, .. }, .. } = field;
        let key = match &field.node {
            XmlNode::Attribute(name) => format!("@{name}"),
            XmlNode::Text => "text()".to_owned(),
            _ => key.to_owned(),
        };
        let is_bare = key.chars().all(|character| character.is_ascii_alphanumeric() || character == '_');
        let row = row_path(owner, &if is_bare { key.clone() } else { format!("{key:?}") });
        if self.unlisted.iter().any(|noted| noted.toml_path == row) {
            return;
        }
        let notice = format!("{}/{key} has no row in {FILE}; it is `{}::{name}`", &owner.path[1..], owner.name);
        let mut toml = format!("\n[{row}]\nname = {name:?}\ntype = {type_name:?}\ndoc = {doc:?}\n");
        let section = format!("[enum.{type_name}]");
        if let Some(set) = self.module.value_sets.iter().find(|set| set.name == *type_name)
            && self.unlisted.iter().all(|noted| !noted.toml.contains(&section))
        {
            let values = set
                .values
                .iter()
                .map(|value| format!("{{ name = {:?}, text = {:?}, doc = {:?} }}", value.name, value.text, value.doc));
            toml +=
                &format!("\n{section}\ndoc = {:?}\nvalues = [{}]\n", set.doc, values.collect::<Vec<_>>().join(", "));
        }
        self.unlisted.push(MissingRow { toml_path: row, notice, toml });
    }
}
