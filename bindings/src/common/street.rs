//! Wraps a street that is too long onto the free lines of its address.

use crate::runtime::source::{Validate, length_limit};

/// The three street lines of an address.
pub(crate) struct StreetLines<'a> {
    pub first: &'a mut String,
    pub later: [&'a mut Option<String>; 2],
}

/// An address of any service that has street lines.
pub(crate) trait HasStreet: Validate + Clone {
    fn street_lines(&mut self) -> StreetLines<'_>;
}

/// The lines keep their order, and no two are joined. If the text does not fit, nothing changes.
pub(crate) fn wrap(address: &mut impl HasStreet) {
    let limits = line_limits(address.clone());
    let StreetLines { first, later } = address.street_lines();
    let given = [Some(&*first), later[0].as_ref(), later[1].as_ref()].map(|line| line.map_or("", |line| line.trim()));
    if given.iter().zip(limits).all(|(line, limit)| line.chars().count() <= limit) {
        return;
    }
    // The user's own line breaks are the best places, if there is room for them.
    let as_typed = wrapped(given.iter().flat_map(|line| line.lines()).map(str::trim), limits);
    let Some(wrapped) = as_typed.or_else(|| wrapped(given.into_iter(), limits)) else { return };
    let mut wrapped = wrapped.into_iter();
    *first = wrapped.next().unwrap_or_default();
    for line in later {
        *line = wrapped.next();
    }
}

fn line_limits(mut probe: impl HasStreet) -> [usize; 3] {
    let too_long = "x".repeat(200);
    let lines = probe.street_lines();
    lines.first.clone_from(&too_long);
    for line in lines.later {
        *line = Some(too_long.clone());
    }
    ["street1", "street2", "street3"].map(|field| length_limit(&probe, field))
}

fn wrapped<'a>(given: impl Iterator<Item = &'a str>, limits: [usize; 3]) -> Option<Vec<String>> {
    let mut lines = Vec::new();
    for mut rest in given {
        while !rest.is_empty() {
            let (line, after) = split_at_space(rest, *limits.get(lines.len())?)?;
            lines.push(line.trim_end().to_owned());
            rest = after.trim_start();
        }
    }
    Some(lines)
}

/// Splits at the last space that keeps the first part within the limit.
fn split_at_space(text: &str, limit: usize) -> Option<(&str, &str)> {
    if text.chars().count() <= limit {
        return Some((text, ""));
    }
    let (space, _) = text.char_indices().take(limit + 1).filter(|&(_, character)| character == ' ').last()?;
    Some(text.split_at(space))
}
