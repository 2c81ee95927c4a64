//! A reply's untyped content in JSON: a list of objects such as
//! `{"after": "SUCCESS", "element": "NEW", "content": [{"text": "1"}]}`.

use serde_json::{Value, json};

use super::tree::{Json, Tree};
use crate::runtime::extras::{Anchor, Extras, Markup};
use crate::runtime::read::{Fatal, MAX_DEPTH, rule};

pub(super) fn to_json(extras: &Extras) -> Value {
    let entries = extras.iter().map(|extra| {
        let mut entry = markup_to_json(&extra.markup);
        match &extra.anchor {
            Anchor::Start => {}
            Anchor::After(name) => entry["after"] = json!(name),
            Anchor::Inside(name, index) => (entry["inside"], entry["index"]) = (json!(name), json!(index)),
        }
        entry
    });
    entries.collect()
}

fn markup_to_json(markup: &Markup) -> Value {
    match markup {
        Markup::Element { name, content } => {
            json!({ "element": name, "content": content.iter().map(markup_to_json).collect::<Value>() })
        }
        Markup::Attribute { name, value } => json!({ "attribute": name, "value": value }),
        Markup::Instruction { target, data } => json!({ "instruction": target, "value": data }),
        Markup::Text(text) => json!({ "text": text }),
    }
}

pub(super) fn read(tree: &Tree, extras: &mut Extras) -> Result<(), Fatal> {
    let Json::List(entries) = &tree.json else { return Err(malformed(tree)) };
    for entry in entries {
        let (anchor, anchor_keys) = match (text(entry, "after"), text(entry, "inside"), entry.get("index")) {
            (Some(name), ..) => (Anchor::After(name), 1),
            (_, Some(name), Some(Json::Number(index))) => {
                (Anchor::Inside(name, index.parse().map_err(|_| malformed(entry))?), 2)
            }
            _ => (Anchor::Start, 0),
        };
        extras.push(anchor, markup(entry, anchor_keys, 0)?);
    }
    Ok(())
}

fn markup(tree: &Tree, anchor_keys: usize, depth: usize) -> Result<Markup, Fatal> {
    let Json::Object(pairs) = &tree.json else { return Err(malformed(tree)) };
    if depth > MAX_DEPTH {
        return Err(Fatal::too_deep(tree.offset));
    }
    let markup = match (pairs.len() - anchor_keys, tree.get("content"), text(tree, "value")) {
        (1, ..) => text(tree, "text").map(Markup::Text),
        (2, Some(Json::List(items)), _) => {
            let content = items.iter().map(|item| markup(item, 0, depth + 1)).collect::<Result<_, _>>()?;
            text(tree, "element").map(|name| Markup::Element { name, content })
        }
        (2, _, Some(value)) => match text(tree, "attribute") {
            Some(name) => Some(Markup::Attribute { name, value }),
            None => text(tree, "instruction").map(|target| Markup::Instruction { target, data: value }),
        },
        _ => None,
    };
    markup.ok_or_else(|| malformed(tree))
}

fn text(tree: &Tree, key: &str) -> Option<String> {
    match tree.get(key)? {
        Json::Text(text) => Some(text.clone()),
        _ => None,
    }
}

fn malformed(tree: &Tree) -> Fatal {
    let forms = "an element with its content, an attribute or instruction with its value, or text";
    Fatal::new(rule::MALFORMED, tree.offset, format!("\"extras\" is a list, and each entry is {forms}"))
}
