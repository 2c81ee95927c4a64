//! Compares two models by XML path.
//!
//! It takes two normalised models and returns a list of differences. `impact` then marks any further differences that
//! break the generated code.

use std::collections::BTreeMap;
use std::fmt;

use crate::model::{Element, Model, Occurs, Particle, Simple};
use crate::table::Table;

pub const CHANGES_TYPE: &str = ", which changes the field's Rust type";

/// One difference between the current XSDs and newer XSDs.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The XML path.
    pub path: String,
    /// Whether a program or a message that works today could stop working.
    pub is_breaking: bool,
    /// What changed.
    pub change: String,
    /// A sample or a program that this difference affects contains both strings of one of these pairs.
    pub traces: Vec<[String; 2]>,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:<10}  {}: {}",
            if self.is_breaking { "breaking" } else { "compatible" },
            self.path.replace('\'', ""),
            self.change
        )
    }
}

/// An element or an attribute. Each of its children and attributes has its own `Declaration`.
struct Declaration<'m> {
    occurs: Occurs,
    /// Whether a message can omit it, because it is optional or is an arm of a choice.
    is_avoidable: bool,
    value: Option<&'m Simple>,
    default: Option<&'m str>,
    element: Option<&'m Element>,
}

pub fn paths(model: &Model) -> Vec<String> {
    declarations(model).into_keys().collect()
}

pub fn between(old: &Model, new: &Model, table: &Table) -> Vec<Difference> {
    let (old, new) = (declarations(old), declarations(new));
    // When a whole subtree is added or removed, only its top element is reported.
    let parent_is_in = |declarations: &BTreeMap<String, Declaration<'_>>, path: &str| {
        path.rsplit_once('/').is_none_or(|(parent, _)| declarations.contains_key(parent))
    };
    let mut differences = Vec::new();
    for (path, declaration) in old.iter().chain(new.iter().filter(|(path, _)| !old.contains_key(*path))) {
        let is_reply =
            table.message.get(path.split('/').next().unwrap_or_default()).is_some_and(|message| message.reply);
        let changes = match (old.get(path), new.get(path)) {
            (Some(before), Some(after)) => compare(before, after, is_reply),
            (Some(_), None) if parent_is_in(&new, path) => vec![(true, "removed".to_owned())],
            (None, Some(_)) if !path.contains('/') => vec![(false, "added, as a new message".to_owned())],
            (None, Some(_)) if parent_is_in(&old, path) => {
                vec![(!declaration.is_avoidable && !is_reply, format!("added, {} time(s)", declaration.occurs))]
            }
            _ => Vec::new(),
        };
        differences.extend(changes.into_iter().map(|(is_breaking, change)| Difference {
            path: path.clone(),
            is_breaking,
            change,
            traces: Vec::new(),
        }));
    }
    differences.sort_by(|a, b| a.path.cmp(&b.path));
    differences
}

/// Returns each change as whether it is breaking, and its description.
fn compare(old: &Declaration<'_>, new: &Declaration<'_>, is_reply: bool) -> Vec<(bool, String)> {
    let mut changes = Vec::new();
    if old.occurs != new.occurs {
        // In a reply, even a required field is an `Option`, so only a change to or from a list alters its type.
        let changes_type = old.occurs.repeats() != new.occurs.repeats() || (!is_reply && !old.occurs.repeats());
        let narrows = !is_reply
            && (new.occurs.min > old.occurs.min
                || new.occurs.max.unwrap_or(usize::MAX) < old.occurs.max.unwrap_or(usize::MAX));
        let note = if changes_type { CHANGES_TYPE } else { "" };
        changes.push((changes_type || narrows, format!("occurs {} time(s), was {}{note}", new.occurs, old.occurs)));
    }
    if old.default != new.default {
        changes.push((
            old.default.is_some(),
            format!("the default is {}, was {}", new.default.unwrap_or("none"), old.default.unwrap_or("none")),
        ));
    }
    match (old.value, new.value) {
        (Some(before), Some(after)) if before.base == after.base => changes.extend(compare_facets(before, after)),
        (None, None) => {}
        (before, after) => {
            let describe =
                |value: Option<&Simple>| value.map_or("no text".to_owned(), |value| format!("{:?}", value.base));
            changes.push((true, format!("contains {}, was {}", describe(after), describe(before))));
        }
    }
    if let (Some(before), Some(after)) = (old.element, new.element) {
        let (was, is) = (outline(&before.children, after), outline(&after.children, before));
        if was != is {
            changes.push((true, format!("the order or grouping of its children is now {is}, was {was}")));
        } else if before.nillable != after.nillable {
            changes.push((before.nillable, format!("nillable is {}, was {}", after.nillable, before.nillable)));
        } else if before.is_complex != after.is_complex || before.any_order != after.any_order {
            changes.push((true, "its kind of content changed".to_owned()));
        }
    }
    changes
}

fn compare_facets(old: &Simple, new: &Simple) -> Vec<(bool, String)> {
    let mut changes = Vec::new();
    for (kind, limit) in new.facets.iter().filter(|facet| !old.facets.contains(facet)) {
        let before = old.facets.iter().find(|(other, _)| other == kind).map(|(_, limit)| limit.as_str());
        let is_lower_bound = ["min", "above", "min_length"].contains(kind);
        let numbers = before
            .and_then(|before| before.parse::<f64>().ok())
            .zip(limit.parse::<f64>().ok())
            .filter(|_| *kind != "pattern");
        let widens =
            numbers.is_some_and(|(before, after)| if is_lower_bound { after <= before } else { after >= before });
        changes.push((!widens, format!("{kind} is {limit}, was {}", before.unwrap_or("not limited"))));
    }
    for (kind, limit) in old.facets.iter().filter(|facet| !new.facets.contains(facet)) {
        if new.facets.iter().all(|facet| facet.0 != *kind || old.facets.contains(facet)) {
            changes.push((false, format!("{kind} is not limited, was {limit}")));
        }
    }
    if old.enumeration != new.enumeration {
        let keeps_all =
            !old.enumeration.is_empty() && old.enumeration.iter().all(|value| new.enumeration.contains(value));
        let list = |values: &[String]| if values.is_empty() { "any value".to_owned() } else { values.join(", ") };
        changes.push((
            !keeps_all && !new.enumeration.is_empty(),
            format!("allows {}, was {}", list(&new.enumeration), list(&old.enumeration)),
        ));
    }
    changes
}

/// Describes the order and grouping of `particles`. It omits the elements that `other` does not have, because additions
/// and removals are reported separately.
fn outline(particles: &[Particle], other: &Element) -> String {
    let parts = particles.iter().map(|particle| match particle {
        Particle::Element(element) if other.children.iter().any(|child| child.has(&element.name)) => {
            element.name.clone()
        }
        Particle::Element(_) => String::new(),
        Particle::Group(group) => match outline(&group.items, other) {
            inner if inner.is_empty() => inner,
            inner => format!("{}[{}]({inner})", if group.is_choice { "choice" } else { "sequence" }, group.occurs),
        },
    });
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

fn declarations(model: &Model) -> BTreeMap<String, Declaration<'_>> {
    let mut declarations = BTreeMap::new();
    model.messages.iter().for_each(|message| add_element(message, message.name.clone(), true, &mut declarations));
    declarations
}

fn add_element<'m>(
    element: &'m Element,
    mut path: String,
    is_avoidable: bool,
    declarations: &mut BTreeMap<String, Declaration<'m>>,
) {
    // Two arms of a choice may each have an element of this name.
    while declarations.contains_key(&path) {
        path.push('\'');
    }
    for attribute in &element.attributes {
        let occurs = Occurs { min: usize::from(attribute.is_required), max: Some(1) };
        let declaration = Declaration {
            occurs,
            is_avoidable: !attribute.is_required,
            value: Some(&attribute.value),
            default: attribute.default.as_deref(),
            element: None,
        };
        declarations.insert(format!("{path}/@{}", attribute.name), declaration);
    }
    add_particles(&element.children, &path, false, declarations);
    let is_avoidable = is_avoidable || element.occurs.min == 0;
    declarations.insert(
        path,
        Declaration {
            occurs: element.occurs,
            is_avoidable,
            value: element.text.as_ref(),
            default: element.default.as_deref(),
            element: Some(element),
        },
    );
}

fn add_particles<'m>(
    particles: &'m [Particle],
    parent: &str,
    in_choice: bool,
    declarations: &mut BTreeMap<String, Declaration<'m>>,
) {
    for particle in particles {
        match particle {
            Particle::Element(element) => {
                add_element(element, format!("{parent}/{}", element.name), in_choice, declarations)
            }
            Particle::Group(group) => add_particles(&group.items, parent, group.is_choice, declarations),
        }
    }
}
