//! A reply's untyped content in JSON: a list of objects such as
//! `{"after": "SUCCESS", "element": "NEW", "content": [{"text": "1"}]}`.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::tree::{Json, Tree};
use crate::runtime::extras::{Anchor, Extras, Markup};
use crate::runtime::read::{Budget, Fatal, MAX_DEPTH, rule};

/// One piece of untyped content. Only a top-level piece has an anchor.
pub(super) struct Piece<'a>(&'a Markup, Option<&'a Anchor>);

struct Content<'a>(&'a [Markup]);

pub(super) fn pieces(extras: &Extras) -> Vec<Piece<'_>> {
    extras.iter().map(|extra| Piece(&extra.markup, Some(&extra.anchor))).collect()
}

impl Serialize for Piece<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        match self.1 {
            None | Some(Anchor::Start) => {}
            Some(Anchor::After(name)) => map.serialize_entry("after", name)?,
            Some(Anchor::Inside(name, index)) => {
                map.serialize_entry("inside", name)?;
                map.serialize_entry("index", index)?;
            }
        }
        match self.0 {
            Markup::Element { name, content } => {
                map.serialize_entry("element", name)?;
                map.serialize_entry("content", &Content(content))?;
            }
            Markup::Attribute { name, value } => {
                map.serialize_entry("attribute", name)?;
                map.serialize_entry("value", value)?;
            }
            Markup::Instruction { target, data } => {
                map.serialize_entry("instruction", target)?;
                map.serialize_entry("value", data)?;
            }
            Markup::Text(text) => map.serialize_entry("text", text)?,
        }
        map.end()
    }
}

impl Serialize for Content<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|markup| Piece(markup, None)))
    }
}

pub(super) fn read(tree: &Tree<'_>, extras: &mut Extras, budget: &mut Budget) -> Result<(), Fatal> {
    let Json::List(entries) = &tree.json else { return Err(malformed(tree)) };
    for entry in entries {
        let (anchor, anchor_keys) = match (text(entry, "after"), text(entry, "inside"), entry.get("index")) {
            (Some(name), ..) => (Anchor::After(name), 1),
            (_, Some(name), Some(Json::Number(index))) => {
                (Anchor::Inside(name, index.parse().map_err(|_| malformed(entry))?), 2)
            }
            _ => (Anchor::Start, 0),
        };
        extras.push(anchor, markup(entry, anchor_keys, 0, budget)?);
    }
    Ok(())
}

/// Reads one piece. `anchor_keys` is the number of keys in the object that belong to its anchor.
fn markup(tree: &Tree<'_>, anchor_keys: usize, depth: usize, budget: &mut Budget) -> Result<Markup, Fatal> {
    let Json::Object(pairs) = &tree.json else { return Err(malformed(tree)) };
    if depth > MAX_DEPTH {
        return Err(Fatal::too_deep(tree.offset()));
    }
    budget.spend_on_untyped(1, depth.saturating_sub(1));
    budget.check(tree.offset())?;
    let markup = match (pairs.len() - anchor_keys, tree.get("content"), text(tree, "value")) {
        (1, ..) => text(tree, "text").map(Markup::Text),
        (2, Some(Json::List(items)), _) => {
            let content = items.iter().map(|item| markup(item, 0, depth + 1, budget)).collect::<Result<_, _>>()?;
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

fn text(tree: &Tree<'_>, key: &str) -> Option<String> {
    match tree.get(key)? {
        Json::Text(text) => Some(text.to_string()),
        _ => None,
    }
}

fn malformed(tree: &Tree<'_>) -> Fatal {
    let forms = "an element with its content, an attribute or instruction with its value, or text";
    Fatal::new(rule::MALFORMED, tree.offset(), format!("\"extras\" is a list, and each entry is {forms}"))
}
