//! Finds consignment numbers in pasted text.

use std::fmt;

use crate::runtime::finding::quote;

/// Nine digits are usual. UK domestic numbers have eight or seven, and French ones sixteen.
const DIGITS: [usize; 4] = [7, 8, 9, 16];

/// Text that cannot be a consignment number.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct NotANumber {
    /// The line number, counted from 1.
    pub line: usize,
    /// The text.
    pub text: String,
}

/// Finds the consignment numbers in a text, and returns each as it was written. You can pass them to
/// [`Search::numbers`](super::Search::numbers).
///
/// Commas, semicolons, tabs and line breaks separate numbers. A space is a separator only between complete numbers.
///
/// ```
/// let numbers = tnt_bindings::tracking::pasted_numbers("111 111 111, GE700000013NL 222222222")?;
/// assert_eq!(numbers, ["111 111 111", "GE700000013NL", "222222222"]);
/// # Ok::<(), tnt_bindings::tracking::NotANumber>(())
/// ```
pub fn pasted_numbers(text: &str) -> Result<Vec<String>, NotANumber> {
    let mut numbers = Vec::new();
    for (line, position) in text.split('\n').zip(1..) {
        for entry in line.split([',', ';', '\t', '\r']) {
            let entry = entry.trim_matches(|character: char| is_blank(character) || matches!(character, '"' | '\''));
            numbers.extend(in_entry(entry).map_err(|text| NotANumber { line: position, text })?);
        }
    }
    Ok(numbers)
}

/// The number as it is sent to TNT: in upper case, without spaces and hyphens.
pub(super) fn compact(text: &str) -> String {
    text.chars()
        .filter(|&character| !is_blank(character) && !is_hyphen(character))
        .map(|character| character.to_ascii_uppercase())
        .collect()
}

fn in_entry(entry: &str) -> Result<Vec<String>, String> {
    let words: Vec<&str> = entry.split(is_blank).filter(|word| !word.is_empty()).collect();
    if words.iter().filter(|word| is_number(word)).count() < 2 && is_number(entry) {
        return Ok(vec![entry.to_owned()]);
    }
    // The words between two complete numbers must together form one number.
    let runs = words.chunk_by(|one, next| !is_number(one) && !is_number(next)).map(|run| run.join(" "));
    runs.map(|run| if is_number(&run) { Ok(run) } else { Err(run) }).collect()
}

fn is_number(text: &str) -> bool {
    let number = compact(text);
    let is_letter = |character: char| character.is_ascii_uppercase();
    let after_prefix = number.trim_start_matches(is_letter);
    let digits = after_prefix.trim_end_matches(is_letter);
    let letters = (number.len() - after_prefix.len(), after_prefix.len() - digits.len());
    // Separate letters before the digits, with none after them, are a word such as "No".
    let has_word =
        text.split(is_blank).next().is_some_and(|first| first.bytes().all(|byte| byte.is_ascii_alphabetic()));
    let has_letters = matches!(letters, (0, 0) | (2, 2)) || (matches!(letters, (2 | 3, 0)) && !has_word);
    let has_form = has_letters && DIGITS.contains(&digits.len());
    has_form && digits.bytes().all(|byte| byte.is_ascii_digit()) && !is_date_or_range(text)
}

/// Without its hyphens, a date or a range would have as many digits as a consignment number.
fn is_date_or_range(text: &str) -> bool {
    let lengths: Vec<usize> = text.split(is_hyphen).map(|part| compact(part).len()).collect();
    matches!(lengths[..], [4, 2, 2] | [2, 2, 4] | [1, 2, 4] | [2, 1, 4] | [8, 8])
}

/// Includes zero-width characters, which are often copied from web pages.
fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202C}' | '\u{2060}' | '\u{FEFF}')
}

fn is_hyphen(character: char) -> bool {
    matches!(character, '-' | '\u{AD}' | '\u{2010}'..='\u{2015}' | '\u{2212}')
}

impl fmt::Display for NotANumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [short_uk, uk, usual, french] = DIGITS;
        write!(
            f,
            "{} is not a consignment number; a number has {usual} digits, or {short_uk} or {uk} within the UK or {french} within France, and may have letters around them. Put a comma between numbers",
            quote(&self.text)
        )
    }
}

impl std::error::Error for NotANumber {}
