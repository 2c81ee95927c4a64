//! Matches an element's children to its type's members, in whatever order they come.

use crate::runtime::model::{Content, Holder, Member, Order, Place, Record, Slot, ViewMut, may_be_absent};
use crate::runtime::read::Log;

/// The reader's state for one element's children. A `position` is an index into `members`.
pub(super) struct Children<'a> {
    pub members: &'static [Member],
    /// How often each member has been seen, in the current repetition of its group.
    pub counts: &'a mut [usize],
    /// The member seen last.
    pub last: Option<usize>,
    /// The last member that the writer is certain to output. Untyped content is anchored after it.
    pub anchor: Option<usize>,
    /// Members that an unknown name was probably meant to be. They are not also reported as missing.
    pub misspelt: Vec<usize>,
    pub is_reply: bool,
    /// Where the element starts.
    pub offset: Option<usize>,
}

impl Children<'_> {
    /// Records that this member has been read.
    #[inline]
    pub(super) fn note(&mut self, position: usize) {
        self.counts[position] += 1;
        self.last = Some(position);
        self.anchor = Some(position);
    }

    /// Finds a member by name, and prefers one that has no conflict. The search starts at the last member seen,
    /// because the match is nearly always one of the next few.
    #[inline]
    pub(super) fn find(&self, is_wanted: impl Fn(&str) -> bool) -> Option<usize> {
        let from = self.last.unwrap_or(0);
        let mut ruled_out = None;
        for position in (from..self.members.len()).chain(0..from) {
            if is_wanted(self.members[position].field.name) {
                if self.conflict(position).is_none() {
                    return Some(position);
                }
                ruled_out = Some(position);
            }
        }
        ruled_out
    }

    /// An arm that was already seen and that excludes this member, with the group that is their choice.
    #[inline]
    pub(super) fn conflict(&self, position: usize) -> Option<(usize, Option<usize>)> {
        self.members[position].conflicts.iter().copied().find(|&(other, _)| self.counts[other] > 0)
    }

    /// Whether the member takes only one item and already has it.
    #[inline]
    pub(super) fn is_full(&self, position: usize) -> bool {
        self.members[position].field.holder != Holder::List && self.counts[position] > 0
    }

    #[inline]
    pub(super) fn is_out_of_order(&self, position: usize) -> bool {
        self.last.is_some_and(|last| position < last)
    }

    /// Of the elements seen so far, the one that comes last in the schema.
    pub(super) fn furthest(&self) -> Option<usize> {
        (0..self.members.len())
            .rfind(|&position| self.counts[position] > 0 && self.members[position].field.place == Place::Element)
    }

    /// An element name that identifies a member in messages. For a group, it is the first element inside, and an
    /// element that was seen is preferred.
    pub(super) fn first_name(&self, position: usize) -> &'static str {
        let inside =
            self.members[position..].iter().zip(&self.counts[position..]).take(self.members[position].end - position);
        let named = inside.filter(|(member, _)| member.field.place == Place::Element);
        named.min_by_key(|&(_, &count)| count == 0).map_or("", |(member, _)| member.field.name)
    }

    /// If this member cannot continue the repeated group it is in, starts the next repetition.
    #[inline]
    pub(super) fn repeat_group(&mut self, record: &mut dyn Record, position: usize, log: &mut Log) {
        let (members, Some(last)) = (self.members, self.last) else { return };
        let route = &members[position].route;
        let is_open =
            |&group: &usize| members[group].field.holder == Holder::List && members[last].route.contains(&group);
        if !route.iter().any(is_open) {
            return;
        }
        let conflict = self.conflict(position);
        // An empty element in a reply is not counted, so `is_full` does not detect that it is repeated.
        let is_again = position == last && members[position].field.holder != Holder::List;
        if conflict.is_none() && !is_again && !self.is_full(position) && !self.is_out_of_order(position) {
            return;
        }
        let outermost_choice = conflict.map_or(Some(usize::MAX), |(_, choice)| choice);
        let Some(&group) = route.iter().rfind(|&group| is_open(group) && Some(*group) <= outermost_choice) else {
            return;
        };
        if let Some(slot) = self.slot(record, group, log) {
            self.finish_member(slot, group, log);
            log.budget.spend_on(members[group].field);
            slot.add();
        }
        self.leave_groups(group, log);
        self.counts[group + 1..members[group].end].fill(0);
        self.last = Some(group);
    }

    /// Returns a member's slot. It creates the enclosing groups if necessary, and enters them on the trail. Call
    /// `leave_groups` afterwards.
    #[inline]
    pub(super) fn slot<'r>(
        &mut self,
        mut record: &'r mut dyn Record,
        position: usize,
        log: &mut Log,
    ) -> Option<&'r mut dyn Slot> {
        let member = &self.members[position];
        member.route.iter().for_each(|&group| log.trail.enter(self.members[group].field, None));
        for &group in &member.route {
            let slot = record.slot_mut(self.members[group].index)?;
            let is_new = std::mem::replace(&mut self.counts[group], 1) == 0;
            if is_new {
                log.budget.spend_on(self.members[group].field);
            }
            record = if is_new { slot.add() } else { slot.last_item()? }.record()?;
        }
        record.slot_mut(member.index)
    }

    #[inline]
    pub(super) fn leave_groups(&self, position: usize, log: &mut Log) {
        self.members[position].route.iter().for_each(|_| log.trail.leave());
    }

    /// Reports or supplies the missing members, at positions from `start` to `end`.
    pub(super) fn finish(&mut self, record: &mut dyn Record, start: usize, end: usize, log: &mut Log) {
        let members = self.members;
        let own = std::iter::successors(Some(start), |&position| members.get(position).map(|member| member.end));
        let mut own = own.take_while(|&position| position < end);
        if record.shape().order == Order::Choice {
            let seen = own.clone().find(|&arm| self.counts[arm] > 0);
            return match seen.or_else(|| own.clone().find(|&arm| may_be_absent(members[arm].field))) {
                Some(arm) => self.finish_field(record, arm, log),
                None => self.missing_choice(&mut own, log),
            };
        }
        for position in own {
            let field = members[position].field;
            if (field.place == Place::Group && self.counts[position] > 0) || self.counts[position] < field.min {
                self.finish_field(record, position, log);
            }
        }
    }

    fn finish_field(&mut self, record: &mut dyn Record, position: usize, log: &mut Log) {
        if let Some(slot) = record.slot_mut(self.members[position].index) {
            self.finish_member(slot, position, log);
        }
    }

    fn finish_member(&mut self, slot: &mut dyn Slot, position: usize, log: &mut Log) {
        let Member { field, end, .. } = self.members[position];
        let count = self.counts[position];
        let resume = std::mem::replace(&mut log.offset, self.offset);
        log.trail.enter(field, None);
        if field.place == Place::Group {
            let group = if count > 0 {
                slot.last_item()
            } else {
                (field.min > 0 && (!self.is_reply || field.holder == Holder::One)).then(|| slot.add())
            };
            if let Some(ViewMut::Record(group)) = group {
                self.finish(group, position + 1, end, log);
            }
        } else if self.misspelt.contains(&position) {
            log.mark_unread();
        } else if count < field.min && !(self.is_reply && field.holder != Holder::One) {
            log.missing(field, slot);
        }
        log.trail.leave();
        log.offset = resume;
    }

    fn missing_choice(&mut self, arms: &mut dyn Iterator<Item = usize>, log: &mut Log) {
        let arms: Vec<usize> = arms.collect();
        for member in arms.iter().flat_map(|&arm| &self.members[arm..self.members[arm].end]) {
            if member.field.place == Place::Element {
                log.trail.enter(member.field, None);
                log.mark_unread();
                log.trail.leave();
            }
        }
        if !arms.iter().any(|arm| self.misspelt.contains(arm)) {
            let names: Vec<_> = arms.iter().map(|&arm| self.first_name(arm)).collect();
            log.offset = self.offset;
            log.missing_choice(format!("{} needs {}; add one", log.name(), names.join(" or ")));
        }
    }

    /// The innermost struct around a member, whose `extras` keep the untyped content. Choices are skipped, because
    /// they have no `extras`.
    pub(super) fn extras_owner<'r>(
        &self,
        record: &'r mut dyn Record,
        position: Option<usize>,
    ) -> Option<&'r mut dyn Record> {
        let route = position.map_or(&[][..], |position| &self.members[position].route);
        let keeps = |&group: &usize| matches!((self.members[group].field.content)(), Content::Record(shape) if shape.order != Order::Choice);
        let depth = route.iter().rposition(keeps).map_or(0, |depth| depth + 1);
        route[..depth]
            .iter()
            .try_fold(record, |record, &group| record.slot_mut(self.members[group].index)?.last_item()?.record())
    }
}
