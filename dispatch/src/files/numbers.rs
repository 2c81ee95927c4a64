//! Numbers as spreadsheets write them, with a decimal point or a decimal comma.

use tnt_bindings::prelude::Decimal;

/// The decimal mark of a file, if its numbers show it.
pub(super) fn decimal_mark<'a>(numbers: impl Iterator<Item = &'a str>, delimiter: u8) -> Option<char> {
    let mut marks = numbers
        .filter(|text| !could_be_thousands(text))
        .filter_map(|text| text.chars().rfind(|own| ".,".contains(*own)));
    match marks.next() {
        Some(first) => marks.all(|mark| mark == first).then_some(first),
        // A spreadsheet separates with commas only where its decimals have points.
        None => (delimiter == b',').then_some('.'),
    }
}

pub(super) fn read(text: &str, mark: Option<char>) -> Result<Decimal, String> {
    if let Some(number) = scientific(text) {
        return Ok(number);
    }
    let last = text.chars().rfind(|own| ".,".contains(*own));
    if could_be_thousands(text) && last != mark {
        let [whole, decimal] = [text.replace(['.', ','], ""), format!("{text}0")];
        return Err(format!("{text:?} is ambiguous; write {whole}, or {decimal} if it has decimals"));
    }
    let (whole, fraction) = last.and_then(|mark| text.rsplit_once(mark)).unwrap_or((text, ""));
    let mut groups = whole.split(|own: char| Some(own) != last && ".,' \u{a0}\u{202f}".contains(own));
    let (first, others) = (groups.next().unwrap_or_default(), Vec::from_iter(groups));
    let digits = [first, &others.concat(), fraction].concat();
    let is_number =
        !digits.is_empty() && digits.bytes().all(|own| own.is_ascii_digit()) && others.iter().all(|own| own.len() == 3);
    let number = format!("0{first}{}.{fraction}", others.concat());
    let number = is_number.then(|| number.trim_end_matches('.').parse().ok()).flatten();
    number.ok_or_else(|| format!("{text:?} is not a number; write digits alone, with no sign, unit or currency"))
}

/// Such as `3.5E+00`. It has no thousands, so either mark is the decimal one.
fn scientific(text: &str) -> Option<Decimal> {
    let has_form = text.starts_with(|own: char| own.is_ascii_digit()) && (text.contains("E+") || text.contains("E-"));
    has_form.then(|| Decimal::from_scientific(&text.replace(',', ".")).ok())?.map(|number| number.normalize())
}

/// Such as `1,250` or `12.500`.
fn could_be_thousands(text: &str) -> bool {
    let is_digits = |text: &str| text.bytes().all(|own| own.is_ascii_digit());
    text.split_once(['.', ',']).is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && is_digits(whole)
            && is_digits(rest)
    })
}
