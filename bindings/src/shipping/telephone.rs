//! Splits a telephone number between CONTACTDIALCODE and CONTACTTELEPHONE.

use std::sync::LazyLock;

use super::Contact;
use crate::common::rules::given;
use crate::runtime::source::length_limit;

const SEPARATORS: [char; 6] = [' ', '-', '.', '/', '(', ')'];

/// The most characters in the dial code, and in the rest of the number.
static LIMITS: LazyLock<[usize; 2]> = LazyLock::new(|| {
    // Validation asks for a split, to advise it. With letters, that gives up before it needs these limits.
    let too_long = "x".repeat(200);
    let probe = Contact::new("-", &too_long, &too_long);
    ["dial_code", "telephone"].map(|field| length_limit(&probe, field))
});

impl Contact {
    /// Whether the dial code is zeros that only fill the field. `0` and `00` can also start a number.
    pub(super) fn has_filler_dial_code(&self) -> bool {
        let zeros = given(&self.dial_code).filter(|code| code.bytes().all(|byte| byte == b'0'));
        zeros.is_some_and(|zeros| zeros.len() > "00".len() || self.telephone.trim().starts_with(['0', '+']))
    }

    /// Moves digits between the two fields, if they do not fit as they are.
    pub(crate) fn fix_telephone(&mut self) {
        let parts = [self.real_dial_code(), self.telephone.trim()];
        let is_right = parts.iter().zip(*LIMITS).all(|(part, limit)| (1..=limit).contains(&part.chars().count()));
        if let Some((dial_code, telephone)) = self.split_telephone().filter(|_| !is_right) {
            self.dial_code = Some(dial_code);
            self.telephone = telephone;
        }
    }

    /// The same digits in two parts that fit. `None` if they cannot fit, or if that would take a guess.
    pub(super) fn split_telephone(&self) -> Option<(String, String)> {
        let (dial_code, telephone) = (self.real_dial_code(), self.telephone.trim());
        if dial_code.is_empty() || telephone.is_empty() {
            return split_whole_number(&[dial_code, telephone].concat());
        }
        let (code, rest) = (digits_of(dial_code)?, digits_of(telephone)?);
        let is_international = rest.starts_with('+') || rest.starts_with("00");
        let repeats_code = without_prefix(&rest).starts_with(without_prefix(&code));
        if is_international {
            return split_whole_number(telephone).filter(|_| repeats_code);
        }
        if repeats_code && rest.len() > LIMITS[1] {
            return None;
        }
        split_near(&[code.as_str(), &rest].concat(), code.len())
    }

    fn real_dial_code(&self) -> &str {
        given(&self.dial_code).filter(|_| !self.has_filler_dial_code()).unwrap_or_default()
    }
}

/// Prefers the first place where the user separated the digits.
fn split_whole_number(number: &str) -> Option<(String, String)> {
    let digits = digits_of(number)?;
    let prefix = digits.len() - without_prefix(&digits).len();
    // A short number with no `+` or `0` may be a local one, which has no dial code to move.
    if prefix == 0 && digits.len() <= LIMITS[1] {
        return None;
    }
    let shortest_code = (prefix + 1).max(digits.len().saturating_sub(LIMITS[1]));
    let mut separations = number.match_indices(SEPARATORS).map(|(at, _)| number[..at].replace(SEPARATORS, "").len());
    let separation = separations.find(|&at| (shortest_code..=LIMITS[0]).contains(&at));
    split_near(&digits, separation.unwrap_or(shortest_code))
}

/// Splits as close to `preferred` as the limits allow.
fn split_near(digits: &str, preferred: usize) -> Option<(String, String)> {
    let earliest = digits.len().saturating_sub(LIMITS[1]).max(1);
    let latest = digits.len().saturating_sub(1).min(LIMITS[0]);
    let (dial_code, telephone) = digits.split_at((earliest <= latest).then(|| preferred.clamp(earliest, latest))?);
    (!without_prefix(dial_code).is_empty()).then(|| (dial_code.to_owned(), telephone.to_owned()))
}

/// The digits and any leading `+`. `None` for letters, as in an extension, and for the optional `(0)`.
fn digits_of(text: &str) -> Option<String> {
    let digits = text.replace(SEPARATORS, "");
    let is_plain = digits.strip_prefix('+').unwrap_or(&digits).bytes().all(|byte| byte.is_ascii_digit());
    (is_plain && !text.contains("(0)")).then_some(digits)
}

fn without_prefix(digits: &str) -> &str {
    digits.trim_start_matches(['+', '0'])
}
