//! Stage 1: XSD files to the model. Whatever the model cannot express is an error.
//!
//! Only `xsd-parser`'s parser is used. Its later stages accept constructs such as keys and
//! assertions and then drop them, which must stop generation here.

mod complex;
mod simple;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use xsd_parser::Parser;
use xsd_parser::models::schema::QName;
use xsd_parser::models::schema::xs::{self, SchemaContent};

use crate::error::{Error, Result};
use crate::model::{Element, Model};

pub fn load(xsds: &BTreeMap<String, PathBuf>) -> Result<Model> {
    let mut files = BTreeMap::new();
    for (name, path) in xsds {
        let text = std::fs::read_to_string(path).map_err(|error| Error::new(path.display(), "", error))?;
        files.insert(name.as_str(), parse(name, &text)?);
    }
    let included: BTreeSet<&str> = files.values().flat_map(includes).collect();
    let mut model = Model::default();
    for entry in files.keys().filter(|name| !included.contains(*name)) {
        let mut loader = Loader::default();
        loader.add_file(entry, &files, &mut BTreeSet::new())?;
        for message in loader.roots()? {
            if let Some(other) = model.files.insert(message.name.clone(), entry.to_string()) {
                return Err(Error::new(entry, &message.name, format!("{other} declares a message with this root too")));
            }
            model.messages.push(message);
        }
        model.notices.append(&mut loader.notices);
    }
    if model.messages.is_empty() {
        return Err(Error::new(xsds.keys().cloned().collect::<Vec<_>>().join(", "), "", "no root element was found"));
    }
    model.messages.sort_by(|a, b| a.name.cmp(&b.name));
    model.notices.sort();
    model.notices.dedup();
    Ok(model)
}

/// Loads one `xs:element`, for an erratum.
pub fn fragment(file: &str, xsd: &str) -> Result<Element> {
    let particle = format!(r#"<xs:group name="fragment"><xs:sequence>{xsd}</xs:sequence></xs:group>"#);
    let schema = parse(file, &format!(r#"<xs:schema xmlns:xs="{}">{particle}</xs:schema>"#, simple::XSD_NAMESPACE))?;
    let files = BTreeMap::from([(file, schema)]);
    let mut loader = Loader::default();
    loader.add_file(file, &files, &mut BTreeSet::new())?;
    loader.only_element_of("fragment")
}

fn parse(name: &str, text: &str) -> Result<xs::Schema> {
    let parser = Parser::new().resolve_includes(false).with_default_namespaces();
    let parser = parser
        .add_schema_from_str(text.trim_start_matches('\u{FEFF}'))
        .map_err(|error| Error::new(name, "", format!("is not a valid XSD: {error}")))?;
    let schemas = parser.finish();
    let schema = schemas.schemas().next().map(|(_, info)| info.schema.clone());
    schema.ok_or_else(|| Error::new(name, "", "holds no schema"))
}

fn includes(schema: &xs::Schema) -> impl Iterator<Item = &str> {
    schema.content.iter().filter_map(|content| match content {
        SchemaContent::Include(include) => Some(include.schema_location.trim_start_matches("./")),
        _ => None,
    })
}

/// Global definitions by name, each with its file.
type Definitions<'a, T> = BTreeMap<&'a str, (&'a str, &'a T)>;

/// One entry file and all that it includes.
#[derive(Default)]
struct Loader<'a> {
    elements: Definitions<'a, xs::ElementType>,
    attributes: Definitions<'a, xs::AttributeType>,
    complex_types: Definitions<'a, xs::ComplexBaseType>,
    simple_types: Definitions<'a, xs::SimpleBaseType>,
    groups: Definitions<'a, xs::GroupType>,
    attribute_groups: Definitions<'a, xs::AttributeGroupType>,
    referenced: BTreeSet<String>,
    /// The definitions being expanded, to catch recursion.
    expanding: Vec<String>,
    file: &'a str,
    path: Vec<String>,
    notices: Vec<String>,
}

impl<'a> Loader<'a> {
    fn add_file(
        &mut self,
        name: &'a str,
        files: &'a BTreeMap<&str, xs::Schema>,
        seen: &mut BTreeSet<&'a str>,
    ) -> Result<()> {
        let Some(schema) = files.get(name) else {
            return Err(self.error(format!("it includes {name}, which is not in the folder")));
        };
        if !seen.insert(name) {
            return Ok(());
        }
        self.file = name;
        if schema.target_namespace.is_some() || schema.default_attributes.is_some() {
            return Err(self.unsupported("targetNamespace or defaultAttributes"));
        }
        for content in &schema.content {
            self.file = name;
            match content {
                SchemaContent::Annotation(_) => {}
                SchemaContent::Include(include) => {
                    self.add_file(include.schema_location.trim_start_matches("./"), files, seen)?
                }
                SchemaContent::Element(item) => define(&mut self.elements, name, &item.name, item)?,
                SchemaContent::Attribute(item) => define(&mut self.attributes, name, &item.name, item)?,
                SchemaContent::ComplexType(item) => define(&mut self.complex_types, name, &item.name, item)?,
                SchemaContent::SimpleType(item) => define(&mut self.simple_types, name, &item.name, item)?,
                SchemaContent::Group(item) => define(&mut self.groups, name, &item.name, item)?,
                SchemaContent::AttributeGroup(item) => define(&mut self.attribute_groups, name, &item.name, item)?,
                other => return Err(self.unsupported_kind(other)),
            }
        }
        Ok(())
    }

    /// The global elements that nothing refers to.
    fn roots(&mut self) -> Result<Vec<Element>> {
        let mut globals = Vec::new();
        for (file, declaration) in self.elements.clone().into_values() {
            self.file = file;
            globals.push((file, self.element(declaration)));
        }
        let (mut roots, mut errors) = (Vec::new(), Vec::new());
        for ((file, loaded), name) in globals.into_iter().zip(self.elements.keys()) {
            match loaded {
                Err(error) => errors.push((self.referenced.contains(*name), error)),
                Ok(_) if self.referenced.contains(*name) => {}
                Ok(element) if element.is_complex => roots.push(element),
                Ok(_) => self.notices.push(format!("{file}: {name} is declared, but no message uses it")),
            }
        }
        // A fault shows under every element around it; the root's path says the most.
        errors.sort_by_key(|(is_referenced, _)| *is_referenced);
        errors.into_iter().next().map_or(Ok(roots), |(_, error)| Err(error))
    }

    /// Runs `expand` on a global definition, within its file.
    fn within<T, R>(
        &mut self,
        kind: &str,
        name: &QName,
        definitions: fn(&Self) -> &Definitions<'a, T>,
        expand: impl FnOnce(&mut Self, &'a T) -> Result<R>,
    ) -> Result<R>
    where
        T: 'a,
    {
        let name = local_name(name);
        let label = format!("{kind} {name}");
        let &(file, definition) =
            definitions(self).get(name.as_str()).ok_or_else(|| self.error(format!("the {label} is not defined")))?;
        if self.expanding.contains(&label) {
            return Err(self.unsupported(&format!("the recursive {label}")));
        }
        self.expanding.push(label);
        let outer = std::mem::replace(&mut self.file, file);
        let expanded = expand(self, definition);
        self.file = outer;
        self.expanding.pop();
        expanded
    }

    fn error(&self, cause: String) -> Error {
        Error::new(self.file, &self.path.join("/"), cause)
    }

    fn unsupported(&self, construct: &str) -> Error {
        self.error(format!("{construct} is not supported by the generator"))
    }

    /// Names an XSD construct by its variant in `xsd-parser`.
    fn unsupported_kind(&self, construct: &impl std::fmt::Debug) -> Error {
        let variant: String = format!("{construct:?}").chars().take_while(char::is_ascii_alphabetic).collect();
        self.unsupported(&format!("xs:{}", heck::AsLowerCamelCase(variant)))
    }
}

fn define<'a, T>(
    definitions: &mut Definitions<'a, T>,
    file: &'a str,
    name: &'a Option<String>,
    item: &'a T,
) -> Result<()> {
    let name = name.as_deref().ok_or_else(|| Error::new(file, "", "a global definition has no name"))?;
    match definitions.insert(name, (file, item)) {
        Some((other, _)) => Err(Error::new(file, name, format!("{other} defines it too"))),
        None => Ok(()),
    }
}

fn local_name(name: &QName) -> String {
    String::from_utf8_lossy(name.local_name()).into_owned()
}
