//! The state of one validation run.

use std::any::Any;
use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use jiff::civil::DateTime;

use super::{Policy, UNWRITABLE};
use crate::model::{Codes, Content, Field, Trail};
use crate::{Element, Finding, Path, Severity, Step};

/// A rule's row in the table, apart from its arguments.
pub struct Rule {
    pub name: &'static str,
    pub codes: Codes,
    pub warn: bool,
    /// The child that a finding points at.
    pub at: &'static str,
    /// The elements that the rule depends on. It stays quiet when one could not be read.
    pub reads: &'static str,
}

pub struct Context<'a> {
    pub(crate) policy: &'a Policy,
    pub(crate) trail: Trail,
    root: &'a dyn Any,
    unread: &'a Unread,
    findings: Vec<Finding>,
    not_required: HashSet<Path>,
}

/// The finding just reported, unless it was waived.
pub(crate) struct Reported<'f>(Option<&'f mut Finding>);

impl<'a> Context<'a> {
    pub(super) fn new<T: Element>(root: &'a T, policy: &'a Policy, unread: &'a Unread) -> Self {
        Self {
            policy,
            trail: Trail::new(T::type_shape().name),
            root,
            unread,
            findings: Vec::new(),
            not_required: HashSet::new(),
        }
    }

    /// The findings, and the unread places whose `required` rule turned out not to apply.
    pub(super) fn finish(self) -> (Vec<Finding>, HashSet<Path>) {
        (self.findings, self.not_required)
    }

    pub fn not_required(&mut self) {
        if !self.unread.places.is_empty() {
            self.not_required.insert(self.trail.path());
        }
    }

    #[inline]
    pub fn enter(&mut self, field: &'static Field, position: Option<usize>) {
        self.trail.enter(field, position);
    }

    #[inline]
    pub fn leave(&mut self) {
        self.trail.leave();
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.findings.len()
    }

    /// The value that validation started from, if it is a `T`.
    pub(crate) fn root<T: Any>(&self) -> Option<&'a T> {
        self.root.downcast_ref()
    }

    pub(crate) fn now(&self) -> Option<DateTime> {
        self.policy.now
    }

    /// The XML name of the current place.
    pub(crate) fn name(&self) -> &'static str {
        self.trail.name()
    }

    /// Reports a broken rule at the current place.
    #[cold]
    pub(crate) fn report(&mut self, rule: &Rule, message: String) -> Reported<'_> {
        self.report_at(rule, self.trail.path().join(rule.at), message)
    }

    #[cold]
    pub(crate) fn report_at(&mut self, rule: &Rule, path: Path, message: String) -> Reported<'_> {
        let code = self.trail.code(rule.codes);
        let is_waived = rule.name != UNWRITABLE && self.policy.waives(rule.name, code);
        if is_waived || self.unread.hides(&path, &self.trail, rule.reads) {
            return Reported(None);
        }
        let severity = if rule.warn { Severity::Warning } else { Severity::Error };
        Reported(Some(self.findings.push_mut(Finding { severity, code, ..Finding::error(rule.name, path, message) })))
    }
}

impl Reported<'_> {
    pub(crate) fn limit(mut self, limit: impl Display) -> Self {
        if let Some(finding) = &mut self.0 {
            finding.limit = Some(limit.to_string());
        }
        self
    }

    pub(crate) fn actual(self, actual: impl Display) {
        if let Some(finding) = self.0 {
            finding.actual = Some(actual.to_string());
        }
    }
}

/// The places where a reader left a blank. What is said about those would be a false alarm.
#[derive(Default)]
pub(crate) struct Unread {
    places: HashSet<Vec<Step>>,
    /// For each ancestor of such a place, the names of the places beneath it.
    beneath: HashMap<Vec<Step>, HashSet<String>>,
}

impl Unread {
    pub(crate) fn new(paths: &[Path]) -> Self {
        let mut unread = Self::default();
        for path in paths {
            let Some(last) = path.steps().last() else { continue };
            unread.places.insert(path.steps().to_vec());
            for ancestor in path.ancestry().skip(1) {
                unread.beneath.entry(ancestor.to_vec()).or_default().insert(last.name().to_owned());
            }
        }
        unread
    }

    fn hides(&self, path: &Path, rule_owner: &Trail, reads: &str) -> bool {
        if self.places.is_empty() {
            return false;
        }
        let was_unread =
            |names: &HashSet<String>| reads.split_whitespace().any(|name| names.contains(name.trim_start_matches('@')));
        // A field's rule reads the field's siblings.
        let owner = rule_owner.path();
        let is_field_rule = rule_owner.field().is_some_and(|field| matches!((field.content)(), Content::Value(_)));
        let owner = owner.ancestry().nth(usize::from(is_field_rule)).and_then(|owner| self.beneath.get(owner));
        path.ancestry().any(|steps| self.places.contains(steps)) || owner.is_some_and(was_unread)
    }
}
