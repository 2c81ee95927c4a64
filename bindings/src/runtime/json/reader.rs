//! Fills a value from a JSON tree.

use serde::de::{Deserializer, Error as _};

use super::parse::{outline, parse};
use super::tree::{Json, Tree, without_exponent};
use super::{EXTRAS_KEY, MESSAGE_KEY, extras};
use crate::runtime::finding::{Finding, Findings, quote};
use crate::runtime::model::{Content, Field, Holder, Node, Order, Place, Record, Shape, Slot, ViewMut, may_be_absent};
use crate::runtime::path::Step;
use crate::runtime::read::{Fatal, Log, Syntax, rule, suggest};
use crate::runtime::value::{Format, Kind};

pub(crate) fn read(text: &str, record: &mut dyn Record, log: &mut Log) -> Result<(), Fatal> {
    root(&parse(text)?, record, log)
}

/// Returns the index in `shapes` of the message that the `"message"` key names. Without that key, it returns 0.
pub(crate) fn identify(text: &str, shapes: &[&Shape]) -> Result<usize, Fatal> {
    which_message(&outline(text)?, shapes)
}

pub fn deserialize<'de, T: Node, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let tree = Tree::deserialize(deserializer)?;
    let mut value = T::blank();
    match (value.view_mut(), &tree.json) {
        (ViewMut::Record(record), _) => {
            let mut log = Log::new(record.shape(), Syntax::Json);
            root(&tree, record, &mut log).unwrap_or_else(|fatal| log.fatal(fatal));
            let (findings, _) = log.finish();
            if findings.iter().any(Finding::is_error) {
                return Err(D::Error::custom(Findings(findings)));
            }
        }
        (ViewMut::Value(leaf), Json::Text(text)) => {
            leaf.parse(text, Format::Xsd)
                .map_err(|fault| D::Error::custom(format!("{} {}", quote(text), fault.cause())))?;
        }
        (ViewMut::Value(_), _) => return Err(D::Error::custom("expected a string")),
    }
    Ok(value)
}

fn which_message(tree: &Tree<'_>, shapes: &[&Shape]) -> Result<usize, Fatal> {
    let index = match tree.get(MESSAGE_KEY) {
        None => Some(0),
        Some(Json::Text(name)) => shapes.iter().position(|shape| shape.message == Some(name.trim())),
        Some(_) => None,
    };
    index.ok_or_else(|| {
        let names: Vec<_> = shapes.iter().filter_map(|shape| shape.message).map(quote).collect();
        Fatal::new(
            rule::WRONG_ROOT,
            tree.offset(),
            format!("this is another kind of message: {MESSAGE_KEY:?} must be {}", names.join(" or ")),
        )
    })
}

fn root(tree: &Tree<'_>, record: &mut dyn Record, log: &mut Log) -> Result<(), Fatal> {
    if record.shape().message.is_some() {
        which_message(tree, &[record.shape()])?;
    }
    log.offset = tree.offset();
    log.note_position();
    object(tree, record, log)
}

fn object(tree: &Tree<'_>, record: &mut dyn Record, log: &mut Log) -> Result<(), Fatal> {
    let Json::Object(pairs) = &tree.json else {
        wrong_type("an object", log);
        return Ok(());
    };
    let shape = record.shape();
    let (mut seen, mut misspelt) = (vec![false; shape.fields.len()], vec![false; shape.fields.len()]);
    for (key, child) in pairs {
        log.offset = child.offset();
        log.within_limit()?;
        let Some(index) = shape.fields.iter().position(|field| field.key == key) else {
            match (key.as_ref(), record.extras_mut()) {
                (MESSAGE_KEY, _) if shape.message.is_some() => {}
                (EXTRAS_KEY, Some(kept)) => extras::read(child, kept, &mut log.budget)?,
                _ => {
                    let by_tag =
                        shape.fields.iter().find(|field| field.name.eq_ignore_ascii_case(key)).map(|field| field.key);
                    let suggestion = suggest(key, shape.fields.iter().map(|field| field.key)).or(by_tag);
                    shape
                        .fields
                        .iter()
                        .zip(&mut misspelt)
                        .for_each(|(field, flag)| *flag |= Some(field.key) == suggestion);
                    log.unknown(Step::element(key.to_string(), None), suggestion);
                }
            }
            continue;
        };
        if seen[index] {
            log.error(rule::REPEATED, format!("the key {} is repeated; keep one", quote(key)));
        } else if shape.order == Order::Choice && seen.contains(&true) {
            log.error(rule::CHOICE, format!("{} takes one key only; remove {} or the other", log.name(), quote(key)));
        } else if let Some(slot) = record.slot_mut(index) {
            seen[index] = member(child, &shape.fields[index], slot, log)?;
        }
    }
    log.offset = tree.offset();
    if shape.order == Order::Choice {
        if !seen.contains(&true) {
            let keys: Vec<_> = shape.fields.iter().map(|field| field.key).collect();
            log.missing_choice(format!("{} needs one of the keys {}", log.name(), keys.join(", ")));
            log.mark_unread();
        }
        return Ok(());
    }
    for (index, field) in shape.fields.iter().enumerate().filter(|&(index, _)| !seen[index]) {
        let Some(slot) = record.slot_mut(index) else { continue };
        log.trail.enter(field, None);
        let is_required = field.min > 0 && (field.holder == Holder::One || !shape.is_reply);
        if misspelt[index] {
            log.mark_unread();
        } else if field.default.is_some() || (is_required && !is_optional_group(field)) {
            log.missing(field, slot);
        }
        log.trail.leave();
    }
    Ok(())
}

fn is_optional_group(field: &Field) -> bool {
    field.place == Place::Group
        && matches!((field.content)(), Content::Record(group) if group.order != Order::Choice)
        && may_be_absent(field)
}

/// Reads one key's value into its field. Returns false if the field still counts as missing.
fn member(tree: &Tree<'_>, field: &'static Field, slot: &mut dyn Slot, log: &mut Log) -> Result<bool, Fatal> {
    let items = match (&tree.json, field.holder) {
        (Json::Null, holder) => return Ok(holder == Holder::Optional),
        (Json::List(items), Holder::List) => &items[..],
        (_, Holder::List) => {
            log.trail.enter(field, None);
            wrong_type("a list", log);
            log.trail.leave();
            return Ok(true);
        }
        _ => std::slice::from_ref(tree),
    };
    for item in items {
        log.offset = item.offset();
        log.within_limit()?;
        log.enter(field, slot);
        match (field.content)() {
            Content::Record(_) => slot.add().record().map_or(Ok(()), |record| object(item, record, log))?,
            Content::Value(kind) => leaf(&item.json, kind, field, slot, log),
        }
        log.trail.leave();
    }
    Ok(items.len() >= field.min)
}

fn leaf(json: &Json<'_>, kind: Kind, field: &'static Field, slot: &mut dyn Slot, log: &mut Log) {
    let text = match (json, kind) {
        (Json::Text(text), _) => text.trim(),
        (Json::Number(number), _) => {
            let digits = without_exponent(number);
            log.budget.spend(digits.len());
            log.store(field, slot, &digits, false);
            return;
        }
        (Json::Boolean(true), Kind::Boolean) => "true",
        (Json::Boolean(false), Kind::Boolean) => "false",
        _ => {
            slot.add();
            return wrong_type(if kind == Kind::Boolean { "true or false" } else { "a string or a number" }, log);
        }
    };
    log.store(field, slot, text, false);
}

fn wrong_type(expected: &str, log: &mut Log) {
    let code = log.trail.field().and_then(|field| log.trail.code(field.codes.unreadable));
    let finding = log.error(rule::UNREADABLE, format!("{} must be {expected}", log.name()));
    finding.code = code.or(finding.code);
    log.mark_unread();
}
