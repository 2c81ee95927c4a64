//! Which characters XML allows, and how they are escaped.

/// The first character that XML 1.0 does not allow, even as a reference, with its offset.
pub(crate) fn forbidden_character(text: &str) -> Option<(usize, char)> {
    // 0xEF is the first byte of U+FFFE and U+FFFF. There is no early exit within a chunk, so that the compiler can
    // vectorise the loop.
    let is_suspect = |byte: u8| ((byte < 0x20) & (byte != b'\n') & (byte != b'\t') & (byte != b'\r')) | (byte == 0xEF);
    let has_suspect = |chunk: &[u8]| {
        let is_printable = chunk.iter().fold(0, |most: u8, byte| most.max(byte.wrapping_sub(0x20))) < 0xEF - 0x20;
        !is_printable && chunk.iter().fold(false, |any, &byte| any | is_suspect(byte))
    };
    if !text.as_bytes().chunks(1024).any(has_suspect) {
        return None;
    }
    text.char_indices().find(|&(_, character)| !is_allowed(character))
}

pub(crate) fn is_allowed(character: char) -> bool {
    !matches!(character, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}

pub(crate) fn is_name(name: &str) -> bool {
    let starts = |c: char| c.is_ascii_alphabetic() || matches!(c, '_' | ':') || (c >= 'À' && c.is_alphabetic());
    name.starts_with(starts) && name.chars().all(|c| starts(c) || c.is_ascii_digit() || matches!(c, '-' | '.' | '·'))
}

/// Whether text can be written as it is, with no further check.
#[inline]
pub(crate) fn is_plain(text: &str) -> bool {
    static IS_PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], b' ');
        while byte <= b'~' {
            table[byte as usize] = !matches!(byte, b'<' | b'>' | b'&');
            byte += 1;
        }
        table
    };
    text.bytes().fold(true, |all, byte| all & IS_PLAIN[usize::from(byte)])
}

/// Appends escaped text. Parsers turn a literal carriage return into a line feed, and line breaks and tabs in an
/// attribute into spaces, so those characters are escaped too. So are the C1 control characters, which a terminal
/// would interpret.
pub(crate) fn push_escaped(out: &mut String, text: &str, in_attribute: bool) {
    let needs_reference = |c: char| match c {
        '"' | '\n' | '\t' => in_attribute,
        _ => matches!(c, '<' | '>' | '&') || c.is_control(),
    };
    if !text.contains(needs_reference) {
        return out.push_str(text);
    }
    for character in text.chars() {
        match character {
            _ if !needs_reference(character) => out.push(character),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '&' => out.push_str("&amp;"),
            '"' => out.push_str("&quot;"),
            _ => out.extend(["&#", itoa::Buffer::new().format(u32::from(character)), ";"]),
        }
    }
}

pub(crate) enum Reference {
    Character(char),
    /// Not a reference at all: an ampersand with a semicolon somewhere after it.
    BareAmpersand,
    /// An entity or character that is not accepted, with the error message.
    Refused(String),
}

/// Resolves the text between `&` and `;`.
pub(crate) fn resolve(name: &str) -> Reference {
    let number = match name {
        "lt" => return Reference::Character('<'),
        "gt" => return Reference::Character('>'),
        "amp" => return Reference::Character('&'),
        "quot" => return Reference::Character('"'),
        "apos" => return Reference::Character('\''),
        _ if is_name(name) => {
            let entity = crate::runtime::finding::quote(&format!("&{name};"));
            return Reference::Refused(format!(
                "the entity {entity} is not expanded; write the text itself, and `&` as `&amp;`"
            ));
        }
        _ => match name.strip_prefix('#') {
            Some(number) => number,
            None => return Reference::BareAmpersand,
        },
    };
    let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |hex| (hex, 16));
    match u32::from_str_radix(digits, radix).ok().and_then(char::from_u32) {
        Some(character) if is_allowed(character) && !digits.starts_with('+') => Reference::Character(character),
        _ => Reference::Refused("this reference names no character that XML can carry; remove it".to_owned()),
    }
}

/// Resolves the references in `raw`, and returns whether it contained a bare `&`.
pub(crate) fn unescape(raw: &str) -> Result<(String, bool), String> {
    let mut pieces = raw.split('&');
    let mut text = String::with_capacity(raw.len());
    text.extend(pieces.next());
    let mut has_bare_ampersand = false;
    for piece in pieces {
        match piece.split_once(';').map(|(name, rest)| (resolve(name), rest)) {
            Some((Reference::Character(character), rest)) => {
                text.push(character);
                text.push_str(rest);
            }
            Some((Reference::Refused(cause), _)) => return Err(cause),
            Some((Reference::BareAmpersand, _)) | None => {
                has_bare_ampersand = true;
                text.extend(["&", piece]);
            }
        }
    }
    Ok((text, has_bare_ampersand))
}
