//! The state of one validation run.

use std::any::Any;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt::Display;

use jiff::civil::DateTime;

use super::Policy;
use crate::runtime::finding::{Finding, Severity};
use crate::runtime::model::{Codes, Content, Field, Record, Resolved, Trail, XmlPath};
use crate::runtime::path::{Path, Step};
use crate::runtime::read::rule::UNWRITABLE;
use crate::runtime::tally::Tally;

/// A rule's name, codes and options from the constraints table. Its arguments are passed separately.
#[derive(Clone, Copy)]
pub struct Rule {
    pub name: &'static str,
    pub codes: Codes,
    pub warn: bool,
    /// TNT may accept a request that breaks the rule, but the sender would be harmed.
    pub safeguard: bool,
    /// The child that a finding points at.
    pub at: &'static str,
    /// The elements that the rule depends on, separated by spaces. The rule reports nothing if one of them could not
    /// be read.
    pub reads: &'static str,
    /// The elements whose errors would also break this rule. The rule reports nothing if one of them has an error.
    pub follows: &'static str,
    /// The path, from the root, of the values that this field repeats. A problem with such a value is reported at the
    /// original.
    pub echoes: &'static str,
    /// Advice that replaces the rule's default advice.
    pub hint: &'static str,
}

impl Rule {
    fn severity(&self) -> Severity {
        if self.warn { Severity::Warning } else { Severity::Error }
    }

    /// The same rule, for a case that is too slight to do harm.
    pub(crate) fn as_warning(&self) -> Self {
        Self { warn: true, safeguard: false, ..*self }
    }

    /// The hint if there is one, otherwise `own`.
    pub(crate) fn advice<'a>(&self, own: &'a str) -> &'a str {
        if self.hint.is_empty() { own } else { self.hint }
    }
}

/// The state that every rule function receives: the policy, the current position and the findings so far.
pub struct Context<'a> {
    pub(crate) policy: &'a Policy,
    pub(crate) trail: Trail,
    root: &'a dyn Record,
    /// The paths where the reader left a blank. Findings about them would be false, and are dropped.
    unread: &'a PathSet,
    /// The places that have an error.
    with_errors: PathSet,
    findings: Vec<Finding>,
    tally: Tally,
    /// The unread paths whose `required` rule does not apply.
    not_required: HashSet<Path>,
    /// A cache of the texts at each [`Rule::echoes`] path.
    echoed: BTreeMap<&'static str, HashSet<&'a str>>,
    /// The texts so far that no paper can show, each with the reason. Only a message that is printed reports them.
    pub(crate) unprintable: Vec<(Path, String)>,
}

/// The finding that was just reported, so that the rule can add details. It is `None` if the finding was dropped.
pub(crate) struct Reported<'f>(Option<&'f mut Finding>);

impl<'a> Context<'a> {
    pub(super) fn new(root: &'a dyn Record, policy: &'a Policy, unread: &'a PathSet) -> Self {
        Self {
            policy,
            trail: Trail::new(root.shape()),
            root,
            unread,
            with_errors: PathSet::default(),
            findings: Vec::new(),
            tally: Tally::default(),
            not_required: HashSet::new(),
            echoed: BTreeMap::new(),
            unprintable: Vec::new(),
        }
    }

    /// Returns the findings, and the unread paths whose `required` rule does not apply.
    pub(super) fn finish(mut self) -> (Vec<Finding>, HashSet<Path>) {
        self.findings.extend(self.tally.notices());
        (self.findings, self.not_required)
    }

    /// Records that the current field's `required` rule does not apply, because its `when` condition is false.
    pub fn not_required(&mut self) {
        if !self.unread.places.is_empty() {
            self.not_required.extend(Some(self.trail.path()).filter(|path| self.unread.places.contains(path.steps())));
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

    /// The number of findings so far.
    #[inline]
    pub fn count(&self) -> usize {
        self.findings.len()
    }

    /// The last finding, if there are more than `count` findings.
    pub fn reported_since(&mut self, count: usize) -> Option<&mut Finding> {
        self.findings.get_mut(count..)?.last_mut()
    }

    /// Whether an earlier rule has reported the child that this rule points at.
    pub(crate) fn has_finding_for(&self, rule: &Rule) -> bool {
        let here = self.trail.path();
        let child = self.trail.path().join(rule.at);
        let mut inside =
            self.findings.iter().rev().take_while(|finding| finding.path.steps().starts_with(here.steps()));
        inside.any(|finding| finding.path == child)
    }

    /// Whether this text also appears at the rule's `echoes` path.
    pub(crate) fn is_echo(&mut self, rule: &Rule, text: &str) -> bool {
        let root = self.root;
        let gather = || {
            let mut texts = HashSet::new();
            XmlPath::new(rule.echoes).select(root, &mut Trail::new(root.shape()), &mut |_, item| {
                texts.extend(item.value().and_then(|value| value.as_text()));
            });
            texts
        };
        !rule.echoes.is_empty() && self.echoed.entry(rule.echoes).or_insert_with(gather).contains(text)
    }

    /// The value that validation started from, if it is a `T`.
    pub(crate) fn root<T: Any>(&self) -> Option<&'a T> {
        (self.root as &dyn Any).downcast_ref()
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
        if self.tally.is_past_limit(rule.severity()) {
            return Reported(None);
        }
        self.report_at(rule, self.trail.path().join(rule.at), message)
    }

    #[cold]
    pub(crate) fn report_at(&mut self, rule: &Rule, path: Path, message: String) -> Reported<'_> {
        let code = self.trail.code(rule.codes);
        let is_waived = rule.name != UNWRITABLE && self.policy.waives(rule.name, code, rule.safeguard);
        if is_waived || self.unread.hides(&path, &self.trail, rule.reads) || self.follows_an_error(rule) {
            return Reported(None);
        }
        let severity = rule.severity();
        if !self.tally.admits(severity) {
            return Reported(None);
        }
        if !rule.warn {
            self.with_errors.add(&path);
        }
        let field = Resolved::new(self.root.shape(), &path).keys;
        let mut finding = Finding { severity, code, field, ..Finding::error(rule.name, path, message) };
        if rule.safeguard {
            finding.make_safeguard();
        }
        Reported(Some(self.findings.push_mut(finding)))
    }

    pub(crate) fn follows_an_error(&self, rule: &Rule) -> bool {
        self.with_errors.has_any(&self.trail, rule.follows) || self.unread.has_any(&self.trail, rule.follows)
    }
}

impl Reported<'_> {
    pub(crate) fn limit(mut self, limit: impl Display) -> Self {
        if let Some(finding) = &mut self.0 {
            finding.limit = Some(limit.to_string());
        }
        self
    }

    pub(crate) fn suggest(mut self, value: Option<impl Display>) -> Self {
        if let Some(finding) = &mut self.0 {
            finding.suggestion = value.map(|value| value.to_string());
        }
        self
    }

    pub(crate) fn actual(self, actual: impl Display) {
        if let Some(finding) = self.0 {
            finding.actual = Some(actual.to_string());
        }
    }
}

/// A set of paths, indexed so that it is fast to ask which of them are below an element.
#[derive(Default)]
pub(crate) struct PathSet {
    places: HashSet<Vec<Step>>,
    /// For each ancestor of a path in the set, the last names of the paths below it.
    names_below: HashMap<Vec<Step>, HashSet<String>>,
}

impl PathSet {
    pub(crate) fn new(paths: &[Path]) -> Self {
        let mut set = Self::default();
        for path in paths {
            set.add(path);
        }
        set
    }

    fn add(&mut self, path: &Path) {
        let Some(last) = path.steps().last() else { return };
        self.places.insert(path.steps().to_vec());
        for ancestor in path.ancestry().skip(1) {
            self.names_below.entry(ancestor.to_vec()).or_default().insert(last.name().to_owned());
        }
    }

    /// Whether `path`, one of its ancestors or an element that the rule reads is in the set.
    fn hides(&self, path: &Path, rule_owner: &Trail, reads: &str) -> bool {
        !self.places.is_empty()
            && (path.ancestry().any(|steps| self.places.contains(steps)) || self.has_any(rule_owner, reads))
    }

    /// Whether the set has a path that ends in one of these names, below the element that owns the rule.
    fn has_any(&self, rule_owner: &Trail, names: &str) -> bool {
        if self.places.is_empty() || names.is_empty() {
            return false;
        }
        // A field's rule reads the field's siblings.
        let owner = rule_owner.path();
        let is_field_rule = rule_owner.field().is_some_and(|field| matches!((field.content)(), Content::Value(_)));
        let below = owner.ancestry().nth(usize::from(is_field_rule)).and_then(|owner| self.names_below.get(owner));
        below.is_some_and(|below| names.split_whitespace().any(|name| below.contains(name.trim_start_matches('@'))))
    }
}
