//! Prints findings in the style of a compiler, or as JSON.

use std::io::IsTerminal;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde::Serialize;
use tnt_bindings::{Finding, Source};

use crate::exit::Result;
use crate::output::hints;
use crate::output::terminal::{self, escaped, is_unsafe};

/// How many characters of a long line are shown on each side of the caret.
const CONTEXT: usize = 60;

/// The most findings that are printed on a terminal. A file or a pipe gets all of them.
const MOST_ON_A_TERMINAL: usize = 100;

/// Writes findings to standard error, one at a time.
pub fn show(file: &str, source: Option<&Source<'_>>, findings: &[Finding]) {
    for text in each(file, source, findings, std::io::stderr().is_terminal()) {
        terminal::write_diagnostics(&text);
    }
}

/// Renders each finding lazily.
pub fn each(
    file: &str,
    source: Option<&Source<'_>>,
    findings: &[Finding],
    is_terminal: bool,
) -> impl Iterator<Item = String> {
    let text = source.filter(|_| !findings.is_empty()).map(Source::masked_text);
    // A link to a proof of delivery is a secret, and could be on any line.
    let text = text.filter(|text| !["<POD", "proof_of_delivery"].iter().any(|name| text.contains(name)));
    let file = escaped(file);
    // Where the login's structure is broken, the password could be anywhere on the line.
    let is_broken_login = |finding: &&Finding| {
        finding.is_error()
            && finding.breaks_schema
            && finding.path.steps().get(1).is_some_and(|step| step.name() == "LOGIN")
    };
    let hidden: std::collections::HashSet<_> =
        findings.iter().filter(is_broken_login).filter_map(|finding| Some(finding.location?.line)).collect();
    let (shown, rest) =
        findings.split_at(if is_terminal { findings.len().min(MOST_ON_A_TERMINAL) } else { findings.len() });
    let count =
        (!rest.is_empty()).then(|| format!("... and {} more; send the output to a file to see them all\n", rest.len()));
    let render = move |finding: &Finding| {
        let has_excerpt = finding.location.is_some_and(|location| !hidden.contains(&location.line));
        render_one(&file, text.as_deref().filter(|_| has_excerpt), finding) + "\n\n"
    };
    shown.iter().map(render).chain(count)
}

fn render_one(file: &str, text: Option<&str>, finding: &Finding) -> String {
    let level = if finding.is_error() { Level::ERROR } else { Level::WARNING };
    let mut title = level.primary_title(escaped(&finding.message));
    if let Some(code) = finding.code {
        title = title.id(code.to_string());
    }
    let origin = match finding.location {
        Some(location) => Origin::path(file).line(location.line).char_column(location.column),
        None => Origin::path(file),
    };
    let mut group = Group::with_title(title);
    group = match text.zip(finding.location) {
        Some((text, location)) => {
            let (excerpt, caret) = excerpt(text, location.offset);
            let snippet =
                Snippet::source(excerpt).line_start(location.line).annotation(AnnotationKind::Primary.span(caret));
            // A snippet computes its own column, which is wrong if the start of the line is cut off.
            if location.column <= CONTEXT {
                group.element(snippet.path(file))
            } else {
                group.element(origin).element(snippet)
            }
        }
        None => group.element(origin),
    };
    let place = match finding.place() {
        place if place.is_empty() => place,
        place => format!("at {place}, "),
    };
    group = group.element(Level::NOTE.message(escaped(format_args!("{place}rule {}", finding.rule))));
    group = group.elements(hints::for_finding(finding).map(|hint| Level::HELP.message(hint)));
    Renderer::styled().term_width(4 * CONTEXT).render(&[group])
}

/// The line around `offset`, and the span to underline in it. It takes the same time however long
/// the line is.
fn excerpt(text: &str, offset: usize) -> (String, std::ops::Range<usize>) {
    let (before, after) = text.split_at(text.floor_char_boundary(offset));
    let shown = |characters: &mut dyn Iterator<Item = char>| {
        let on_line = characters.take_while(|&character| character != '\n').take(CONTEXT + 1);
        let mut shown: Vec<char> = on_line
            .map(|character| if character != '\t' && is_unsafe(character) { '\u{FFFD}' } else { character })
            .collect();
        if let Some(cut) = shown.get_mut(CONTEXT) {
            *cut = '…';
        }
        shown
    };
    let before: String = shown(&mut before.chars().rev()).into_iter().rev().collect();
    let after: String = shown(&mut after.chars()).into_iter().collect();
    let token_end = match after.chars().next() {
        Some('<') => after.find('>').map(|end| end + 1),
        Some('"') => after[1..].find('"').map(|end| end + 2),
        first => first.map(char::len_utf8),
    };
    let caret = before.len()..before.len() + token_end.unwrap_or(after.len());
    (before + &after, caret)
}

/// Prints an object on one line, with `findings` added to it one at a time.
pub fn json_line(object: &impl Serialize, findings: &[Finding]) -> Result<()> {
    const AT_ONCE: usize = 100;
    let mut object = terminal::json_text(object);
    object.pop();
    terminal::write(&(object + ",\"findings\":["))?;
    for (index, findings) in findings.chunks(AT_ONCE).enumerate() {
        let texts: Vec<String> =
            findings.iter().map(|finding| terminal::json_text(&FindingJson::of(finding))).collect();
        terminal::write(&format!("{}{}", if index == 0 { "" } else { "," }, texts.join(",")))?;
    }
    terminal::write("]}\n")
}

#[derive(Default, Serialize)]
pub struct FindingJson<'a> {
    severity: String,
    code: Option<CodeJson>,
    rule: &'a str,
    path: String,
    field: &'a str,
    line: Option<usize>,
    column: Option<usize>,
    message: &'a str,
    limit: Option<&'a str>,
    actual: Option<&'a str>,
    suggestion: Option<&'a str>,
}

/// A code with a prefix or leading zeros is a string.
#[derive(Serialize)]
#[serde(untagged)]
enum CodeJson {
    Number(u16),
    Text(String),
}

impl<'a> FindingJson<'a> {
    fn of(finding: &'a Finding) -> Self {
        let code = finding.code.map(|code| match code.to_string() {
            text if text == code.get().to_string() => CodeJson::Number(code.get()),
            text => CodeJson::Text(text),
        });
        Self {
            severity: finding.severity.to_string(),
            code,
            rule: finding.rule,
            path: finding.path.to_string(),
            field: &finding.field,
            line: finding.location.map(|location| location.line),
            column: finding.location.map(|location| location.column),
            message: &finding.message,
            limit: finding.limit.as_deref(),
            actual: finding.actual.as_deref(),
            suggestion: finding.suggestion.as_deref(),
        }
    }

    /// Reports a file that cannot be read.
    pub fn of_unreadable_file(message: &'a str) -> Self {
        Self { severity: "error".to_owned(), rule: "unreadable-file", path: "/".to_owned(), message, ..Self::default() }
    }
}
