//! Wraps a street that is too long onto the free lines of its address.

use std::sync::OnceLock;

use crate::runtime::source::{Validate, length_limits};

/// The three street lines of an address.
pub(crate) struct StreetLines<'a> {
    pub first: &'a mut String,
    pub later: [&'a mut Option<String>; 2],
}

/// An address of any service that has street lines.
pub(crate) trait HasStreet: Validate + Clone {
    fn street_lines(&mut self) -> StreetLines<'_>;

    /// Keeps this type's line limits, so that they are worked out only once.
    fn known_limits() -> &'static OnceLock<[usize; 3]>;
}

/// The lines keep their order, and no two are joined. If the text does not fit, nothing changes.
pub(crate) fn wrap<A: HasStreet>(address: &mut A) {
    let limits = *A::known_limits().get_or_init(|| line_limits(address.clone()));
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

/// Joins neighbouring lines where they fit, to free the third.
#[cfg(feature = "label")]
pub(crate) fn join_lines<A: HasStreet>(address: &mut A) {
    let limits = *A::known_limits().get_or_init(|| line_limits(address.clone()));
    let StreetLines { first, later: [second, third] } = address.street_lines();
    let Some(last) = super::rules::given(third) else { return };
    let middle = super::rules::given(second);
    let by_line = match middle {
        None => vec![[first.clone(), last.to_owned()]],
        Some(middle) => vec![
            [first.clone(), format!("{middle}, {last}")],
            [format!("{first}, {middle}"), last.to_owned()],
            [first.clone(), format!("{middle} {last}")],
            [format!("{first} {middle}"), last.to_owned()],
        ],
    };
    let whole = format!("{first}, {}, {last}", middle.unwrap_or_default());
    let reflowed = wrapped([whole.as_str()].into_iter(), limits).and_then(|lines| lines.try_into().ok());
    let fits = |lines: &[String; 2]| lines.iter().zip(limits).all(|(line, limit)| line.chars().count() <= limit);
    if let Some([one, two]) = by_line.into_iter().chain(reflowed).find(fits) {
        (*first, *second, *third) = (one, Some(two), None);
    }
}

fn line_limits(mut probe: impl HasStreet) -> [usize; 3] {
    let too_long = "x".repeat(200);
    let lines = probe.street_lines();
    lines.first.clone_from(&too_long);
    for line in lines.later {
        *line = Some(too_long.clone());
    }
    length_limits(&probe, ["street1", "street2", "street3"])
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
