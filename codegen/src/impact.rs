//! Works out how the differences between two sets of XSDs affect the generated code.
//!
//! `diff` compares only the XSDs. This module also compares the Rust items made from them. A difference is compatible
//! only if the tables still apply, and every field keeps its name, its type and its rules.

use crate::diff::{CHANGES_TYPE, Difference};
use crate::error::Result;
use crate::ir::{Class, Field, Holder, Module, Rule, TypeDef, XmlNode};

/// Marks the differences that break the generated code or the tables, and fills in the `traces` of all of them.
pub fn assess(differences: &mut [Difference], old: &Module, new: &Result<Module>) {
    if let Ok(new) = new {
        differences.iter_mut().filter(|own| own.is_breaking).for_each(|own| excuse_if_harmless(own, old, new));
    }
    let problems = match new {
        Ok(new) => old.type_defs.iter().flat_map(|type_def| breaking_changes(type_def, new)).collect(),
        Err(error) => error.lines().iter().map(|line| (line.clone(), "a table needs an edit".to_owned())).collect(),
    };
    mark_breaking(differences, problems);
    for difference in differences {
        difference.traces = traces(difference, old);
    }
}

/// Marks as compatible the differences that vanish under the errata. `corrected` are those that remain.
pub fn excuse(differences: &mut [Difference], corrected: &[Difference]) {
    for difference in differences {
        let is_related = |other: &Difference| {
            let is_within =
                |inner: &str, outer: &str| inner.strip_prefix(outer).is_some_and(|rest| rest.starts_with('/'));
            other.path == difference.path || is_within(&other.path, &difference.path)
        };
        if !corrected.iter().any(is_related) {
            difference.is_breaking = false;
            difference.change += "; the errata cover that";
        }
    }
}

/// The table may already give a value's field the type and the limit that the XSD has now.
fn excuse_if_harmless(difference: &mut Difference, old: &Module, new: &Module) {
    let Some((old, new)) = field_at(old, &difference.path).zip(field_at(new, &difference.path)) else { return };
    let longest = |rule: &Rule| {
        let always_applies = rule.kind == "max_length" && !rule.warn && rule.when.is_none();
        rule.arguments.first()?.parse::<usize>().ok().filter(|_| always_applies)
    };
    let old_limit = old.rules.iter().filter_map(longest).min();
    let is_implied =
        |rule: &Rule| old.rules.contains(rule) || old_limit.zip(longest(rule)).is_some_and(|(old, new)| old <= new);
    let is_value = !matches!(old.item.class, Class::Struct | Class::Choice);
    let is_same = (&old.name, &old.item, old.holder, &old.default, old.nillable)
        == (&new.name, &new.item, new.holder, &new.default, new.nillable);
    if is_value && is_same && new.rules.iter().all(is_implied) {
        difference.is_breaking = false;
        difference.change = difference.change.replace(CHANGES_TYPE, "") + "; its field takes the same values as before";
    }
}

fn field_at<'m>(module: &'m Module, path: &str) -> Option<&'m Field> {
    let mut fields = module.type_defs.iter().flat_map(|type_def| &type_def.body.fields);
    fields.find(|field| paths(field).iter().any(|own| own == path))
}

/// Each problem is a pair: a text that mentions XML paths, and a note to add to the difference that caused it.
fn mark_breaking(differences: &mut [Difference], problems: Vec<(String, String)>) {
    for (xml_paths, note) in problems {
        let words: Vec<&str> = xml_paths.split([' ', ',', ';', ':']).map(|word| word.trim_start_matches('/')).collect();
        let is_at = |difference: &Difference| words.contains(&difference.path.as_str());
        let is_below = |difference: &Difference| {
            words.iter().any(|word| difference.path.strip_prefix(word).is_some_and(|rest| rest.starts_with('/')))
        };
        // Blame the differences at these paths. If there are none, blame those below the paths, or else all of them.
        let tests: [&dyn Fn(&Difference) -> bool; 3] = [&is_at, &is_below, &|_| true];
        let Some(is_suspect) = tests.into_iter().find(|test| differences.iter().any(test)) else { continue };
        if differences.iter().any(|difference| is_suspect(difference) && difference.is_breaking) {
            continue;
        }
        for difference in differences.iter_mut().filter(|difference| is_suspect(difference)) {
            difference.is_breaking = true;
            difference.change = format!("{}; {note}", difference.change);
        }
    }
}

/// The changes to one type that could stop a program from compiling, as problems for `mark_breaking`.
fn breaking_changes(old: &TypeDef, new: &Module) -> Vec<(String, String)> {
    let xml_paths = old.xml_paths.0.iter().cloned().collect::<Vec<_>>().join(" ");
    let Some(new) = new.type_def(&old.name) else {
        return vec![(xml_paths, format!("the type `{}` is removed", old.name))];
    };
    let is_kept = |field: &Field| {
        let is_list = |field: &Field| matches!(field.holder, Holder::List(_));
        new.body.fields.iter().any(|other| {
            (&other.name, &other.item, other.is_required_by_builder())
                == (&field.name, &field.item, field.is_required_by_builder())
                && (other.holder == field.holder || (is_list(other) && is_list(field)))
        })
    };
    let changed = old.body.fields.iter().filter(|field| !is_kept(field));
    let mut problems: Vec<_> = changed
        .map(|field| {
            (format!("{xml_paths} {}", paths(field).join(" ")), format!("`{}::{}` changes", old.name, field.name))
        })
        .collect();
    if old.body.has_default() && !new.body.has_default() {
        problems.push((xml_paths, format!("`{}` loses its default", old.name)));
    }
    problems
}

fn paths(field: &Field) -> Vec<String> {
    let step = match &field.node {
        XmlNode::Element(tag) => format!("/{tag}"),
        XmlNode::Attribute(name) => format!("/@{name}"),
        XmlNode::Text | XmlNode::Group => return Vec::new(),
    };
    field.xml_paths.0.iter().map(|path| format!("{}{step}", &path[1..])).collect()
}

/// An existing field shows by its tag or name beside its parent's. A new field shows by its parent alone.
fn traces(difference: &Difference, old: &Module) -> Vec<[String; 2]> {
    let Some((parent, tag)) = difference.path.rsplit_once('/') else {
        return vec![[0; 2].map(|_| format!("<{}", difference.path))];
    };
    let parent_tag = format!("<{}", parent.rsplit('/').next().unwrap_or_default());
    let fields = || old.type_defs.iter().flat_map(|type_def| &type_def.body.fields);
    let field = field_at(old, &difference.path);
    let in_xml = tag.strip_prefix('@').map_or(format!("<{tag}"), |name| format!(" {name}="));
    let mut traces = vec![[field.map_or(parent_tag.clone(), |_| in_xml), parent_tag]];
    for owner in old.type_defs.iter().filter(|type_def| type_def.xml_paths.0.contains(&format!("/{parent}"))) {
        let builder = format!("{}::builder", owner.name);
        let holders = fields().filter(|field| field.item.type_name == owner.name).map(|holder| &holder.name);
        match field {
            Some(Field { name, .. }) => {
                traces.push([owner.name.clone(), format!(".{name}")]);
                traces.push([owner.name.clone(), format!(".maybe_{name}")]);
                traces.push([0; 2].map(|_| format!("{}.{name}", heck::AsSnakeCase(&owner.name))));
                for holder in holders {
                    traces.push([format!(".{holder}"), format!(".{name}")]);
                    traces.push([holder, name].map(|key| format!("\"{key}\":")));
                }
            }
            None => {
                traces.push([builder.clone(), builder]);
                traces.extend(holders.map(|holder| [holder; 2].map(|key| format!("\"{key}\":"))));
            }
        }
    }
    traces
}
