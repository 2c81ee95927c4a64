//! Stage 1: reads XSD files into the model.
//!
//! It takes a set of files, resolves their includes and references, and returns a [`Model`] with one tree for each root
//! element. Any construct that the model cannot express is an error.
//!
//! Only the parser of `xsd-parser` is used. That crate's later stages accept constructs such as keys and assertions and
//! then drop them silently. Here, such constructs must stop generation.

mod complex;
mod simple;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

pub use simple::{INTEGERS, XSD_NAMESPACE, integer};
use xsd_parser::Parser;
use xsd_parser::models::schema::QName;
use xsd_parser::models::schema::xs::{self, SchemaContent};

use crate::error::{Error, Result};
use crate::model::{Element, Model};
use crate::names;

/// XSD files by name.
pub type Files = BTreeMap<String, PathBuf>;

/// Loads the messages that `xsds` declare. An included file that is not in `xsds` is taken from `fallback`.
pub fn load(xsds: &Files, fallback: &Files) -> Result<Model> {
    load_keeping(xsds, fallback, &BTreeSet::new())
}

/// As [`load`], but the elements in `messages` are roots even if another element refers to them.
pub fn load_keeping(xsds: &Files, fallback: &Files, messages: &BTreeSet<String>) -> Result<Model> {
    let (mut files, mut errors) = (BTreeMap::new(), Vec::new());
    for (name, path) in fallback.iter().filter(|(name, _)| !has_stem_of(xsds, name)).chain(xsds) {
        match read(name, path) {
            Ok(schema) => {
                files.insert(name.as_str(), schema);
            }
            Err(error) => errors.push(error),
        }
    }
    Error::all(std::mem::take(&mut errors))?;
    let included: BTreeSet<&str> =
        files.values().flat_map(includes).filter_map(|name| Some(find(&files, name)?.0)).collect();
    let (mut model, mut roots, mut referenced) = (Model::default(), Vec::new(), BTreeSet::new());
    for entry in xsds.keys().filter(|name| !included.contains(name.as_str())) {
        let mut loader = Loader::default();
        match loader.add_file(entry, &files, &mut BTreeSet::new()).and_then(|()| loader.roots(messages)) {
            Ok(found) => roots.extend(found.into_iter().map(|(file, root)| (entry, file, root))),
            Err(error) => errors.push(error),
        }
        model.notices.append(&mut loader.notices);
        referenced.append(&mut loader.referenced);
    }
    // Several files may include the same file. An element in it is not a root if any of them refers to the element.
    roots.retain(|(entry, file, root)| entry == file || !referenced.contains(&root.name));
    for (entry, file, root) in roots {
        match model.files.get(&root.name) {
            Some(_) if entry != file && model.messages.contains(&root) => {}
            Some(other) => {
                errors.push(Error::new(entry, &root.name, format!("{other} declares a message with this root too")));
            }
            None => {
                model.files.insert(root.name.clone(), entry.clone());
                model.messages.push(root);
            }
        }
    }
    model.messages.sort_by(|a, b| a.name.cmp(&b.name));
    model.notices.sort();
    model.notices.dedup();
    // The other errors are likely to come from the file that stood in for it.
    let is_missing = |include: &&str| !has_stem_of(xsds, include);
    let mut own = files.iter().filter(|(name, _)| xsds.contains_key(**name));
    match own.find_map(|(name, schema)| Some((name, includes(schema).find(is_missing)?))) {
        Some((name, include)) if !errors.is_empty() => Err(Error::new(name, "", not_in_folder(include))),
        _ => Error::all(errors).map(|()| model),
    }
}

pub fn has_stem_of(files: &Files, name: &str) -> bool {
    files.keys().any(|file| names::file_stem(file) == names::file_stem(name))
}

fn not_in_folder(include: &str) -> String {
    format!("it includes {include}, which is not in the folder")
}

/// The names of the global elements in these files, and the stems of the files that they include.
pub fn outline(xsds: &Files) -> Result<(BTreeSet<String>, BTreeSet<String>)> {
    let (mut globals, mut included) = (BTreeSet::new(), BTreeSet::new());
    for (name, path) in xsds {
        let schema = read(name, path)?;
        included.extend(includes(&schema).map(names::file_stem));
        for content in schema.content {
            if let SchemaContent::Element(element) = content {
                globals.extend(element.name);
            }
        }
    }
    Ok((globals, included))
}

fn read(name: &str, path: &Path) -> Result<xs::Schema> {
    let bytes = std::fs::read(path).map_err(|error| Error::new(path.display(), "", error))?;
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => parse(name, &text),
        _ => Err(Error::new(path.display(), "", "has bytes that are not UTF-8; save it as UTF-8")),
    }
}

/// Finds the file with this name, or else a file whose name differs only by a version.
fn find<'a>(files: &'a BTreeMap<&str, xs::Schema>, wanted: &str) -> Option<(&'a str, &'a xs::Schema)> {
    let similar = || files.iter().find(|(name, _)| names::file_stem(name) == names::file_stem(wanted));
    files.get_key_value(wanted).or_else(similar).map(|(name, schema)| (*name, schema))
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
        .add_schema_from_str(text)
        .map_err(|error| Error::new(name, "", format!("is not a valid XSD: {error}")))?;
    let schemas = parser.finish();
    let schema = schemas.schemas().next().map(|(_, info)| info.schema.clone());
    schema.ok_or_else(|| Error::new(name, "", "contains no schema"))
}

fn includes(schema: &xs::Schema) -> impl Iterator<Item = &str> {
    schema.content.iter().filter_map(|content| match content {
        SchemaContent::Include(include) => Some(include.schema_location.trim_start_matches("./")),
        _ => None,
    })
}

/// Global definitions by name, each with its file.
type Definitions<'a, T> = BTreeMap<&'a str, (&'a str, &'a T)>;

/// Loads one entry file, and every file that it includes. An entry file is a file that no other file includes.
#[derive(Default)]
struct Loader<'a> {
    elements: Definitions<'a, xs::ElementType>,
    attributes: Definitions<'a, xs::AttributeType>,
    complex_types: Definitions<'a, xs::ComplexBaseType>,
    simple_types: Definitions<'a, xs::SimpleBaseType>,
    groups: Definitions<'a, xs::GroupType>,
    attribute_groups: Definitions<'a, xs::AttributeGroupType>,
    /// The names of the global elements that some `ref` refers to.
    referenced: BTreeSet<String>,
    /// The definitions being expanded, to catch recursion.
    expanding: Vec<String>,
    file: &'a str,
    path: Vec<String>,
    notices: Vec<String>,
    /// The errors found so far. Loading continues after them, so that one run reports them all.
    errors: Vec<Error>,
}

impl<'a> Loader<'a> {
    fn add_file(
        &mut self,
        name: &'a str,
        files: &'a BTreeMap<&str, xs::Schema>,
        seen: &mut BTreeSet<&'a str>,
    ) -> Result<()> {
        let Some((name, schema)) = find(files, name) else {
            return Err(self.error(not_in_folder(name)));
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

    /// Loads the root elements: the global elements of complex type that nothing refers to.
    fn roots(&mut self, messages: &BTreeSet<String>) -> Result<Vec<(&'a str, Element)>> {
        let mut globals = Vec::new();
        for (name, (file, declaration)) in self.elements.clone() {
            self.file = file;
            let loaded = self.element(declaration);
            let skipped = Error::all(std::mem::take(&mut self.errors));
            globals.push((name, file, loaded.and_then(|element| skipped.map(|()| element))));
        }
        self.referenced.retain(|name| !messages.contains(name));
        let (mut roots, mut in_roots, mut in_parts) = (Vec::new(), Vec::new(), Vec::new());
        for (name, file, loaded) in globals {
            match loaded {
                Err(error) if self.referenced.contains(name) => in_parts.push(error),
                Err(error) => in_roots.push(error),
                Ok(_) if self.referenced.contains(name) => {}
                Ok(element) if element.is_complex => roots.push((file, element)),
                Ok(_) => self.notices.push(format!("{file}: {name} is declared, but no message uses it")),
            }
        }
        // An error is reported by every global element that contains it. Prefer the root's report, which has the full
        // path.
        Error::all(if in_roots.is_empty() { in_parts } else { in_roots }).map(|()| roots)
    }

    /// Looks up a global definition and runs `expand` on it. During the call, errors name the definition's file.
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

    /// The error for an unsupported construct. It takes the construct's name from its enum variant in `xsd-parser`.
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
