//! Text with its escapes undone, so that a secret is found however it was quoted.

use std::ops::Range;

/// Undoes XML references, percent-encoding and backslash escapes, also where they are nested. `+` counts as a space.
pub(super) struct Unescaped {
    pub bytes: Vec<u8>,
    /// Where each byte starts in the original text, and then that text's length.
    offsets: Vec<usize>,
}

impl Unescaped {
    pub(super) fn new(text: &[u8]) -> Self {
        let mut unescaped = Self { bytes: Vec::new(), offsets: Vec::new() };
        for (offset, &byte) in text.iter().enumerate() {
            unescaped.push(&[byte], offset);
            // Undoing one escape can complete another, as in `&amp;lt;`.
            while let Some((length, meaning)) = escape_at_end(&unescaped.bytes) {
                let start = unescaped.bytes.len() - length;
                let offset = unescaped.offsets[start];
                unescaped.bytes.truncate(start);
                unescaped.offsets.truncate(start);
                unescaped.push(&meaning, offset);
            }
        }
        unescaped.offsets.push(text.len());
        unescaped
    }

    /// The part of the original text that these bytes came from.
    pub(super) fn original(&self, range: Range<usize>) -> Range<usize> {
        self.offsets[range.start]..self.offsets[range.end]
    }

    fn push(&mut self, bytes: &[u8], offset: usize) {
        for &byte in bytes {
            self.bytes.push(if byte == b'+' { b' ' } else { byte });
            self.offsets.push(offset);
        }
    }
}

/// The length and meaning of an escape that ends with the last byte.
fn escape_at_end(bytes: &[u8]) -> Option<(usize, Vec<u8>)> {
    percent_escape(bytes).or_else(|| xml_reference(bytes)).or_else(|| backslash_escape(bytes))
}

fn percent_escape(bytes: &[u8]) -> Option<(usize, Vec<u8>)> {
    let [.., b'%', high, low] = bytes else { return None };
    Some((3, vec![number(&[*high, *low], 16)? as u8]))
}

fn xml_reference(bytes: &[u8]) -> Option<(usize, Vec<u8>)> {
    const LONGEST_NAME: usize = "#x0010FFFF".len();
    let before = bytes.strip_suffix(b";")?;
    let length = before.iter().rev().take(LONGEST_NAME + 1).position(|&byte| byte == b'&')?;
    Some((length + 2, utf8(reference(&before[before.len() - length..])?)?))
}

fn backslash_escape(bytes: &[u8]) -> Option<(usize, Vec<u8>)> {
    match bytes {
        [.., b'\\', sign @ (b'"' | b'\'' | b'/' | b'\\')] => Some((2, vec![*sign])),
        [.., b'\\', b'u', a, b, c, d] => Some((6, utf8(number(&[*a, *b, *c, *d], 16)?)?)),
        _ => None,
    }
}

fn utf8(code: u32) -> Option<Vec<u8>> {
    char::from_u32(code).map(|character| character.to_string().into_bytes())
}

fn reference(name: &[u8]) -> Option<u32> {
    match name {
        b"amp" => Some('&'.into()),
        b"lt" => Some('<'.into()),
        b"gt" => Some('>'.into()),
        b"quot" => Some('"'.into()),
        b"apos" => Some('\''.into()),
        [b'#', b'x' | b'X', digits @ ..] => number(digits, 16),
        [b'#', digits @ ..] => number(digits, 10),
        _ => None,
    }
}

fn number(digits: &[u8], radix: u32) -> Option<u32> {
    u32::from_str_radix(std::str::from_utf8(digits).ok()?, radix).ok()
}
