//! Fast scanners for the simplest forms of XML, which make up nearly all of a message. A scanner matches one form at
//! the start of the text, and returns the text that follows. If it does not match, the general parser handles the
//! text.

const CDATA: (&str, &str) = ("<![CDATA[", "]]>");

/// Like `str::strip_prefix`. For text as short as a tag, two fixed-size comparisons are faster than `memcmp`.
#[inline(always)]
pub(crate) fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    let (start, prefix) = (start.as_bytes(), prefix.as_bytes());
    let is_same = match prefix.len() {
        4..8 => has_same_ends::<4>(start, prefix),
        8..=16 => has_same_ends::<8>(start, prefix),
        17..=32 => has_same_ends::<16>(start, prefix),
        _ => start == prefix,
    };
    is_same.then_some(rest)
}

#[inline(always)]
fn has_same_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
    a.first_chunk::<N>() == b.first_chunk::<N>() && a.last_chunk::<N>() == b.last_chunk::<N>()
}

/// Text with no reference in it, or one CDATA section.
#[inline]
pub(crate) fn content(text: &str) -> Option<(&str, &str)> {
    let (content, rest) = text.split_at_checked(markup_position(text.as_bytes())?)?;
    let Some(inside) = rest.strip_prefix(CDATA.0).filter(|_| content.is_empty()) else { return Some((content, rest)) };
    let (content, rest) = inside.split_at_checked(memchr::memchr(b']', inside.as_bytes())?)?;
    Some((content, rest.strip_prefix(CDATA.1)?))
}

/// Finds the first `<` or `&`, eight bytes at a time. Values are so short that a call to `memchr` would be slower.
#[inline]
fn markup_position(bytes: &[u8]) -> Option<usize> {
    let each = |byte: u8| u64::from_le_bytes([byte; 8]);
    // The lowest bit that this sets is in the first byte that is zero.
    let zeros = |word: u64| word.wrapping_sub(each(1)) & !word & each(0x80);
    bytes.as_chunks().0.iter().enumerate().find_map(|(index, &chunk)| {
        let word = u64::from_le_bytes(chunk);
        let found = zeros(word ^ each(b'<')) | zeros(word ^ each(b'&'));
        (found != 0).then(|| 8 * index + found.trailing_zeros() as usize / 8)
    })
}

/// Skips whitespace, but only if a tag follows it.
#[inline(always)]
pub(crate) fn after_indentation(text: &str) -> &str {
    if text.starts_with('<') {
        return text;
    }
    Some(text.trim_ascii_start()).filter(|rest| rest.starts_with('<')).unwrap_or(text)
}

#[inline(always)]
pub(crate) fn end_tag<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    after(text.strip_prefix("</")?, name)?.strip_prefix('>')
}

/// A name of ASCII letters and digits.
#[inline(always)]
pub(crate) fn name(text: &str) -> Option<(&str, &str)> {
    static IS_ALPHANUMERIC: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric();
            byte += 1;
        }
        table
    };
    let length = text.bytes().position(|byte| !IS_ALPHANUMERIC[usize::from(byte)])?;
    text.split_at_checked(length).filter(|_| text.as_bytes()[0].is_ascii_alphabetic())
}

/// A space and `name="value"`, where the value has only ASCII letters and digits.
#[inline]
pub(crate) fn attribute(text: &str) -> Option<((&str, &str), &str)> {
    let (key, rest) = name(text.strip_prefix(' ')?)?;
    let (value, rest) = name(rest.strip_prefix("=\"")?)?;
    Some(((key, value), rest.strip_prefix('"')?))
}

/// Like [`str::trim`], but faster when there is nothing to trim.
#[inline(always)]
pub(crate) fn trimmed(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => text,
        _ => text.trim(),
    }
}
