//! Works out how the differences between two sets of XSDs affect the generated code.
//!
//! `diff` compares only the XSDs. This module also compares the Rust items made from them. A difference is compatible
//! only if the tables still apply, and every field keeps its name, its type and its rules.

use crate::diff::Difference;
use crate::error::Result;
use crate::ir::{Field, Holder, Module, TypeDef, XmlNode};

/// Marks the differences that break the generated code or the tables, and fills in the `traces` of all of them.
pub fn assess(differences: &mut [Difference], old: &Module, new: &Result<Module>) {
    let problems = match new {
        Ok(new) => old.type_defs.iter().flat_map(|type_def| breaking_changes(type_def, new)).collect(),
        Err(error) => error.lines().iter().map(|line| (line.clone(), "a table needs an edit".to_owned())).collect(),
    };
    mark_breaking(differences, problems);
    for difference in differences {
        difference.traces = traces(difference, old);
    }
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

/// The strings that show that a file is affected by `difference`. For an existing field, they are its tag and its Rust
/// and JSON names. For a new field, they are its parent's tag, builder and JSON key.
fn traces(difference: &Difference, old: &Module) -> Vec<String> {
    let (parent, tag) = difference.path.rsplit_once('/').unwrap_or(("", &difference.path));
    let mut fields = old.type_defs.iter().flat_map(|type_def| &type_def.body.fields);
    if let Some(Field { name, .. }) = fields.find(|field| paths(field).contains(&difference.path)) {
        let in_xml = tag.strip_prefix('@').map_or(format!("<{tag}>"), |name| format!(" {name}="));
        return vec![in_xml, format!("<{tag}/>"), format!("<{tag} "), format!(".{name}"), format!("\"{name}\":")];
    }
    let owners = old.type_defs.iter().filter(|type_def| type_def.xml_paths.0.contains(&format!("/{parent}")));
    let parent_tag = parent.rsplit('/').next().unwrap_or(tag);
    let mut traces = vec![format!("<{parent_tag}>"), format!("<{parent_tag} ")];
    for owner in owners {
        traces.push(format!("{}::builder", owner.name));
        let holders = old.type_defs.iter().flat_map(|type_def| &type_def.body.fields);
        let holders = holders.filter(|field| field.item.type_name == owner.name);
        traces.extend(holders.map(|field| format!("\"{}\":", field.name.to_lowercase())));
    }
    traces
}
