//! Finds secrets in a text, and replaces them.

use std::ops::Range;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use memchr::memmem;

use super::unescaped::Unescaped;

/// A secret with fewer bytes also occurs by chance inside other words.
const LONG_ENOUGH: usize = 6;

/// Which occurrences of a secret are replaced.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Matches {
    All,
    /// Not a tag's name, a short secret inside a word, or a number inside a longer one. This keeps a body readable as
    /// XML, so that it can be replayed.
    Separate,
}

pub(super) struct Redaction<'a> {
    text: &'a str,
    unescaped: Unescaped,
    matches: Matches,
    /// Parts of `text`, with what replaces each.
    replacements: Vec<(Range<usize>, String)>,
}

impl<'a> Redaction<'a> {
    pub(super) fn of(text: &'a str, matches: Matches) -> Self {
        Self { text, unescaped: Unescaped::new(text.as_bytes()), matches, replacements: Vec::new() }
    }

    /// Replaces a known secret, in each encoding that a server may quote it in.
    pub(super) fn replace_secret(&mut self, secret: &str, replacement: &str) {
        for spelling in spellings(secret.trim()) {
            // Undoing escapes can also join a secret to its neighbours, so the text is searched as it is too.
            let mut found = occurrences(self.text.as_bytes(), &spelling, self.matches);
            let (text, secret) = (&self.unescaped.bytes, Unescaped::new(&spelling).bytes);
            let escaped = occurrences(text, &secret, self.matches).into_iter().chain(cut_off(text, &secret));
            found.extend(escaped.map(|range| self.unescaped.original(range)));
            self.replacements.extend(found.into_iter().map(|range| (range, replacement.to_owned())));
        }
    }

    /// Replaces the content of each element with this name, in any case. Returns those contents.
    pub(super) fn replace_content(&mut self, name: &str, replacement: impl Fn(&str) -> String) -> Vec<String> {
        let bytes = self.unescaped.bytes.to_ascii_uppercase();
        let (mut contents, mut position) = (Vec::new(), 0);
        while let Some(range) = next_content(&bytes, position, name.as_bytes()) {
            position = range.end;
            let content = String::from_utf8_lossy(&self.unescaped.bytes[range.clone()]).into_owned();
            let content = content.trim().trim_start_matches("<![CDATA[").trim_end_matches("]]>").trim();
            if !content.is_empty() {
                self.replacements.push((self.unescaped.original(range), replacement(content)));
                contents.push(content.to_owned());
            }
        }
        contents
    }

    /// Replaces runs of digits. `replacement` is given the text before a run, and the run.
    pub(super) fn replace_numbers(&mut self, replacement: impl Fn(&[u8], &str) -> Option<String>) {
        let bytes = &self.unescaped.bytes;
        let mut start = 0;
        for run in bytes.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()) {
            let range = start..start + run.len();
            let digits = std::str::from_utf8(run).ok().filter(|_| run[0].is_ascii_digit());
            if let Some(new) = digits.and_then(|digits| replacement(&bytes[..start], digits)) {
                self.replacements.push((self.unescaped.original(range.clone()), new));
            }
            start = range.end;
        }
    }

    /// Where replacements overlap, the first one covers them all.
    pub(super) fn finish(mut self) -> String {
        self.replacements.sort_by_key(|(range, _)| (range.start, std::cmp::Reverse(range.end)));
        let (mut result, mut position) = (Vec::new(), 0);
        for (range, replacement) in &self.replacements {
            if range.start >= position {
                result.extend(&self.text.as_bytes()[position..range.start]);
                result.extend(replacement.as_bytes());
            }
            position = position.max(range.end);
        }
        result.extend(&self.text.as_bytes()[position..]);
        String::from_utf8_lossy(&result).into_owned()
    }
}

/// The secret as it is, confused with Latin-1 in both directions, and in Base64.
fn spellings(secret: &str) -> Vec<Vec<u8>> {
    let mut spellings = vec![secret.as_bytes().to_vec()];
    if !secret.is_ascii() {
        spellings.push(secret.bytes().map(char::from).collect::<String>().into_bytes());
        let latin1: Option<Vec<u8>> = secret.chars().map(|character| u8::try_from(character).ok()).collect();
        spellings.extend(latin1.iter().map(|bytes| String::from_utf8_lossy(bytes).into_owned().into_bytes()));
        spellings.extend(latin1);
    }
    // Inside a longer Base64 text, a secret can start at any of three places in a group.
    for lead in (0..3).filter(|_| secret.len() >= LONG_ENOUGH) {
        let encoded = STANDARD_NO_PAD.encode([&[0; 2][..lead], secret.as_bytes()].concat());
        spellings.push(encoded.as_bytes()[(lead * 8).div_ceil(6)..(lead + secret.len()) * 8 / 6].to_vec());
    }
    spellings.retain(|spelling| !spelling.is_empty());
    spellings
}

fn occurrences(text: &[u8], secret: &[u8], matches: Matches) -> Vec<Range<usize>> {
    let is_number = secret.iter().all(u8::is_ascii_digit);
    let continues = |byte: Option<&u8>| match byte {
        Some(byte) if secret.len() < LONG_ENOUGH => byte.is_ascii_alphanumeric(),
        Some(byte) => is_number && byte.is_ascii_digit(),
        None => false,
    };
    let stands_alone = |range: &Range<usize>| {
        let (before, after) = (&text[..range.start], text.get(range.end));
        let is_tag = (before.ends_with(b"<") || before.ends_with(b"</")) && matches!(after, Some(b'>' | b'/'));
        !is_tag && !continues(before.last()) && !continues(after)
    };
    let found = memmem::find_iter(text, secret).map(|start| start..start + secret.len());
    found.filter(|range| matches == Matches::All || stands_alone(range)).collect()
}

/// The start of a secret at the very end of a text, as in a reply that broke off.
fn cut_off(text: &[u8], secret: &[u8]) -> Option<Range<usize>> {
    const SHORTEST_START: usize = 4;
    const LONGEST_ESCAPE: usize = 10;
    // The text may also end in the middle of an escape.
    let last_bytes = text.len().saturating_sub(LONGEST_ESCAPE)..text.len();
    let ends = last_bytes.filter(|&end| matches!(text[end], b'%' | b'&' | b'\\') || !text[end].is_ascii());
    let start_before = |end: usize| {
        (SHORTEST_START..secret.len())
            .rev()
            .find(|&length| text[..end].ends_with(&secret[..length]))
            .map(|length| end - length)
    };
    Some(ends.chain([text.len()]).filter_map(start_before).min()?..text.len())
}

/// The content of the next element with this name. If its end tag was cut off, that is all up to the next end tag.
fn next_content(text: &[u8], from: usize, name: &[u8]) -> Option<Range<usize>> {
    let mut names = memmem::find_iter(&text[from..], name).map(|at| from + at);
    let start = names.by_ref().find_map(|at| {
        let rest = &text[at + name.len()..];
        let is_start_tag =
            tag_start(text, at, b"<").is_some() && rest.first().is_some_and(|&next| next <= b' ' || next == b'>');
        let end = memchr::memchr(b'>', rest).filter(|_| is_start_tag)?;
        (!rest[..end].ends_with(b"/")).then_some(at + name.len() + end + 1)
    })?;
    let own_end = names.filter_map(|at| tag_start(text, at, b"</")).find(|&end| end >= start);
    let any_end = || memmem::find(&text[start..], b"</").map_or(text.len(), |end| start + end);
    Some(start..own_end.unwrap_or_else(any_end))
}

/// Where `opening` stands before the name at `at`, with or without a namespace prefix between them.
fn tag_start(text: &[u8], at: usize, opening: &[u8]) -> Option<usize> {
    let mut before = &text[..at];
    if let Some(prefixed) = before.strip_suffix(b":") {
        let prefix = prefixed.iter().rev().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        before = &prefixed[..prefixed.len() - prefix];
    }
    before.strip_suffix(opening).map(<[u8]>::len)
}
