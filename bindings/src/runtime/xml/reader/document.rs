//! Reads a whole document, including the content before and after the root element.

use std::collections::HashSet;

use super::Reader;
use crate::runtime::extras::{Anchor, Markup};
use crate::runtime::finding::quote;
use crate::runtime::model::{Record, Shape};
use crate::runtime::read::{Fatal, Log, rule};
use crate::runtime::xml::events::{Event, Events};
use crate::runtime::xml::quick::QuickEvents;
use crate::runtime::xml::writer::is_instruction;

const MAX_INSTRUCTIONS: usize = 1000;

pub(crate) fn read(text: &str, record: &mut dyn Record, log: &mut Log) -> Result<(), Fatal> {
    let mut events = QuickEvents::new(text)?;
    let (name, instructions) = prolog(&mut events)?;
    if let Some(extras) = record.extras_mut() {
        instructions.into_iter().for_each(|instruction| extras.push(Anchor::Start, instruction));
    }
    let mut reader = Reader { events, log };
    reader.root(&name, record)?;
    loop {
        match reader.events.next() {
            Ok(Event::End) => return Ok(()),
            Ok(Event::Text(text)) if text.trim().is_empty() => {}
            Ok(Event::Instruction(_)) => {}
            _ => {
                let message = format!(
                    "there is more after the end of {name}; a file may contain only one message, so remove the rest"
                );
                return Err(Fatal::new(rule::MALFORMED, reader.events.offset(), message));
            }
        }
    }
}

/// Returns the index in `shapes` of the message in the text. If several messages have the same root tag, the root's
/// children decide.
pub(crate) fn identify(text: &str, shapes: &[&Shape]) -> Result<usize, Fatal> {
    let mut events = QuickEvents::new(text)?;
    let (name, _) = prolog(&mut events)?;
    let candidates: Vec<usize> = (0..shapes.len()).filter(|&index| shapes[index].has_root(&name)).collect();
    let first = *candidates.first().ok_or_else(|| wrong_root(&name, shapes, events.offset()))?;
    let mut depth = 1;
    while candidates.len() > 1 && depth > 0 {
        match events.next() {
            Ok(Event::Open(child)) => {
                let owner = candidates.iter().find(|&&index| depth == 1 && shapes[index].route_to(&child).is_some());
                if let Some(&owner) = owner {
                    return Ok(owner);
                }
                depth += 1;
            }
            Ok(Event::Close) => depth -= 1,
            // The reader will report this error later, with its position.
            Ok(Event::End) | Err(_) => break,
            Ok(_) => {}
        }
    }
    Ok(first)
}

pub(crate) fn wrong_root(found: &str, expected: &[&Shape], offset: Option<usize>) -> Fatal {
    let mut seen = HashSet::new();
    let expected: Vec<_> = expected.iter().map(|shape| shape.name).filter(|name| seen.insert(*name)).collect();
    Fatal::new(
        rule::WRONG_ROOT,
        offset,
        format!("the root element is {}, but must be {}", quote(found), expected.join(" or ")),
    )
}

/// Reads up to the root's start tag.
fn prolog(events: &mut QuickEvents<'_>) -> Result<(String, Vec<Markup>), Fatal> {
    let mut instructions = Vec::new();
    loop {
        let message = match events.next()? {
            Event::Open(name) => return Ok((name.into_owned(), instructions)),
            Event::Instruction(_) if instructions.len() == MAX_INSTRUCTIONS => {
                let message =
                    format!("there are more than {MAX_INSTRUCTIONS} processing instructions, which is the limit");
                return Err(Fatal::new(rule::LIMIT, events.offset(), message));
            }
            Event::Instruction(text) => {
                let (target, data) = text.split_once(char::is_whitespace).unwrap_or((&text, ""));
                if is_instruction(target, data) {
                    instructions.push(Markup::Instruction { target: target.to_owned(), data: data.trim().to_owned() });
                    continue;
                }
                "this processing instruction has no valid name; remove it"
            }
            Event::Text(text) if text.trim().is_empty() => continue,
            Event::End => "the input contains no message: it is empty or truncated",
            _ => "expected a message here, but found text; remove whatever comes before its first `<` or `{`",
        };
        return Err(Fatal::new(rule::MALFORMED, events.offset(), message));
    }
}
