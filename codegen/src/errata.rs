//! Stage 3: corrections to the vendor's model. Each expires once it changes nothing.

use std::path::Path;

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::model::{Model, Particle};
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
    /// Paths of elements that may be absent.
    #[serde(default)]
    optional: Vec<String>,
    /// The path of the element that `add` goes after.
    after: Option<String>,
    /// `xs:element` declarations that the vendor left out.
    #[serde(default)]
    add: Vec<String>,
}

pub fn apply(model: &mut Model, folder: &Path) -> Result<()> {
    let errata: Errata = table::read_toml(folder, FILE)?.unwrap_or_default();
    let mut errors = Vec::new();
    for erratum in &errata.erratum {
        let mut outcomes: Vec<_> = erratum.optional.iter().map(|path| make_optional(model, path)).collect();
        match (&erratum.after, erratum.add.is_empty()) {
            (Some(after), false) => outcomes.extend(add(model, after, &erratum.add)?),
            (None, true) if !outcomes.is_empty() && !erratum.reason.trim().is_empty() => {}
            _ => outcomes.push(Err("give a `reason`, and either `optional` or both `after` and `add`".to_owned())),
        }
        let place = format!("erratum {:?}", erratum.name);
        errors.extend(outcomes.into_iter().filter_map(Outcome::err).map(|cause| Error::new(FILE, &place, cause)));
    }
    Error::all(errors)
}

type Outcome = std::result::Result<(), String>;

fn make_optional(model: &mut Model, path: &str) -> Outcome {
    let (siblings, index) = find(model, path)?;
    match std::mem::take(&mut siblings[index].occurs_mut().min) {
        0 => Err(format!(
            "{path} is optional in the XSD now, so the vendor has fixed this; delete the path from the erratum"
        )),
        _ => Ok(()),
    }
}

fn add(model: &mut Model, after: &str, declarations: &[String]) -> Result<Vec<Outcome>> {
    let (siblings, mut index) = match find(model, after) {
        Ok(found) => found,
        Err(cause) => return Ok(vec![Err(cause)]),
    };
    let mut outcomes = Vec::new();
    for declaration in declarations {
        let mut element = load::fragment(FILE, declaration)?;
        normalise::element(&mut element);
        if siblings.iter().any(|sibling| sibling.first_name() == element.name) {
            let (parent, _) = after.rsplit_once('/').unwrap_or_default();
            outcomes.push(Err(format!(
                "{parent}/{} is in the XSD now, so the vendor has fixed this; delete it from the erratum",
                element.name
            )));
        } else {
            index += 1;
            siblings.insert(index, Particle::Element(element));
        }
    }
    Ok(outcomes)
}

/// The list that holds the element at `path`, and its index there.
fn find<'m>(model: &'m mut Model, path: &str) -> std::result::Result<(&'m mut Vec<Particle>, usize), String> {
    let gone = || format!("{path} is not in the XSD; correct the path, or delete it if the element is gone");
    let (root, rest) = path.split_once('/').ok_or_else(gone)?;
    let message = model.messages.iter_mut().find(|message| message.name == root).ok_or_else(gone)?;
    find_in(&mut message.children, rest).ok_or_else(gone)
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
