//! What the XML and JSON readers share: storing a leaf's text, and reporting what is wrong.

use std::collections::HashMap;

use super::{Fatal, rule};
use crate::finding::quote;
use crate::model::{Codes, Content, Field, Holder, Place, Shape, Slot, Trail, ViewMut};
use crate::value::{Buffer, Correction, Fault, Format, Kind, Value};
use crate::{Code, Finding, Path, Severity, Step};

/// Findings take far more memory than the text that causes them, so reading stops after this many.
const MAX_FINDINGS: usize = 500_000;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Syntax {
    Xml,
    #[cfg(feature = "serde")]
    Json,
}

impl Syntax {
    pub(crate) fn format(self, field: &Field) -> Format {
        match field.format {
            Format::YesNo | Format::DayFirst if self != Self::Xml => Format::Xsd,
            format => format,
        }
    }
}

pub(crate) struct Log {
    pub trail: Trail,
    /// Where the thing being read starts in the text.
    pub offset: Option<usize>,
    pub positions: Option<Positions>,
    syntax: Syntax,
    shape: &'static Shape,
    findings: Vec<Finding>,
    unread: Vec<Path>,
}

impl Log {
    pub(crate) fn new(shape: &'static Shape, syntax: Syntax) -> Self {
        let trail = Trail::new(shape.name);
        Self { trail, offset: None, positions: None, syntax, shape, findings: Vec::new(), unread: Vec::new() }
    }

    pub(crate) fn is_reply(&self) -> bool {
        self.shape.is_reply
    }

    pub(crate) fn finish(self) -> (Vec<Finding>, Vec<Path>) {
        (self.findings, self.unread)
    }

    /// Steps to the next item of `slot`, which starts at the current offset.
    #[inline]
    pub(crate) fn enter(&mut self, field: &'static Field, slot: &dyn Slot) {
        self.trail.enter(field, (field.holder == Holder::List).then(|| slot.count()));
        self.note_position();
    }

    #[inline]
    pub(crate) fn note_position(&mut self) {
        if let (Some(positions), Some(offset)) = (&mut self.positions, self.offset) {
            positions.note(&self.trail, offset);
        }
    }

    #[inline]
    pub(crate) fn within_limit(&self) -> Result<(), Fatal> {
        if self.findings.len() < MAX_FINDINGS {
            return Ok(());
        }
        Err(Fatal::new(
            rule::LIMIT,
            self.offset,
            format!("reading stopped after {MAX_FINDINGS} findings, which is the limit"),
        ))
    }

    /// The current field's name as the user wrote it.
    pub(crate) fn name(&self) -> &'static str {
        match self.trail.field() {
            Some(field) if self.syntax != Syntax::Xml => field.key,
            _ => self.trail.name(),
        }
    }

    pub(crate) fn fatal(&mut self, fatal: Fatal) {
        let mut finding = fatal.into_finding(self.trail.path());
        finding.code = self.shape.malformed.map(Code::new);
        // A parser's complaint quotes the input.
        if finding.rule == rule::MALFORMED && self.trail.field().is_some_and(Field::is_secret) {
            finding.message =
                format!("{} is truncated or not well-formed; write `<` as `&lt;` and `&` as `&amp;`", self.name());
        }
        self.findings.push(finding);
    }

    /// Reports broken structure at the current place.
    pub(crate) fn error(&mut self, rule: &'static str, message: String) -> &mut Finding {
        let finding = Finding::error(rule, self.trail.path(), message).at(self.offset);
        self.findings.push_mut(Finding { code: self.shape.malformed.map(Code::new), breaks_schema: true, ..finding })
    }

    /// Reports a slip that was corrected.
    pub(crate) fn corrected(&mut self, rule: &'static str, what: &str) -> &mut Finding {
        let is_sent_as_written = self.syntax == Syntax::Xml && !self.shape.is_reply;
        let consequence = if is_sent_as_written { ". TNT would refuse the file as written" } else { "" };
        let finding = self.error(rule, format!("{what}{consequence}"));
        finding.severity = Severity::Warning;
        finding
    }

    /// Reports a name that the schema lacks.
    pub(crate) fn unknown(&mut self, step: Step, suggestion: Option<&str>) {
        let help = suggestion.map_or("remove it".to_owned(), |name| format!("did you mean {name}?"));
        let message = format!("{} does not belong in {}; {help}", quote(step.name()), self.name());
        let finding = self.error(rule::UNKNOWN, message);
        finding.path = std::mem::take(&mut finding.path).child(step);
    }

    /// Notes that the current place holds a blank, which validation must not judge.
    pub(crate) fn mark_unread(&mut self) {
        self.unread.push(self.trail.path());
    }

    /// Handles the absence of the current field, which the schema demands.
    pub(crate) fn missing(&mut self, field: &'static Field, slot: &mut dyn Slot) {
        let name = self.name();
        if field.default.is_none() && !field.may_be_empty {
            let code = self.trail.code(field.codes.missing);
            let finding = self.error(rule::MISSING, format!("{name} is missing; add it"));
            finding.code = code.or(finding.code);
            return self.mark_unread();
        }
        let supplied = field.default.map_or("an empty one".to_owned(), |default| format!("its default, {default},"));
        if self.syntax == Syntax::Xml {
            self.corrected(rule::SUPPLIED, &format!("{name} must be present, so {supplied} was added"));
        }
        if let Some(default) = field.default {
            self.store(field, slot, default, false);
        }
    }

    /// Stores trimmed text in the current field. Returns whether the slot gained an item; in a
    /// reply, the caller keeps text that it did not.
    #[inline]
    pub(crate) fn store(&mut self, field: &'static Field, slot: &mut dyn Slot, text: &str, is_reply: bool) -> bool {
        if text.is_empty() {
            return self.store_empty(field, slot, is_reply);
        }
        let ViewMut::Value(value) = slot.add() else { return false };
        let format = self.syntax.format(field);
        // JSON may use the XML's spelling in place of its own.
        let parsed = value.parse(text, format).or_else(|fault| match format == field.format {
            true => Err(fault),
            false => value.parse(text, field.format).map(|_| Some(Correction::Spelling)).map_err(|_| fault),
        });
        match parsed {
            Ok(Some(correction)) => self.report_correction(field, value, text, correction),
            Ok(None)
                if !self.shape.is_reply
                    && value.kind() == Kind::Code
                    && text.bytes().any(|byte| byte.is_ascii_lowercase()) =>
            {
                if value.parse(&text.to_ascii_uppercase(), field.format).is_ok() {
                    self.report_correction(field, value, text, Correction::Case);
                }
            }
            Ok(None) => {}
            Err(fault) => {
                self.unreadable(field, text, &fault, is_reply);
                if is_reply {
                    slot.remove_last();
                }
                return !is_reply;
            }
        }
        true
    }

    fn store_empty(&mut self, field: &'static Field, slot: &mut dyn Slot, is_reply: bool) -> bool {
        let Content::Value(kind) = (field.content)() else { return false };
        let name = self.name();
        if let (Some(default), false) = (field.default, field.required || is_reply) {
            let finding = self.error(rule::SUPPLIED, format!("{name} is empty, so its default, {default}, is used"));
            (finding.severity, finding.code, finding.breaks_schema) = (Severity::Warning, None, false);
            return self.store(field, slot, default, is_reply);
        }
        let needs_item = match field.holder {
            Holder::One => true,
            Holder::Optional => false,
            Holder::List => !is_reply && (field.required || field.min > 0),
        };
        if !needs_item {
            if kind.is_number() && !is_reply && self.syntax == Syntax::Xml {
                self.corrected(rule::DROPPED, &format!("{name} is a number and cannot be empty, so it was left out"));
            }
            return false;
        }
        slot.add();
        if !kind.is_text() {
            let finding = self.value_error(
                rule::MISSING,
                field,
                field.codes.missing,
                format!("{name} is empty; give it a value"),
            );
            finding.actual = Some(String::new());
        }
        true
    }

    #[cold]
    fn unreadable(&mut self, field: &'static Field, text: &str, fault: &Fault, is_reply: bool) {
        let codes = match fault {
            Fault::Negative if !field.codes.negative.is_empty() => field.codes.negative,
            Fault::TooLarge if !field.codes.too_long.is_empty() => field.codes.too_long,
            _ => field.codes.unreadable,
        };
        let message = format!("{} {} {}", self.name(), quote(text), fault.cause());
        let finding = self.value_error(rule::UNREADABLE, field, codes, message);
        finding.actual = Some(text.to_owned());
        finding.breaks_schema &= matches!(fault, Fault::Invalid(_));
        if is_reply {
            finding.severity = Severity::Warning;
            finding.message.push_str(". It is kept as untyped text");
        }
    }

    fn value_error(&mut self, rule: &'static str, field: &Field, codes: Codes, message: String) -> &mut Finding {
        self.mark_unread();
        let code = self.trail.code(codes);
        let finding = self.error(rule, message);
        (finding.code, finding.breaks_schema) = (code, is_typed_by_schema(field));
        finding
    }

    #[cold]
    fn report_correction(&mut self, field: &Field, value: &dyn Value, text: &str, correction: Correction) {
        let rule = match correction {
            Correction::Case => rule::CODE_CASE,
            Correction::DecimalComma => rule::DECIMAL_COMMA,
            Correction::Spelling => rule::SPELLING,
        };
        let mut buffer = Buffer::new();
        let spelt = value.spell(self.syntax.format(field), &mut buffer).unwrap_or_default();
        let what = format!("{} {} was read as {}", self.name(), quote(text), quote(spelt));
        let code = self.trail.code(field.codes.unreadable);
        let finding = self.corrected(rule, &what);
        (finding.code, finding.breaks_schema) = (code, is_typed_by_schema(field));
        finding.actual = Some(text.to_owned());
    }
}

/// TNT's XSD types only its numbers; to it, every other value is a string.
fn is_typed_by_schema(field: &Field) -> bool {
    matches!((field.content)(), Content::Value(kind) if kind.is_number())
}

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn suggest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_NAME: usize = 40;
    if name.len() > LONGEST_NAME {
        return None;
    }
    let name = name.to_ascii_lowercase();
    let tolerance = (name.len() / 3).max(1);
    candidates
        .filter(|candidate| !candidate.is_empty() && candidate.len().abs_diff(name.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_ascii_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// The offsets of some paths, and of their ancestors in case they are absent from the text.
pub(crate) struct Positions(HashMap<Vec<Step>, Option<usize>>);

impl Positions {
    pub(crate) fn wanting<'a>(paths: impl Iterator<Item = &'a Path>) -> Self {
        let mut wanted = HashMap::new();
        for steps in paths.flat_map(Path::ancestry) {
            if !wanted.contains_key(steps) {
                wanted.insert(steps.to_vec(), None);
            }
        }
        Self(wanted)
    }

    fn note(&mut self, trail: &Trail, offset: usize) {
        if trail.field().is_some_and(|field| matches!(field.place, Place::Group | Place::Text)) {
            return;
        }
        if let Some(position) = self.0.get_mut(trail.path().steps()) {
            *position = Some(offset);
        }
    }

    pub(crate) fn nearest(&self, path: &Path) -> Option<usize> {
        path.ancestry().find_map(|steps| *self.0.get(steps)?)
    }
}
