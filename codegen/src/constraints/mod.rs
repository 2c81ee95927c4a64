//! Stage 4: joins the model with the constraints table, giving the Rust items.

mod leaf;

use std::collections::BTreeSet;

use heck::{ToSnakeCase, ToUpperCamelCase};

use crate::error::{Error, Result};
use crate::ir::{Body, Class, Field, Holder, Item, Message, Module, Place, Record};
use crate::model::{Element, Group, Model, Occurs, Particle};
use crate::table::{FILE, FieldRow, MessageRow, Table, TypeRow};
use crate::{names, rules};

pub fn apply(model: &Model, table: &Table) -> Result<Module> {
    let module = Module { notices: model.notices.clone(), ..Module::default() };
    let mut joiner = Joiner { table, module, used: BTreeSet::new() };
    for root in &model.messages {
        joiner.message(root, &model.files[&root.name])?;
    }
    Error::all(joiner.unused_rows(model))?;
    rules::check_paths(&joiner.module)?;
    joiner.module.value_sets.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(joiner.module)
}

struct Joiner<'t> {
    table: &'t Table,
    module: Module,
    /// The table's rows that matched something, by their TOML path.
    used: BTreeSet<String>,
}

/// The type whose fields are being made.
#[derive(Clone)]
struct Owner<'a> {
    name: String,
    row: Option<&'a TypeRow>,
    path: String,
    file: String,
    xsd: &'a str,
    is_reply: bool,
}

/// What a type is made from: an element, or a group inside one.
#[derive(Clone, Copy)]
enum Origin<'m> {
    Element(&'m Element),
    Group { is_choice: bool, items: &'m [Particle] },
}

impl<'t> Joiner<'t> {
    fn message(&mut self, root: &Element, xsd: &'t str) -> Result<()> {
        let unlisted = MessageRow::default();
        let row = self.table.message.get(&root.name).unwrap_or(&unlisted);
        let outside = Owner {
            name: "Root".to_owned(),
            row: None,
            path: String::new(),
            file: String::new(),
            xsd,
            is_reply: row.reply,
        };
        let item = self.record(Origin::Element(root), row.type_name.as_deref(), &root.name, &outside)?;
        if let Some(record) = self.module.records.iter_mut().find(|record| record.name == item.type_name) {
            let json = row.json.clone().unwrap_or_else(|| item.type_name.to_snake_case());
            record.message = Some(Message { json, malformed: row.malformed });
        }
        Ok(())
    }

    /// Makes the type for `origin`, or reuses an equal one of the same name.
    fn record(&mut self, origin: Origin<'_>, named: Option<&str>, hint: &str, outer: &Owner<'t>) -> Result<Item> {
        let (tag, path) = match origin {
            Origin::Element(element) => (Some(element.name.clone()), format!("{}/{}", outer.path, element.name)),
            Origin::Group { .. } => (None, outer.path.clone()),
        };
        for name in self.candidates(named, hint, outer)? {
            let row = named.and_then(|name| self.table.types.get(name));
            let file = row.and_then(|row| row.module.clone()).unwrap_or_else(|| outer.file.clone());
            let owner = Owner { name: name.clone(), row, path: path.clone(), file, ..outer.clone() };
            let (position, value_sets) = (self.module.records.len(), self.module.value_sets.len());
            let body = self.body(origin, &owner)?;
            let item =
                Item { type_name: name.clone(), class: if body.is_choice { Class::Choice } else { Class::Struct } };
            match self.module.record(&name) {
                None if self.module.value_sets.iter().all(|set| set.name != name) => {
                    let doc = row
                        .and_then(|row| row.doc.clone())
                        .unwrap_or_else(|| format!("The content of `{}`.", &path[1..]));
                    self.used.insert(format!("type.{name}"));
                    self.module
                        .records
                        .insert(position, Record { name, doc, file: owner.file, tag, message: None, path, body });
                    return Ok(item);
                }
                Some(existing) if existing.body == body => return Ok(item),
                Some(existing) if named.is_some() => {
                    let cause = format!(
                        "{} and {path} no longer have the same content; give one of them another `type`",
                        existing.path
                    );
                    return Err(Error::new(FILE, &format!("type.{name}"), cause));
                }
                _ => {
                    self.module.records.truncate(position);
                    self.module.value_sets.truncate(value_sets);
                }
            }
        }
        Err(Error::new(FILE, &path, "every name for its type is taken; give it a `type`"))
    }

    /// The names to try for a type, best first.
    fn candidates(&self, named: Option<&str>, hint: &str, outer: &Owner<'_>) -> Result<Vec<String>> {
        match named {
            Some(name)
                if names::is_identifier(name)
                    && !names::is_reserved_type(name)
                    && !leaf::is_value_type(name, self.table) =>
            {
                Ok(vec![name.to_owned()])
            }
            Some(name) => Err(Error::new(
                FILE,
                &format!("{}/{hint}", outer.path),
                format!("{name:?} cannot name a struct; choose another `type`"),
            )),
            None => {
                let own = names::type_name(hint);
                let candidates =
                    [own.clone(), format!("{}{own}", outer.name), names::type_name(&format!("{} {hint}", outer.path))];
                let is_free = |name: &String| {
                    !names::is_reserved_type(name)
                        && !self.table.types.contains_key(name)
                        && !leaf::is_value_type(name, self.table)
                };
                Ok(candidates.into_iter().filter(is_free).collect())
            }
        }
    }

    fn body(&mut self, origin: Origin<'_>, owner: &Owner<'t>) -> Result<Body> {
        let extensible_builder = owner.row.is_some_and(|row| row.extensible_builder);
        let mut body = Body { is_reply: owner.is_reply, extensible_builder, ..Body::default() };
        let items = match origin {
            Origin::Group { is_choice, items } => {
                body.is_choice = is_choice;
                items
            }
            Origin::Element(element) => {
                body.any_order = element.any_order;
                for attribute in &element.attributes {
                    body.fields.push(self.attribute(attribute, owner)?);
                }
                if let Some(text) = &element.text {
                    body.fields.push(self.text(text, !element.children.is_empty(), owner)?);
                }
                &element.children
            }
        };
        let mut rest = items;
        while let [first, ..] = rest {
            let (field, taken) = match (self.run(rest, owner)?, first) {
                (Some((key, length)), _) => {
                    let run = Group { is_choice: body.is_choice, occurs: Occurs::ONCE, items: rest[..length].to_vec() };
                    (self.group(&run, &key, owner)?, length)
                }
                (None, Particle::Element(element)) => (self.element(element, owner)?, 1),
                (None, Particle::Group(group)) => {
                    let kind = if group.is_choice { "choice" } else { "sequence" };
                    (self.group(group, &format!("{kind}({})", first.first_name()), owner)?, 1)
                }
            };
            body.fields.push(field);
            rest = &rest[taken..];
        }
        if body.is_choice {
            body.fields
                .iter_mut()
                .for_each(|field| field.name = field.name.trim_start_matches("r#").to_upper_camel_case());
        }
        check_field_names(&body, owner)?;
        let declared =
            owner.row.iter().flat_map(|row| row.rule.iter().map(|rule| rules::on_type(rule, &owner.name, &row.roles)));
        body.rules = declared.collect::<Result<_>>()?;
        Ok(body)
    }

    /// The row, keyed `FIRST..LAST`, that groups a run of elements starting here, and its length.
    fn run(&self, items: &[Particle], owner: &Owner<'_>) -> Result<Option<(String, usize)>> {
        let keys = owner.row.iter().flat_map(|row| row.field.keys());
        let Some((key, last)) =
            keys.filter_map(|key| Some((key, key.strip_prefix(items[0].first_name())?.strip_prefix("..")?))).next()
        else {
            return Ok(None);
        };
        let gone = || {
            Error::new(FILE, &row_path(owner, key), format!("{} has no {last} after it; correct the key", owner.path))
        };
        Ok(Some((key.clone(), 1 + items.iter().position(|item| item.first_name() == last).ok_or_else(gone)?)))
    }

    fn element(&mut self, element: &Element, owner: &Owner<'t>) -> Result<Field> {
        let row = self.row(&element.name, owner);
        let place = Place::Element(element.name.clone());
        if let (Some(text), false) = (&element.text, element.is_complex) {
            return self.leaf(place, text, element.occurs, element.default.as_deref(), row, owner);
        }
        let item =
            self.record(Origin::Element(element), row.and_then(|row| row.type_name.as_deref()), &element.name, owner)?;
        let mut field = self.field(place, &element.name, item, holder(element.occurs, owner.is_reply), row, owner)?;
        field.always = row.is_some_and(|row| row.may_be_empty) && field.holder == Holder::One;
        if field.always && !self.module.record(&field.item.type_name).is_some_and(|record| record.body.has_default()) {
            return Err(Error::new(
                FILE,
                &row_path(owner, &element.name),
                "it has required content, so remove `may_be_empty`",
            ));
        }
        Ok(field)
    }

    fn group(&mut self, group: &Group, key: &str, owner: &Owner<'t>) -> Result<Field> {
        // A reader must be able to tell where one repetition ends and the next begins.
        let once = |item: &Particle| item.occurs() == Occurs::ONCE && !item.may_be_absent();
        let is_delimited = if group.is_choice { group.items.iter().all(once) } else { group.items.iter().any(once) };
        if group.items.is_empty() || (group.occurs.repeats() && !is_delimited) {
            let cause = format!(
                "{key}: an empty group, or one whose repetitions cannot be told apart, is not supported by the generator"
            );
            return Err(Error::new(owner.xsd, &owner.path[1..], cause));
        }
        let row = self.row(key, owner);
        let hint = if group.is_choice { "choice".to_owned() } else { format!("{} group", group.items[0].first_name()) };
        let origin = Origin::Group { is_choice: group.is_choice, items: &group.items };
        let item = self.record(
            origin,
            row.and_then(|row| row.type_name.as_deref()),
            &format!("{} {hint}", owner.name),
            owner,
        )?;
        let hint = if group.is_choice { format!("{} choice", group.items[0].first_name()) } else { hint };
        self.field(Place::Group, &hint, item, holder(group.occurs, owner.is_reply && group.is_choice), row, owner)
    }

    /// The parts that every kind of field has.
    fn field(
        &mut self,
        place: Place,
        hint: &str,
        item: Item,
        holder: Holder,
        row: Option<&FieldRow>,
        owner: &Owner<'_>,
    ) -> Result<Field> {
        let name = row.and_then(|row| row.name.clone()).unwrap_or_else(|| names::field_name(hint));
        if row.is_none() && !self.table.types.is_empty() {
            let notice = format!(
                "{}/{hint} has no row in {FILE}; it is `{}::{name}`, of type `{}`",
                &owner.path[1..],
                owner.name,
                item.type_name
            );
            self.module.notices.push(notice + ". Add a row to name, document and limit it");
        }
        let unnamed = match &place {
            Place::Element(tag) => format!("The `{tag}` element."),
            Place::Attribute(tag) => format!("The `{tag}` attribute."),
            Place::Text => "The element's text.".to_owned(),
            Place::Group => "A group of elements with no tag of its own.".to_owned(),
        };
        let mut field = Field {
            name,
            doc: row.and_then(|row| row.doc.clone()).unwrap_or(unnamed),
            place,
            item,
            holder,
            always: false,
            markup: row.is_some_and(|row| row.markup),
            format: None,
            role: row.and_then(|row| row.role.clone()),
            unit: row.and_then(|row| row.unit.clone()),
            mistaken_units: Vec::new(),
            default: None,
            builder_default: None,
            rules: Vec::new(),
        };
        if let Some((name, unit)) = field.unit.as_ref().and_then(|name| self.table.units.get_key_value(name)) {
            self.used.insert(format!("unit.{name}"));
            field.mistaken_units.clone_from(&unit.mistaken);
        }
        if let Some(row) = row {
            let roles = owner.row.map_or(&[][..], |row| &row.roles);
            field.rules =
                rules::on_field(row, &field, roles).map_err(|cause| Error::new(FILE, &row_path(owner, hint), cause))?;
        }
        if let Holder::List(Occurs { max: Some(max), .. }) = holder {
            rules::add_facet(&mut field, &owner.name, "max_items", vec![max.to_string()]);
        }
        Ok(field)
    }

    fn row(&mut self, key: &str, owner: &Owner<'t>) -> Option<&'t FieldRow> {
        self.used.insert(row_path(owner, key));
        owner.row?.field.get(key)
    }

    fn unused_rows(&self, model: &Model) -> Vec<Error> {
        let table = self.table;
        let messages =
            table.message.keys().filter(|name| !model.files.contains_key(*name)).map(|name| format!("message.{name}"));
        let types = table.types.iter().flat_map(|(name, row)| {
            let is_used = self.used.contains(&format!("type.{name}"));
            let fields = row.field.keys().filter(move |_| is_used).map(move |key| format!("type.{name}.field.{key}"));
            fields.chain([format!("type.{name}")])
        });
        let sets = table
            .enums
            .keys()
            .map(|name| format!("enum.{name}"))
            .chain(table.codes.keys().map(|name| format!("code.{name}")))
            .chain(table.units.keys().map(|name| format!("unit.{name}")));
        let unused = messages.chain(types).chain(sets).filter(|row| !self.used.contains(row));
        unused
            .map(|row| {
                let owner = row.split('.').nth(1).and_then(|name| self.module.record(name));
                let place = owner.map_or("the XSDs".to_owned(), |record| record.path[1..].to_owned());
                Error::new(
                    FILE,
                    &row,
                    format!(
                        "this row matches nothing in {place}; correct its key, or delete it if the element is gone"
                    ),
                )
            })
            .collect()
    }
}

fn row_path(owner: &Owner<'_>, key: &str) -> String {
    format!("type.{}.field.{key}", owner.name)
}

/// `lenient` is for replies, where nothing that is missing may fail the read.
fn holder(occurs: Occurs, lenient: bool) -> Holder {
    match occurs {
        _ if occurs.repeats() => Holder::List(if lenient { Occurs { min: 0, ..occurs } } else { occurs }),
        Occurs::ONCE if !lenient => Holder::One,
        _ => Holder::Optional,
    }
}

fn check_field_names(body: &Body, owner: &Owner<'_>) -> Result<()> {
    let mut seen = BTreeSet::new();
    match body.fields.iter().find(|field| !names::is_identifier(&field.name) || !seen.insert(&field.name)) {
        Some(field) => {
            let cause = format!(
                "the field name {:?} in {} is repeated or is not valid Rust; give another `name`",
                field.name,
                &owner.path[1..]
            );
            Err(Error::new(FILE, &format!("type.{}", owner.name), cause))
        }
        None => Ok(()),
    }
}
