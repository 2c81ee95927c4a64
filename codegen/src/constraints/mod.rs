//! Stage 4: combines the model with `constraints.toml`.
//!
//! It takes the corrected model and the tables, and returns a [`Module`] that describes the Rust items. The model
//! supplies the structure. The table supplies names, types, docs and rules. An element with no row gets a default name
//! and a notice. A row that matches nothing is an error.

mod field;
mod leaf;
mod naming;
mod sharing;
mod unused;

use std::collections::BTreeSet;

use heck::{ToSnakeCase, ToUpperCamelCase};

use crate::error::{Error, Result};
use crate::ir::{Body, Class, Field, Holder, ItemType, Message, Module, TypeDef, XmlNode, XmlPaths};
use crate::model::{Element, Group, Model, Occurs, Particle};
use crate::table::{FILE, FieldRow, MessageRow, Table, TypeRow};
use crate::{names, rules};

/// The inputs of this stage, apart from the model.
pub struct Tables {
    pub own: Table,
    pub shared: Table,
    /// The type names that hand-written code already uses.
    pub reserved: BTreeSet<String>,
}

pub fn apply(model: &Model, tables: &Tables) -> Result<Module> {
    // An element with no row reuses the type of an equal element that has a row. That element may come later, so the
    // first pass only collects such elements.
    let precedents = join(model, tables, Vec::new()).precedents;
    let mut joiner = join(model, tables, precedents);
    let mut errors = std::mem::take(&mut joiner.errors);
    let is_complete = errors.is_empty();
    errors.extend(joiner.unused_rows(model, is_complete));
    if is_complete {
        errors.extend(rules::check_paths(&joiner.module).err());
    }
    Error::all(errors)?;
    joiner.module.value_sets.sort_by(|a, b| a.name.cmp(&b.name));
    joiner.module.notices.splice(0..0, model.notices.iter().cloned());
    for MissingRow { notice, toml, .. } in joiner.unlisted {
        joiner.module.notices.push(notice);
        joiner.module.missing_rows += &toml;
    }
    Ok(joiner.module)
}

fn join<'t>(model: &'t Model, tables: &'t Tables, precedents: Vec<Precedent>) -> Joiner<'t> {
    let mut joiner = Joiner {
        tables,
        table: &tables.own,
        module: Module::default(),
        used: BTreeSet::new(),
        precedents,
        unlisted: Vec::new(),
        errors: Vec::new(),
    };
    for root in &model.messages {
        if let Err(error) = joiner.message(root, &model.files[&root.name]) {
            joiner.errors.push(error);
        }
    }
    joiner
}

/// Walks the model, looks up the row of each part, and builds the module.
struct Joiner<'t> {
    tables: &'t Tables,
    table: &'t Table,
    module: Module,
    /// The table's rows that matched something, by their TOML path.
    used: BTreeSet<String>,
    precedents: Vec<Precedent>,
    unlisted: Vec<MissingRow>,
    /// The errors found so far. The walk continues after them, so that one run reports them all.
    errors: Vec<Error>,
}

/// A row that the table lacks.
struct MissingRow {
    toml_path: String,
    notice: String,
    toml: String,
}

/// An element whose row names its type. Equal elements with no row reuse that type.
struct Precedent {
    element: Element,
    is_reply: bool,
    type_name: String,
    field_name: String,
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
    /// True if the type is for an element, and false if it is for a group.
    is_element: bool,
}

impl Owner<'_> {
    fn is_root(&self) -> bool {
        self.is_element && self.path.matches('/').count() == 1
    }
}

/// The source of a type: an element, or a group inside an element.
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
            is_element: false,
        };
        let item = self.define_type(Origin::Element(root), row.type_name.as_deref(), &root.name, &outside)?;
        if !self.table.message.contains_key(&root.name) && !self.table.types.is_empty() {
            let toml_path = format!("message.{:?}", root.name);
            let notice = format!("{} has no row in {FILE}; it is `{}`", root.name, item.type_name);
            let toml = format!("\n[{toml_path}]\ntype = {:?}\n", item.type_name);
            self.unlisted.push(MissingRow { toml_path, notice, toml });
        }
        if let Some(type_def) = self.module.type_defs.iter_mut().find(|type_def| type_def.name == item.type_name) {
            let json = row.json.clone().unwrap_or_else(|| item.type_name.to_snake_case());
            let (alias, after_reading) = (row.alias.clone(), row.after_reading.clone());
            type_def.message = Some(Message { json, alias, after_reading, malformed: row.malformed });
        }
        Ok(())
    }

    /// Defines the type for `origin`, or reuses a type with the same name and content. `named` is the name that the
    /// table gives. Without it, the name is made from `hint`.
    fn define_type(
        &mut self,
        origin: Origin<'_>,
        named: Option<&str>,
        hint: &str,
        outer: &Owner<'t>,
    ) -> Result<ItemType> {
        let (tag, path) = match origin {
            Origin::Element(element) => (Some(element.name.clone()), format!("{}/{}", outer.path, element.name)),
            Origin::Group { .. } => (None, outer.path.clone()),
        };
        for name in self.candidates(named, hint, outer)? {
            let row = named.and_then(|name| self.table.types.get(name));
            let file = row.and_then(|row| row.module.clone()).unwrap_or_else(|| outer.file.clone());
            let owner =
                Owner { name: name.clone(), row, path: path.clone(), file, is_element: tag.is_some(), ..outer.clone() };
            let (position, value_sets) = (self.module.type_defs.len(), self.module.value_sets.len());
            let (unlisted, errors) = (self.unlisted.len(), self.errors.len());
            let body = self.body(origin, &owner);
            let item =
                ItemType { type_name: name.clone(), class: if body.is_choice { Class::Choice } else { Class::Struct } };
            match self.module.type_defs.iter_mut().find(|type_def| type_def.name == name) {
                None if self.module.value_sets.iter().all(|set| set.name != name) => {
                    let doc = row
                        .and_then(|row| row.doc.clone())
                        .unwrap_or_else(|| format!("The content of `{}`.", &path[1..]));
                    self.used.insert(format!("type.{name}"));
                    let xml_paths = XmlPaths([path.clone()].into());
                    let type_def = TypeDef { name, doc, file: owner.file, tag, message: None, path, xml_paths, body };
                    self.module.type_defs.insert(position, type_def);
                    return Ok(item);
                }
                // A field with an error is missing from `body`, so a comparison would report a false difference.
                Some(_) if self.errors.len() > errors => return Ok(item),
                Some(existing) if existing.body == body || named.is_some() => {
                    let first = existing.path.clone();
                    return sharing::add_path(existing, body, &path).map(|()| item).map_err(|field| {
                        let cause = format!(
                            "{first} and {path} no longer have the same content, at `{field}`; \
                             give one of them another `type`, with a copy of these rows and rules"
                        );
                        Error::new(FILE, &format!("type.{name}"), cause)
                    });
                }
                _ => {
                    // A different type has this name. Undo this attempt, and try the next name.
                    self.module.type_defs.truncate(position);
                    self.module.value_sets.truncate(value_sets);
                    self.unlisted.truncate(unlisted);
                }
            }
        }
        Err(Error::new(FILE, &path, "every name for its type is taken; give it a `type`"))
    }

    fn body(&mut self, origin: Origin<'_>, owner: &Owner<'t>) -> Body {
        let extensible_builder = owner.row.is_some_and(|row| row.extensible_builder);
        let mut body = Body { is_reply: owner.is_reply, extensible_builder, ..Body::default() };
        let mut fields = Vec::new();
        match origin {
            Origin::Group { is_choice, items } => {
                body.is_choice = is_choice;
                self.children(items, is_choice, owner, &mut fields);
            }
            Origin::Element(element) => {
                body.any_order = element.any_order;
                fields.extend(element.attributes.iter().map(|attribute| self.attribute(attribute, owner)));
                fields.extend(element.text.iter().map(|text| self.text(text, !element.children.is_empty(), owner)));
                self.children(&element.children, false, owner, &mut fields);
            }
        }
        body.fields = self.successes(fields);
        if body.is_choice {
            for field in &mut body.fields {
                field.name = field.name.trim_start_matches("r#").to_upper_camel_case();
            }
        }
        self.errors.extend(check_field_names(&body, owner).err());
        let declared =
            owner.row.iter().flat_map(|row| row.rule.iter().map(|rule| rules::on_type(rule, &owner.name, &row.roles)));
        body.rules = self.successes(declared.collect());
        body
    }

    /// Returns the `Ok` values. It stores the errors, so that one run reports them all.
    fn successes<T>(&mut self, outcomes: Vec<Result<T>>) -> Vec<T> {
        let mut successes = Vec::new();
        for outcome in outcomes {
            match outcome {
                Ok(value) => successes.push(value),
                Err(error) => self.errors.push(error),
            }
        }
        successes
    }

    fn children(&mut self, items: &[Particle], is_choice: bool, owner: &Owner<'t>, fields: &mut Vec<Result<Field>>) {
        let mut rest = items;
        while let [first, ..] = rest {
            let mut taken = 1;
            match (self.range_row(rest, owner), first) {
                (Err(error), _) => fields.push(Err(error)),
                (Ok(Some((key, length))), _) => {
                    let run = Group { is_choice, occurs: Occurs::ONCE, items: rest[..length].to_vec() };
                    fields.push(self.group(&run, &key, owner));
                    taken = length;
                }
                (Ok(None), Particle::Element(element)) => fields.push(self.element(element, is_choice, owner)),
                (Ok(None), Particle::Group(group)) => {
                    let key = group_key(group, owner);
                    if owner.is_reply && !group.occurs.repeats() && self.row(&key, owner).is_some_and(|row| row.flatten)
                    {
                        self.children(&group.items, false, owner, fields);
                    } else {
                        fields.push(self.group(group, &key, owner));
                    }
                }
            }
            rest = &rest[taken..];
        }
    }

    /// Finds a row with a key of the form `FIRST..LAST` that starts at the first item. Such a row puts consecutive
    /// elements into one struct. Returns the key and the number of items that it covers.
    fn range_row(&self, items: &[Particle], owner: &Owner<'_>) -> Result<Option<(String, usize)>> {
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

    fn element(&mut self, element: &Element, is_arm: bool, owner: &Owner<'t>) -> Result<Field> {
        let row = self.row(&element.name, owner);
        let mut field = match (&element.text, element.is_complex) {
            (Some(text), false) => {
                let node = XmlNode::Element(element.name.clone());
                self.leaf(node, text, element.occurs, element.default.as_deref(), row, owner)?
            }
            _ => self.complex_element(element, is_arm, row, owner)?,
        };
        field.nillable = element.nillable;
        if element.nillable && element.occurs == Occurs::ONCE {
            field.holder = Holder::Optional;
            field.always = true;
        }
        if element.nillable && element.occurs.repeats() {
            let notice =
                format!("{}/{} repeats, so its list cannot represent a nil value", &owner.path[1..], element.name);
            self.module.notices.push(notice);
        }
        Ok(field)
    }

    fn complex_element(
        &mut self,
        element: &Element,
        is_arm: bool,
        row: Option<&FieldRow>,
        owner: &Owner<'t>,
    ) -> Result<Field> {
        let inherited = self.precedent(element, owner).filter(|_| row.is_none());
        let named = row.and_then(|row| row.type_name.as_deref());
        let type_name = named.or(inherited.as_ref().map(|inherited| inherited.type_name.as_str()));
        let item = self.define_type(Origin::Element(element), type_name, &element.name, owner)?;
        let holder = holder(element.occurs, owner.is_reply && !is_arm);
        let name = inherited.and_then(|inherited| inherited.field_name);
        let mut field =
            self.field(XmlNode::Element(element.name.clone()), &element.name, name, (item, holder), row, owner)?;
        if let Some(type_name) = named {
            let (type_name, field_name) = (type_name.to_owned(), field.name.clone());
            self.precedents.push(Precedent {
                element: element.clone(),
                is_reply: owner.is_reply,
                type_name,
                field_name,
            });
        }
        field.always = row.is_some_and(|row| row.may_be_empty) && field.holder == Holder::One;
        if field.always
            && !self.module.type_def(&field.item.type_name).is_some_and(|type_def| type_def.body.has_default())
        {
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
                "{key}: an empty group, or one whose repetitions cannot be told apart, \
                 is not supported by the generator"
            );
            return Err(Error::new(owner.xsd, &owner.path[1..], cause));
        }
        let row = self.row(key, owner);
        let hint = if group.is_choice { "choice".to_owned() } else { format!("{} group", group.items[0].first_name()) };
        let origin = Origin::Group { is_choice: group.is_choice, items: &group.items };
        let item = self.define_type(
            origin,
            row.and_then(|row| row.type_name.as_deref()),
            &format!("{} {hint}", owner.name),
            owner,
        )?;
        let hint = if group.is_choice { format!("{} choice", group.items[0].first_name()) } else { hint };
        let holder = holder(group.occurs, owner.is_reply && group.is_choice);
        self.field(XmlNode::Group, key, Some(names::field_name(&hint)), (item, holder), row, owner)
    }

    /// Looks up a field's row, and marks it as used.
    fn row(&mut self, key: &str, owner: &Owner<'t>) -> Option<&'t FieldRow> {
        self.used.insert(row_path(owner, key));
        owner.row?.field.get(key)
    }
}

/// The key of a group's row, such as `choice(FIRST)`, where `FIRST` is the group's first element. A key that names a
/// later element also matches, so the row still applies if a schema update inserts a new first element.
fn group_key(group: &Group, owner: &Owner<'_>) -> String {
    let kind = if group.is_choice { "choice" } else { "sequence" };
    let own = format!("{kind}({})", group.items.first().map_or("", Particle::first_name));
    let keys = owner.row.iter().flat_map(|row| row.field.keys());
    let names_a_member = |key: &&String| {
        let name = key.strip_prefix(kind).and_then(|rest| rest.strip_prefix('(')?.strip_suffix(')'));
        name.is_some_and(|name| group.items.iter().any(|item| item.has(name)))
    };
    keys.filter(names_a_member).min_by_key(|key| **key != own).cloned().unwrap_or(own)
}

fn row_path(owner: &Owner<'_>, key: &str) -> String {
    format!("type.{}.field.{key}", owner.name)
}

/// `lenient` is for replies, where a missing element must not make reading fail.
fn holder(occurs: Occurs, lenient: bool) -> Holder {
    match occurs {
        _ if occurs.repeats() => Holder::List(if lenient { Occurs { min: 0, ..occurs } } else { occurs }),
        Occurs::ONCE if !lenient => Holder::One,
        _ => Holder::Optional,
    }
}

fn check_field_names(body: &Body, owner: &Owner<'_>) -> Result<()> {
    let mut seen = BTreeSet::from_iter(owner.is_root().then_some(names::MESSAGE_KEY));
    match body.fields.iter().find(|field| !names::is_identifier(&field.name) || !seen.insert(field.name.as_str())) {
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
