//! Hides passwords in text that is about to be shown.

use super::Syntax;

const PASSWORD: &str = "password";

/// Replaces the content of every password element or JSON key with asterisks, byte for byte.
///
/// It also works on malformed input. It recognises a misspelt name, and if the value has no clear end, it masks all
/// the text that could belong to the value.
///
/// ```
/// let masked = tnt_bindings::mask_passwords("<PASWORD>a<b</PASWORD><APPID>IN</APPID>");
/// assert_eq!(masked, "<PASWORD>***</PASWORD><APPID>IN</APPID>");
/// ```
pub fn mask_passwords(text: &str) -> String {
    let mut masked = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((start, end)) = next_password(rest) {
        masked.push_str(&rest[..start]);
        masked.extend(stars(&rest[start..end]));
        rest = &rest[end..];
    }
    masked + rest
}

/// Replaces the content of every comment with asterisks, byte for byte. JSON has no comments, but people write them.
pub(crate) fn mask_comments(text: &str, syntax: Syntax) -> String {
    let marks: &[(&str, &str)] = if syntax == Syntax::Xml { &[("<!--", "-->")] } else { &[("/*", "*/"), ("//", "\n")] };
    marks.iter().fold(text.to_owned(), |text, (open, close)| {
        let (mut masked, mut rest) = (String::with_capacity(text.len()), text.as_str());
        while let Some((before, inside)) = rest.split_once(open) {
            // A URL is not a comment.
            let length =
                if *open == "//" && before.ends_with(':') { 0 } else { inside.find(close).unwrap_or(inside.len()) };
            masked.extend([before, open]);
            masked.extend(stars(&inside[..length]));
            rest = &inside[length..];
        }
        masked + rest
    })
}

fn stars(text: &str) -> impl Iterator<Item = char> {
    text.bytes().map(|byte| if byte == b'\n' { '\n' } else { '*' })
}

/// The byte range of the first password value in the text.
fn next_password(text: &str) -> Option<(usize, usize)> {
    let mut position = 0;
    loop {
        let (start, end) = next_password_word(text, position)?;
        position = end;
        let after = &text[end..];
        let value = match text[..start].chars().next_back() {
            Some('/') => continue,
            Some('<') => xml_content(after),
            // Prose, as in "Please pass: gate 2".
            Some(before) if !matches!(before, '"' | '\'') && !text[start..end].eq_ignore_ascii_case(PASSWORD) => {
                continue;
            }
            _ => match assigned_value(after) {
                Some(value) => value,
                None => continue,
            },
        };
        return Some((end + value.0, end + value.1));
    }
}

/// The byte range of the next word that looks like the name of a password field.
fn next_password_word(text: &str, mut position: usize) -> Option<(usize, usize)> {
    loop {
        let start = position + text[position..].find(|c: char| c.is_ascii_alphabetic())?;
        let length = text[start..].find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len() - start);
        position = start + length;
        // If a start tag lacks its `>`, the name and the password form one word.
        let is_unclosed = !text[position..].starts_with(['>', '"'])
            && text[start..position].get(..PASSWORD.len()).is_some_and(|head| head.eq_ignore_ascii_case(PASSWORD));
        if is_unclosed {
            return Some((start, start + PASSWORD.len()));
        }
        if is_password(&text[start..position]) {
            return Some((start, position));
        }
    }
}

fn is_password(word: &str) -> bool {
    if word.len() > 20 || !word.contains(['p', 'P', 'w', 'W']) {
        return false;
    }
    let word = word.to_ascii_lowercase();
    word.contains("pass") || word.contains("pwd") || (word.len() >= 6 && strsim::osa_distance(&word, PASSWORD) <= 2)
}

/// The span between a start tag, whose name has just been read, and its end tag.
fn xml_content(text: &str) -> (usize, usize) {
    let start = text.strip_prefix('>').map_or(0, |_| 1);
    if text.trim_start().starts_with("/>") {
        return (0, text.find('<').filter(|&next| text[..next].trim().len() > 2).unwrap_or(0));
    }
    let mut position = start;
    while let Some((word, end)) = next_password_word(text, position) {
        // Inside CDATA, the end tag is still part of the password.
        let content = &text[position..word];
        if let Some(open) = content.rfind("<![CDATA[").filter(|&open| !content[open..].contains("]]>")) {
            let Some(close) = text[position + open..].find("]]>") else { break };
            position += open + close;
        } else if text[..word].ends_with("</") {
            return (start, (word - 2).max(start));
        } else {
            position = end;
        }
    }
    (start, text.len())
}

/// The span of the value in `"password": "..."` or `password="..."`, after the name.
fn assigned_value(text: &str) -> Option<(usize, usize)> {
    let after_name = text.trim_start_matches(['"', '\'']).trim_start();
    let value = match after_name.strip_prefix([':', '=', '>']) {
        Some(value) => value.trim_start(),
        None if text.starts_with('"') && after_name.starts_with('"') => after_name,
        None => return None,
    };
    let start = text.len() - value.len();
    let mut strings = value.strip_prefix('"').into_iter().flat_map(str::char_indices);
    while let Some((index, character)) = strings.next() {
        let rest = &value[1 + index + character.len_utf8()..];
        match character {
            '\\' => drop(strings.next()),
            '\n' => break,
            // A quote that was not escaped does not end the password.
            '"' if is_end_of_member(rest) => return Some((start + 1, start + 1 + index)),
            _ => {}
        }
    }
    Some((start, start + value.find('\n').unwrap_or(value.len())))
}

fn is_end_of_member(rest: &str) -> bool {
    let rest = rest.trim_start();
    rest.starts_with('}') || rest.strip_prefix(',').is_some_and(|next| next.trim_start().starts_with(['"', '}']))
}
