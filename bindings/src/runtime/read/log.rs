//! A reader's current position, and the problems that it has found.

use super::{Budget, Fatal, Positions, rule};
use crate::runtime::finding::{Finding, Severity, quote};
use crate::runtime::model::{Field, Holder, Shape, Slot, Trail};
use crate::runtime::path::{Path, Step};
use crate::runtime::tally::{MAX_FINDINGS, Tally};
use crate::runtime::value::Format;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Syntax {
    Xml,
    #[cfg(feature = "serde")]
    Json,
}

impl Syntax {
    /// The format of a field's values in this syntax. JSON uses standard formats instead of TNT's own.
    pub(crate) fn format(self, field: &Field) -> Format {
        match field.format {
            Format::YesNo | Format::DayFirst | Format::CompactDate if self != Self::Xml => Format::Xsd,
            Format::CompactTime if self != Self::Xml => Format::HourMinute,
            format => format,
        }
    }
}

pub(crate) struct Log {
    pub trail: Trail,
    /// Where the current item starts in the text.
    pub offset: Option<usize>,
    /// Set only during the second pass, which finds the positions of validation findings in the text.
    pub positions: Option<Positions>,
    pub syntax: Syntax,
    pub budget: Budget,
    shape: &'static Shape,
    findings: Vec<Finding>,
    /// How many of the findings are in the tally. A new finding is counted later, because its severity may still
    /// change.
    counted: usize,
    tally: Tally,
    /// The paths that contain a blank, because the text had no readable value there.
    unread: Vec<Path>,
}

impl Log {
    pub(crate) fn new(shape: &'static Shape, syntax: Syntax) -> Self {
        let trail = Trail::new(shape);
        Self {
            trail,
            offset: None,
            positions: None,
            syntax,
            budget: Budget::default(),
            shape,
            findings: Vec::new(),
            counted: 0,
            tally: Tally::default(),
            unread: Vec::new(),
        }
    }

    pub(crate) fn is_reply(&self) -> bool {
        self.shape.is_reply
    }

    /// Returns the findings and the unread paths.
    pub(crate) fn finish(mut self) -> (Vec<Finding>, Vec<Path>) {
        self.findings.extend(self.tally.notices().filter(|notice| !notice.is_error()));
        (self.findings, self.unread)
    }

    /// Enters the next item of `slot`, which starts at the current offset.
    #[inline(always)]
    pub(crate) fn enter(&mut self, field: &'static Field, slot: &dyn Slot) {
        let is_admitted = self.trail.admits(field);
        self.trail.enter(field, (field.holder == Holder::List).then(|| slot.count()));
        self.budget.spend_on(field);
        self.note_position();
        if !is_admitted && !self.is_reply() {
            self.out_of_place(field);
        }
    }

    #[cold]
    fn out_of_place(&mut self, field: &Field) {
        self.error(rule::UNKNOWN, format!("{} {}", self.name(), field.out_of_place()));
        self.mark_unread();
    }

    #[inline]
    pub(crate) fn note_position(&mut self) {
        if let (Some(positions), Some(offset)) = (&mut self.positions, self.offset) {
            positions.note(&self.trail, offset);
        }
    }

    /// Fails if there are too many errors, or if the memory budget is exceeded.
    #[inline]
    pub(crate) fn within_limit(&mut self) -> Result<(), Fatal> {
        if self.findings.len() > self.counted {
            self.count_findings()?;
        }
        self.budget.check(self.offset)
    }

    pub(crate) fn lists_warnings(&self) -> bool {
        !self.tally.is_past_limit(Severity::Warning)
    }

    /// Drops the findings beyond the limit. Too many errors stop the reader.
    #[cold]
    fn count_findings(&mut self) -> Result<(), Fatal> {
        let mut new = self.findings.split_off(self.counted);
        new.retain(|finding| self.tally.admits(finding.severity));
        self.findings.append(&mut new);
        self.counted = self.findings.len();
        if self.tally.is_past_limit(Severity::Error) {
            let message = format!("reading stopped after {MAX_FINDINGS} errors, which is the limit");
            return Err(Fatal::new(rule::LIMIT, self.offset, message));
        }
        Ok(())
    }

    /// The current field's name as the user wrote it.
    pub(crate) fn name(&self) -> &'static str {
        match self.trail.field() {
            _ if self.syntax == Syntax::Xml => self.trail.name(),
            field => field.map_or("the message", |field| field.key),
        }
    }

    pub(crate) fn fatal(&mut self, fatal: Fatal) {
        let mut finding = self.placed(fatal.into_finding(self.trail.path()));
        finding.code = self.trail.malformed();
        // A parser's error message quotes the input, which could reveal the secret.
        if finding.rule == rule::MALFORMED && self.trail.field().is_some_and(Field::is_secret) {
            finding.message =
                format!("{} is truncated or not well-formed; write `<` as `&lt;` and `&` as `&amp;`", self.name());
        }
        self.findings.push(finding);
    }

    /// Reports broken structure at the current place.
    pub(crate) fn error(&mut self, rule: &'static str, message: String) -> &mut Finding {
        let finding = self.placed(Finding::error(rule, self.trail.path(), message).at(self.offset));
        self.findings.push_mut(Finding { code: self.trail.malformed(), breaks_schema: true, ..finding })
    }

    /// Adds the current path in Rust and JSON names, and whether the input is JSON.
    fn placed(&self, finding: Finding) -> Finding {
        Finding { field: self.trail.keys(), is_about_json: self.syntax != Syntax::Xml, ..finding }
    }

    /// Reports a mistake that was corrected, as a warning.
    pub(crate) fn corrected(&mut self, rule: &'static str, what: &str) -> &mut Finding {
        let finding = self.error(rule, what.to_owned());
        finding.severity = Severity::Warning;
        finding
    }

    /// Reports a name that the schema lacks.
    pub(crate) fn unknown(&mut self, step: Step, suggestion: Option<&str>) {
        let homes = if self.syntax == Syntax::Xml { self.trail.homes_of(&step) } else { Vec::new() };
        let help = match suggestion {
            _ if (1..=3).contains(&homes.len()) => {
                format!("it belongs {} {}", if step.is_attribute() { "on" } else { "in" }, homes.join(" or "))
            }
            Some(name) => format!("did you mean {name}?"),
            None => "remove it".to_owned(),
        };
        let message = format!("{} does not belong in {}; {help}", quote(step.name()), self.name());
        let finding = self.error(rule::UNKNOWN, message);
        if finding.is_about_json {
            let separator = if finding.field.is_empty() { "" } else { "." };
            finding.field = format!("{}{separator}{}", finding.field, step.name().escape_debug());
        }
        finding.path = std::mem::take(&mut finding.path).child(step);
    }

    /// Records that the current place contains a blank, so that validation reports nothing about it.
    pub(crate) fn mark_unread(&mut self) {
        self.budget.spend_on_path();
        self.unread.push(self.trail.path());
    }
}
