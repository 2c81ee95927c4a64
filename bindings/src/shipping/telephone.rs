//! Splits a telephone number between CONTACTDIALCODE and CONTACTTELEPHONE.

use std::sync::LazyLock;

use super::Contact;
use crate::common::rules::given;
use crate::runtime::source::length_limits;

/// Italy keeps the 0 of an area code after its country code. Almost everywhere else, that 0 must not be dialled.
const ITALY: &str = "39";
/// The most digits that can stand before a `/` which ends an area code. A later one starts a second number.
const LONGEST_AREA_CODE: usize = 6;

/// The most characters in the dial code, and in the rest of the number.
static LIMITS: LazyLock<[usize; 2]> = LazyLock::new(|| {
    // Validation asks for a split, to advise it. With letters, that gives up before it needs these limits.
    let too_long = "x".repeat(200);
    let probe = Contact::new("-", &too_long, &too_long);
    length_limits(&probe, ["dial_code", "telephone"])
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
        let dial_code = without_optional_zero(dial_code, dial_code);
        let code = digits_of(&dial_code).filter(|_| !has_trunk_zero(&dial_code))?;
        let telephone =
            &if telephone.starts_with("(0)") { without_optional_zero(telephone, &code) } else { telephone.to_owned() };
        let rest = digits_of(telephone)?;
        let repeats_code = without_prefix(&rest).starts_with(without_prefix(&code));
        if is_international(&rest) {
            return split_whole_number(telephone).filter(|_| repeats_code);
        }
        // Moving these digits would hide a repeated code, or a 0 that must not be dialled, inside the dial code.
        let is_doubtful = repeats_code || (rest.starts_with('0') && without_prefix(&code) != ITALY);
        if is_doubtful && rest.len() > LIMITS[1] {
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
    let number = &without_optional_zero(number, number);
    let digits = digits_of(number).filter(|_| !has_trunk_zero(number))?;
    let prefix = digits.len() - without_prefix(&digits).len();
    // A short number with no `+` or `0` may be a local one, which has no dial code to move.
    if prefix == 0 && digits.len() <= LIMITS[1] {
        return None;
    }
    let shortest_code = (prefix + 1).max(digits.len().saturating_sub(LIMITS[1]));
    let digits_before = |(at, _): (usize, &str)| number[..at].replace(is_separator, "").len();
    let mut separations = number.match_indices(is_separator).map(digits_before).filter(|&at| at > prefix);
    let separation = separations.find(|&at| (shortest_code..=LIMITS[0]).contains(&at));
    split_near(&digits, separation.unwrap_or(shortest_code))
}

/// `+49 (0)40` means that the 0 is dialled only without the country code. `start` is how the whole number starts.
fn without_optional_zero(text: &str, start: &str) -> String {
    if is_international(start) && !is_italian(start) { text.replacen("(0)", " ", 1) } else { text.to_owned() }
}

/// Whether a 0 follows the country code, as in `+49 040`. Joining the two would hide that it must not be dialled.
fn has_trunk_zero(number: &str) -> bool {
    let mut groups = number.split(is_separator).filter(|group| !group.is_empty());
    let has_country_code = groups.any(|group| !without_prefix(group).is_empty());
    is_international(number)
        && !is_italian(number)
        && has_country_code
        && groups.next().is_some_and(|group| group.starts_with('0'))
}

fn is_italian(international: &str) -> bool {
    without_prefix(&international.replace(is_separator, "")).starts_with(ITALY)
}

/// Splits as close to `preferred` as the limits allow.
fn split_near(digits: &str, preferred: usize) -> Option<(String, String)> {
    let earliest = digits.len().saturating_sub(LIMITS[1]).max(1);
    let latest = digits.len().saturating_sub(1).min(LIMITS[0]);
    let (dial_code, telephone) = digits.split_at((earliest <= latest).then(|| preferred.clamp(earliest, latest))?);
    (!without_prefix(dial_code).is_empty()).then(|| (dial_code.to_owned(), telephone.to_owned()))
}

/// The digits and any leading `+`. `None` unless the text is certainly one number and nothing else.
fn digits_of(text: &str) -> Option<String> {
    let count = |part: &str| part.bytes().filter(u8::is_ascii_digit).count();
    let digits = text.replace(is_separator, "");
    let is_plain = digits.strip_prefix('+').unwrap_or(&digits).bytes().all(|byte| byte.is_ascii_digit());
    let has_second_number = text.rsplit_once('/').is_some_and(|(before, _)| count(before) > LONGEST_AREA_CODE);
    // A spreadsheet writes 615550188.0, and a French number has several points.
    let is_decimal = text.split_once('.').is_some_and(|(_, after)| !after.contains('.') && count(after) <= 2);
    (is_plain && !has_second_number && !is_decimal).then_some(digits)
}

/// Includes the dashes and the invisible direction marks that address books add.
fn is_separator(sign: char) -> bool {
    sign.is_whitespace()
        || matches!(sign, '-' | '.' | '/' | '(' | ')' | '\u{200E}'..='\u{2015}' | '\u{202A}'..='\u{202E}')
}

fn is_international(number: &str) -> bool {
    let number = number.trim_start_matches(is_separator);
    number.starts_with('+') || number.starts_with("00")
}

fn without_prefix(digits: &str) -> &str {
    digits.trim_start_matches(['+', '0'])
}
