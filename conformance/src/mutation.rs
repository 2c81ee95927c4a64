//! Damages a document's structure. It edits the text, with the help of a third-party parser.

use anyhow::Result;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mutation {
    Drop,
    Repeat,
    Swap,
    Rename,
}

impl Mutation {
    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

pub(crate) const MUTATIONS: [Mutation; 4] = [Mutation::Drop, Mutation::Repeat, Mutation::Swap, Mutation::Rename];

/// Damages the element that `choice` picks.
pub(crate) fn mutate(xml: &str, mutation: Mutation, choice: usize) -> Result<String> {
    let document = roxmltree::Document::parse(xml)?;
    let elements: Vec<_> = document.root_element().descendants().skip(1).filter(roxmltree::Node::is_element).collect();
    let candidates: Vec<_> = elements
        .iter()
        .filter(|element| mutation != Mutation::Swap || element.next_sibling_element().is_some())
        .collect();
    let Some(position) = choice.checked_rem(candidates.len()) else { return Ok(xml.to_owned()) };
    let element = candidates[position];
    let (mut range, name) = (element.range(), element.tag_name().name());
    let own = &xml[range.clone()];
    let replacement = match (mutation, element.next_sibling_element()) {
        (Mutation::Drop, _) => String::new(),
        (Mutation::Repeat, _) => own.repeat(2),
        (Mutation::Swap, Some(next)) => {
            range.end = next.range().end;
            format!("{}{own}", &xml[next.range()])
        }
        _ => {
            // Half of the new names are real ones, from elsewhere in the document.
            let other = elements[choice / 7 % elements.len()].tag_name().name();
            let new = if choice.is_multiple_of(2) { format!("{name}X") } else { other.to_owned() };
            let inner = &own[1 + name.len()..];
            inner
                .strip_suffix(&format!("</{name}>"))
                .map_or(format!("<{new}{inner}"), |inner| format!("<{new}{inner}</{new}>"))
        }
    };
    Ok(format!("{}{replacement}{}", &xml[..range.start], &xml[range.end..]))
}
