//! Stage 3: applies the corrections in `errata.toml`.
//!
//! It takes the normalised model and changes it in place, where the vendor's XSDs are known to be wrong. A correction
//! that changes nothing has expired, because the vendor has fixed the XSD.

use std::path::Path;

use serde::Deserialize;
use toml_edit::{DocumentMut, Item};

use crate::error::{Error, Result};
use crate::model::{Attribute, Base, Element, Group, Model, Occurs, Particle, Simple};
use crate::{load, normalise, table};

pub const FILE: &str = "errata.toml";

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Errata {
    #[serde(default)]
    erratum: Vec<Erratum>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Erratum {
    name: String,
    reason: String,
    /// Paths of elements and attributes that may be absent.
    #[serde(default)]
    optional: Vec<String>,
    /// Paths at and below which all facets, enumerations and upper limits on repetition are removed.
    #[serde(default)]
    unrestricted: Vec<String>,
    /// Paths of elements that contain text, whatever their XSD type says.
    #[serde(default)]
    text: Vec<String>,
    /// Paths of elements that contain no text, whatever their XSD type says.
    #[serde(default)]
    empty: Vec<String>,
    /// Paths of attributes that the service does not know.
    #[serde(default)]
    remove: Vec<String>,
    /// The path of the element after which the `add` elements are inserted.
    after: Option<String>,
    /// `xs:element` declarations that the vendor left out.
    #[serde(default)]
    add: Vec<String>,
    /// In a choice, puts the added elements in the same arm as the `after` element. Otherwise each is a new arm.
    #[serde(default)]
    same_arm: bool,
}

/// The error is only the cause. The caller adds the file and the erratum's name.
type CauseResult<T> = std::result::Result<T, String>;
/// Returns whether it changed the model.
type Correction = fn(&mut Model, &str) -> CauseResult<bool>;

/// An entry of an erratum's list that no longer changes anything.
pub struct Expired {
    erratum: usize,
    list: &'static str,
    pub entry: String,
}

pub fn unrestricted_paths(folder: &Path) -> Result<Vec<String>> {
    let errata: Errata = table::read_toml(folder, FILE)?.unwrap_or_default();
    Ok(errata.erratum.into_iter().flat_map(|erratum| erratum.unrestricted).collect())
}

/// Applies every correction that it can, and returns those that have expired, or an error that lists the wrong ones.
pub fn apply(model: &mut Model, folder: &Path) -> Result<Vec<Expired>> {
    let errata: Errata = table::read_toml(folder, FILE)?.unwrap_or_default();
    let (mut errors, mut expired) = (Vec::new(), Vec::new());
    for (index, erratum) in errata.erratum.iter().enumerate() {
        let by_path: [(&str, &[String], Correction); 5] = [
            ("optional", &erratum.optional, make_optional),
            ("unrestricted", &erratum.unrestricted, unrestrict),
            ("text", &erratum.text, make_text),
            ("empty", &erratum.empty, make_empty),
            ("remove", &erratum.remove, remove_attribute),
        ];
        let mut outcomes = Vec::new();
        for (list, paths, correct) in by_path {
            outcomes.extend(paths.iter().map(|path| (list, path, correct(model, path))));
        }
        let fail = |cause: &str| Error::new(FILE, &format!("erratum {:?}", erratum.name), cause);
        match (&erratum.after, erratum.add.is_empty()) {
            (Some(after), false) => match add(model, after, erratum)? {
                Ok(has_added) => outcomes.extend(erratum.add.iter().map(|entry| ("add", entry, Ok(has_added)))),
                Err(cause) => outcomes.push(("add", after, Err(cause))),
            },
            (None, true) if !outcomes.is_empty() && !erratum.reason.trim().is_empty() => {}
            _ => errors.push(fail("give a `reason`, and either some paths or both `after` and `add`")),
        }
        for (list, entry, outcome) in outcomes {
            match outcome {
                Ok(true) => {}
                Ok(false) => expired.push(Expired { erratum: index, list, entry: entry.clone() }),
                Err(cause) => errors.push(fail(&cause)),
            }
        }
    }
    Error::all(errors).map(|()| expired)
}

/// The text of the folder's errata without these entries, and without an erratum that has no other.
pub fn without(expired: &[Expired], folder: &Path) -> Result<String> {
    let text = std::fs::read_to_string(folder.join(FILE)).map_err(|error| Error::new(FILE, "", error))?;
    let mut document: DocumentMut = text.parse().map_err(|error: toml_edit::TomlError| Error::new(FILE, "", error))?;
    let Some(errata) = document.get_mut("erratum").and_then(Item::as_array_of_tables_mut) else { return Ok(text) };
    for Expired { erratum, list, entry } in expired {
        let Some(erratum) = errata.get_mut(*erratum) else { continue };
        let Some(entries) = erratum.get_mut(list).and_then(Item::as_array_mut) else { continue };
        entries.retain(|own| own.as_str() != Some(entry));
        if entries.is_empty() {
            erratum.retain(|key, _| key != *list && !(*list == "add" && ["after", "same_arm"].contains(&key)));
        }
    }
    errata.retain(|erratum| erratum.iter().any(|(_, value)| value.is_array()));
    Ok(document.to_string())
}

fn make_optional(model: &mut Model, path: &str) -> CauseResult<bool> {
    let was_required = match path.contains('@') {
        true => std::mem::take(&mut attribute(model, path)?.is_required),
        false => std::mem::take(&mut element(model, path)?.occurs.min) > 0,
    };
    Ok(was_required)
}

fn unrestrict(model: &mut Model, path: &str) -> CauseResult<bool> {
    if path.contains('@') {
        let value = &mut attribute(model, path)?.value;
        let before = std::mem::replace(value, Simple::of(value.base));
        return Ok(before != *value);
    }
    let element = element(model, path)?;
    let before = element.clone();
    drop_restrictions(element);
    Ok(before != *element)
}

fn drop_restrictions(element: &mut Element) {
    fn in_particle(particle: &mut Particle) {
        if particle.occurs().repeats() {
            particle.occurs_mut().max = None;
        }
        match particle {
            Particle::Element(element) => drop_restrictions(element),
            Particle::Group(group) => group.items.iter_mut().for_each(in_particle),
        }
    }
    for value in element.text.iter_mut().chain(element.attributes.iter_mut().map(|attribute| &mut attribute.value)) {
        *value = Simple::of(value.base);
    }
    element.children.iter_mut().for_each(in_particle);
}

fn make_text(model: &mut Model, path: &str) -> CauseResult<bool> {
    let before = element(model, path)?.text.replace(Simple::of(Base::Text));
    Ok(before != Some(Simple::of(Base::Text)))
}

fn make_empty(model: &mut Model, path: &str) -> CauseResult<bool> {
    let element = element(model, path)?;
    element.is_complex = true;
    Ok(element.text.take().is_some())
}

fn remove_attribute(model: &mut Model, path: &str) -> CauseResult<bool> {
    let (owner, name) = path.split_once("/@").ok_or_else(|| not_in_xsd(path))?;
    Ok(element(model, owner)?.attributes.extract_if(.., |attribute| attribute.name == name).count() > 0)
}

/// The entries expire together, because one that the XSD has by now still fixes the places of the others.
fn add(model: &mut Model, after: &str, erratum: &Erratum) -> Result<CauseResult<bool>> {
    let (siblings, index) = match find(model, after) {
        Ok(found) => found,
        Err(cause) => return Ok(Err(cause)),
    };
    let (count, mut previous) = (siblings.len(), index);
    for declaration in &erratum.add {
        let mut element = load::fragment(FILE, declaration)?;
        normalise::element(&mut element);
        match siblings.iter().position(|sibling| sibling.has(&element.name)) {
            Some(position) if !erratum.same_arm => previous = previous.max(position),
            Some(_) => {}
            None => {
                previous += 1;
                siblings.insert(previous, Particle::Element(element));
            }
        }
    }
    let has_added = siblings.len() > count;
    if erratum.same_arm && has_added {
        let items = siblings.drain(index..=previous).collect();
        siblings.insert(index, Particle::Group(Group { is_choice: false, occurs: Occurs::ONCE, items }));
    }
    Ok(Ok(has_added))
}

fn not_in_xsd(path: &str) -> String {
    format!("{path} is not in the XSD; correct the path, or delete it if the element is gone")
}

fn attribute<'m>(model: &'m mut Model, path: &str) -> CauseResult<&'m mut Attribute> {
    let (owner, name) = path.split_once("/@").ok_or_else(|| not_in_xsd(path))?;
    element(model, owner)?
        .attributes
        .iter_mut()
        .find(|attribute| attribute.name == name)
        .ok_or_else(|| not_in_xsd(path))
}

fn element<'m>(model: &'m mut Model, path: &str) -> CauseResult<&'m mut Element> {
    if !path.contains('/') {
        return model.messages.iter_mut().find(|message| message.name == path).ok_or_else(|| not_in_xsd(path));
    }
    let (siblings, index) = find(model, path)?;
    match &mut siblings[index] {
        Particle::Element(element) => Ok(element),
        Particle::Group(_) => Err(not_in_xsd(path)),
    }
}

/// The list that contains the element at `path`, and the element's index in that list.
fn find<'m>(model: &'m mut Model, path: &str) -> CauseResult<(&'m mut Vec<Particle>, usize)> {
    let (root, rest) = path.split_once('/').ok_or_else(|| not_in_xsd(path))?;
    let message = model.messages.iter_mut().find(|message| message.name == root).ok_or_else(|| not_in_xsd(path))?;
    find_in(&mut message.children, rest).ok_or_else(|| not_in_xsd(path))
}

fn find_in<'m>(particles: &'m mut Vec<Particle>, path: &str) -> Option<(&'m mut Vec<Particle>, usize)> {
    let (name, rest) = path.split_once('/').unwrap_or((path, ""));
    let own =
        particles.iter().position(|particle| matches!(particle, Particle::Element(element) if element.name == name));
    if let (Some(index), "") = (own, rest) {
        return Some((particles, index));
    }
    particles.iter_mut().find_map(|particle| match particle {
        Particle::Element(element) if element.name == name => find_in(&mut element.children, rest),
        Particle::Element(_) => None,
        Particle::Group(group) => find_in(&mut group.items, path),
    })
}
