//! Removes findings that are only consequences of another finding, so that each problem is reported once.

use std::collections::{HashMap, HashSet};

use super::NON_ASCII;
use crate::runtime::finding::Finding;
use crate::runtime::model::{Holder, Place, Record, Resolved, Trail, View};
use crate::runtime::path::{Path, Step};
use crate::runtime::read::rule::MISSING;

pub(crate) fn remove_consequences(root: &dyn Record, findings: &mut Vec<Finding>) {
    if findings.iter().any(Finding::is_error) {
        merge_empty_blocks(root, findings);
        keep_one_for_each_value(root, findings);
    }
}

/// Keeps the most useful error for each value: the first with a suggestion, or else the first that TNT would raise.
fn keep_one_for_each_value(root: &dyn Record, findings: &mut Vec<Finding>) {
    let mut best: HashMap<&Path, usize> = HashMap::new();
    for (index, finding) in findings.iter().enumerate().filter(|(_, finding)| finding.is_error()) {
        let best = best.entry(&finding.path).or_insert(index);
        let rank = |finding: &Finding| (finding.suggestion.is_some(), !finding.is_safeguard);
        if rank(finding) > rank(&findings[*best]) {
            *best = index;
        }
    }
    let is_one_value = |path: &Path| {
        let is_item = path.steps().last().is_some_and(|step| step.index().is_some());
        let field = Resolved::new(root.shape(), path).field;
        field.is_some_and(|field| field.shape().is_none() && (is_item || field.holder != Holder::List))
    };
    let follows = |(index, finding): (usize, &Finding)| {
        let Some(&cause) = best.get(&finding.path).filter(|&&cause| cause != index) else { return false };
        let is_independent =
            finding.rule == NON_ASCII && findings[cause].suggestion.is_none() && !findings[cause].is_safeguard;
        !is_independent && !finding.breaks_schema && is_one_value(&finding.path)
    };
    let mut dropped = findings.iter().enumerate().map(follows).collect::<Vec<_>>().into_iter();
    findings.retain(|_| dropped.next() != Some(true));
}

/// The path of each block whose values are all blank, and whether the block is optional.
type EmptyBlocks = HashMap<Vec<Step>, bool>;

/// Replaces the findings inside each empty block with one error about the block.
fn merge_empty_blocks(root: &dyn Record, findings: &mut Vec<Finding>) {
    let errors = findings.iter().filter(|finding| finding.is_error());
    let search = Search {
        with_errors: errors.clone().flat_map(|finding| finding.path.ancestry().skip(1)).collect(),
        missing: errors.filter(|finding| finding.rule == MISSING).map(|finding| finding.path.steps()).collect(),
    };
    let mut blocks = EmptyBlocks::new();
    search.collect(root, &mut Trail::new(root.shape()), &mut blocks);
    if blocks.is_empty() {
        return;
    }
    let mut merged: HashMap<&[Step], usize> = HashMap::new();
    for finding in std::mem::take(findings) {
        let block = finding.path.ancestry().skip(1).find_map(|steps| blocks.get_key_value(steps));
        match block {
            None => findings.push(finding),
            Some((steps, _)) if merged.contains_key(&steps[..]) => {
                findings[merged[&steps[..]]].breaks_schema |= finding.breaks_schema
            }
            Some((steps, &is_optional)) if finding.is_error() => {
                merged.insert(steps, findings.len());
                findings.push(about_block(finding, root, Path::new(steps.clone()), is_optional));
            }
            Some(_) => {}
        }
    }
}

fn about_block(first: Finding, root: &dyn Record, path: Path, is_optional: bool) -> Finding {
    let Resolved { keys, field, .. } = Resolved::new(root.shape(), &path);
    let name = field.map_or("", |field| if first.is_about_json { field.key } else { field.name });
    let advice = if is_optional { "remove the empty block, unless you meant to fill it in" } else { "fill it in" };
    let message = format!("{name} is empty; {advice}");
    Finding { path, field: keys, location: None, message, limit: None, actual: None, ..first }
}

/// Finds the empty blocks that contain errors.
struct Search<'a> {
    /// The ancestors of every error's path.
    with_errors: HashSet<&'a [Step]>,
    /// The paths that contain a blank, because the text had no value there.
    missing: HashSet<&'a [Step]>,
}

impl Search<'_> {
    fn collect(&self, record: &dyn Record, trail: &mut Trail, blocks: &mut EmptyBlocks) {
        each_item(record, trail, &mut |trail, item| {
            let (View::Record(child), Some(field)) = (item, trail.field()) else { return true };
            let path = trail.path();
            if !self.with_errors.contains(path.steps()) {
                return true;
            }
            if field.place == Place::Element && !child.shape().is_credentials() && self.is_empty(child, trail) {
                blocks.insert(path.steps().to_vec(), field.min == 0);
            } else {
                self.collect(child, trail, blocks);
            }
            true
        });
    }

    /// Whether the record has at least two values, and all are blank. A single blank is reported as an error of that
    /// value.
    fn is_empty(&self, record: &dyn Record, trail: &mut Trail) -> bool {
        let mut blanks = 0;
        self.count_blanks(record, trail, &mut blanks) && blanks > 1
    }

    /// Counts the record's values, and returns whether all of them are blank.
    fn count_blanks(&self, record: &dyn Record, trail: &mut Trail, blanks: &mut usize) -> bool {
        each_item(record, trail, &mut |trail, item| match item {
            View::Record(child) => self.count_blanks(child, trail, blanks),
            View::Value(value) => {
                *blanks += 1;
                value.is_blank_text() || trail.path().ancestry().any(|steps| self.missing.contains(steps))
            }
        })
    }
}

/// Visits a record's items until `visit` returns false. Returns whether `visit` always returned true.
fn each_item(record: &dyn Record, trail: &mut Trail, visit: &mut dyn FnMut(&mut Trail, View<'_>) -> bool) -> bool {
    record.shape().fields.iter().enumerate().all(|(index, field)| {
        let mut items = record.slot(index).into_iter().flat_map(|slot| slot.items()).enumerate();
        items.all(|(position, item)| {
            trail.enter_item(field, position);
            let goes_on = visit(trail, item);
            trail.leave();
            goes_on
        })
    })
}
