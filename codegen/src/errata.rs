//! Stage 3: applies the corrections in `errata.toml`.
//!
//! It takes the normalised model and changes it in place, where the vendor's XSDs are known to be wrong. A correction
//! that changes nothing is an error. The vendor has then fixed the XSD, and the correction must be deleted.

use std::path::Path;

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::model::{Attribute, Base, Element, Group, Model, Occurs, Particle, Simple};
use crate::{load, normalise, table};

const FILE: &str = "errata.toml";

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
type CauseResult<T = ()> = std::result::Result<T, String>;
type Correction = fn(&mut Model, &str) -> CauseResult;

pub fn unrestricted_paths(folder: &Path) -> Result<Vec<String>> {
    let errata: Errata = table::read_toml(folder, FILE)?.unwrap_or_default();
    Ok(errata.erratum.into_iter().flat_map(|erratum| erratum.unrestricted).collect())
}

/// Applies every correction that it can, and returns an error that lists the others.
pub fn apply(model: &mut Model, folder: &Path) -> Result<()> {
    let errata: Errata = table::read_toml(folder, FILE)?.unwrap_or_default();
    let mut errors = Vec::new();
    for erratum in &errata.erratum {
        let by_path: [(&[String], Correction); 5] = [
            (&erratum.optional, make_optional),
            (&erratum.unrestricted, unrestrict),
            (&erratum.text, make_text),
            (&erratum.empty, make_empty),
            (&erratum.remove, remove_attribute),
        ];
        let mut outcomes = Vec::new();
        for (paths, correct) in by_path {
            outcomes.extend(paths.iter().map(|path| correct(model, path)));
        }
        match (&erratum.after, erratum.add.is_empty()) {
            (Some(after), false) => outcomes.extend(add(model, after, erratum)?),
            (None, true) if !outcomes.is_empty() && !erratum.reason.trim().is_empty() => {}
            _ => outcomes.push(Err("give a `reason`, and either some paths or both `after` and `add`".to_owned())),
        }
        let place = format!("erratum {:?}", erratum.name);
        errors.extend(outcomes.into_iter().filter_map(CauseResult::err).map(|cause| Error::new(FILE, &place, cause)));
    }
    Error::all(errors)
}

fn ensure_changed(has_changed: bool, path: &str, state: &str) -> CauseResult {
    let fixed =
        || format!("{path} is {state} in the XSD now, so the vendor has fixed this; delete the path from the erratum");
    has_changed.then_some(()).ok_or_else(fixed)
}

fn make_optional(model: &mut Model, path: &str) -> CauseResult {
    let was_required = match path.contains('@') {
        true => std::mem::take(&mut attribute(model, path)?.is_required),
        false => std::mem::take(&mut element(model, path)?.occurs.min) > 0,
    };
    ensure_changed(was_required, path, "optional")
}

fn unrestrict(model: &mut Model, path: &str) -> CauseResult {
    if path.contains('@') {
        let value = &mut attribute(model, path)?.value;
        let before = std::mem::replace(value, Simple::of(value.base));
        return ensure_changed(before != *value, path, "unrestricted");
    }
    let element = element(model, path)?;
    let before = element.clone();
    drop_restrictions(element);
    ensure_changed(before != *element, path, "unrestricted")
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

fn make_text(model: &mut Model, path: &str) -> CauseResult {
    let before = element(model, path)?.text.replace(Simple::of(Base::Text));
    ensure_changed(before != Some(Simple::of(Base::Text)), path, "text")
}

fn make_empty(model: &mut Model, path: &str) -> CauseResult {
    let element = element(model, path)?;
    element.is_complex = true;
    ensure_changed(element.text.take().is_some(), path, "empty")
}

fn remove_attribute(model: &mut Model, path: &str) -> CauseResult {
    let name = attribute(model, path)?.name.clone();
    let (owner, _) = path.split_once("/@").unwrap_or_default();
    element(model, owner)?.attributes.retain(|attribute| attribute.name != name);
    Ok(())
}

fn add(model: &mut Model, after: &str, erratum: &Erratum) -> Result<Vec<CauseResult>> {
    let (siblings, index) = match find(model, after) {
        Ok(found) => found,
        Err(cause) => return Ok(vec![Err(cause)]),
    };
    let (mut outcomes, mut added) = (Vec::new(), Vec::new());
    for declaration in &erratum.add {
        let mut element = load::fragment(FILE, declaration)?;
        normalise::element(&mut element);
        if siblings.iter().any(|sibling| sibling.has(&element.name)) {
            let (parent, _) = after.rsplit_once('/').unwrap_or_default();
            outcomes.push(Err(format!(
                "{parent}/{} is in the XSD now, so the vendor has fixed this; delete it from the erratum",
                element.name
            )));
        } else {
            added.push(Particle::Element(element));
        }
    }
    if erratum.same_arm && !added.is_empty() {
        added.insert(0, siblings[index].clone());
        siblings[index] = Particle::Group(Group { is_choice: false, occurs: Occurs::ONCE, items: added });
    } else {
        siblings.splice(index + 1..index + 1, added);
    }
    Ok(outcomes)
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
