//! Parses a leaf's text and stores it in its field, for both XML and JSON.

use super::{Log, Syntax, rule};
use crate::runtime::finding::{Finding, Severity, quote};
use crate::runtime::model::{Codes, Content, Field, Holder, Slot, ViewMut, has_lower_case};
use crate::runtime::value::{Buffer, Correction, Fault, Format, Kind, Value};

impl Log {
    /// Handles a field that the schema requires but the text lacks. It supplies a default or an empty value if the
    /// field allows one, and otherwise reports an error.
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
            self.store_default(field, slot, default);
        }
    }

    /// Reports that the current field, a choice, has none of its arms.
    pub(crate) fn missing_choice(&mut self, message: String) {
        let code = self.trail.field().and_then(|field| self.trail.code(field.codes.missing));
        let finding = self.error(rule::MISSING, message);
        finding.code = code.or(finding.code);
    }

    /// Stores trimmed text in the current field. Returns whether the slot gained an item. In a reply, the caller
    /// keeps text that was not stored as untyped content.
    #[inline(always)]
    pub(crate) fn store(&mut self, field: &'static Field, slot: &mut dyn Slot, text: &str, is_reply: bool) -> bool {
        if text.is_empty() {
            return self.store_empty(field, slot, is_reply);
        }
        let ViewMut::Value(value) = slot.add() else { return false };
        let parsed = value.parse(text, self.syntax.format(field));
        if matches!(parsed, Ok(None)) && !self.is_lower_case_code(value, text) {
            return true;
        }
        let Err(fault) = self.correct(field, value, text, parsed) else { return true };
        self.unreadable(field, text, &fault, is_reply);
        if is_reply {
            slot.remove_last();
        }
        !is_reply
    }

    #[inline]
    fn is_lower_case_code(&self, value: &dyn Value, text: &str) -> bool {
        !self.is_reply() && value.kind() == Kind::Code && has_lower_case(text)
    }

    /// Handles text that is not in its standard form. It reports the correction, or returns why the text is
    /// unreadable.
    #[cold]
    fn correct(
        &mut self,
        field: &Field,
        value: &mut dyn Value,
        text: &str,
        parsed: Result<Option<Correction>, Fault>,
    ) -> Result<(), Fault> {
        // JSON may also use the field's XML format, but nothing says there that a date has its day first.
        let may_use_xml_format = ![self.syntax.format(field), Format::DayFirst].contains(&field.format);
        let correction = match parsed {
            Ok(Some(correction)) => correction,
            Ok(None) if value.parse(&text.to_ascii_uppercase(), field.format).is_ok() => Correction::Case,
            Ok(None) => return Ok(()),
            Err(_) if may_use_xml_format && value.parse(text, field.format).is_ok() => Correction::Spelling,
            Err(fault) => return Err(fault),
        };
        self.report_correction(field, value, text, correction);
        Ok(())
    }

    /// Stores a default, which is in the XML format even when the input is JSON.
    fn store_default(&mut self, field: &'static Field, slot: &mut dyn Slot, text: &str) -> bool {
        let ViewMut::Value(value) = slot.add() else { return false };
        if let Err(fault) = value.parse(text, field.format) {
            self.unreadable(field, text, &fault, false);
        }
        true
    }

    /// Handles empty text. Returns whether the slot gained an item.
    fn store_empty(&mut self, field: &'static Field, slot: &mut dyn Slot, is_reply: bool) -> bool {
        let Content::Value(kind) = (field.content)() else { return false };
        if let Some(meaning) = field.when_empty {
            return self.store_default(field, slot, meaning);
        }
        let name = self.name();
        if let (Some(default), false) = (field.default, field.required || is_reply) {
            let finding = self.error(rule::SUPPLIED, format!("{name} is empty, so its default, {default}, is used"));
            (finding.severity, finding.code, finding.breaks_schema) = (Severity::Warning, None, false);
            return self.store_default(field, slot, default);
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
        if !self.lists_warnings() {
            return;
        }
        let rule = match correction {
            Correction::Case => rule::CODE_CASE,
            Correction::DecimalComma => rule::DECIMAL_COMMA,
            Correction::Spelling => rule::SPELLING,
            Correction::Zone => rule::ZONE,
        };
        let mut buffer = Buffer::new();
        let written = value.spell(self.syntax.format(field), &mut buffer).unwrap_or_default();
        let is_zone = correction == Correction::Zone;
        let zone = if is_zone { ": its zone was left out, and it counts as local time" } else { "" };
        let what = format!("{} {} was read as {}{zone}", self.name(), quote(text), quote(written));
        let code = self.trail.code(field.codes.unreadable).filter(|_| !is_zone);
        let finding = self.corrected(rule, &what);
        finding.suggestion = Some(written.to_owned());
        (finding.code, finding.breaks_schema) = (code, is_typed_by_schema(field));
        finding.actual = Some(text.to_owned());
    }
}

/// TNT's XSD gives a type only to numbers. It treats every other value as a string.
fn is_typed_by_schema(field: &Field) -> bool {
    matches!((field.content)(), Content::Value(kind) if kind.is_number())
}
