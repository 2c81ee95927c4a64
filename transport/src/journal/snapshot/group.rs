//! The progress of a group's BOOK and SHIP, for each member.

use tnt_bindings::shipping::GroupCode;
use tnt_bindings::shipping::report::{Answer, Subject, Task};

use super::Snapshot;
use super::evidence::{self, is_collection};
use super::progress::Progress;
use crate::journal::content::Grouping;
use crate::journal::records::{OrderRecord, add_once, names};
use crate::journal::state::OrderState;

#[derive(Clone, Default)]
pub(in crate::journal) struct GroupProgress {
    /// The progress of the group's own attempts. The answer for each task is the worst answer of any member.
    pub overall: Progress,
    /// The members that TNT has or may have.
    pub members: Vec<Progress>,
    /// Whether the journal started the group, and created every member that it has seen.
    pub knows_every_member: bool,
}

impl GroupProgress {
    /// `discovered` are the members that TNT listed on a manifest.
    pub fn of(snapshot: &Snapshot, code: &GroupCode, discovered: &[Subject]) -> Self {
        let mut group = Self::default();
        let mut is_started_here = false;
        for order in snapshot.created_members(code).into_iter().rev() {
            group.add(Progress::of_consignment(snapshot, order));
        }
        for subject in discovered.iter().cloned().chain(snapshot.named_members(code)) {
            group.add(match &subject.number {
                Some(number) => Progress::of_number(snapshot, number, subject.reference.as_deref()),
                None => Progress::of_external(snapshot, subject),
            });
        }
        group.members.sort_by(|one, other| one.creator.cmp(&other.creator));
        let creators = || group.members.iter().map(|member| snapshot.orders.get(member.creator.as_ref()?));
        for order in creators().flatten() {
            is_started_here |= snapshot.creation_of(order).is_some_and(|(sent, _)| sent.report.group_code.is_some());
        }
        group.knows_every_member = is_started_here && creators().all(|order| order.is_some());
        let is_given_up = |member: &Progress| {
            let order = member.creator.as_ref().and_then(|id| snapshot.orders.get(id));
            order.is_some_and(|order| order.ending.is_some()) && !member.is_done(&[Task::Book, Task::Ship])
        };
        group.members.retain(|member| !is_given_up(member));
        group.sum_up(snapshot, code);
        group
    }

    /// Whether this task is done, or may be done, for some member. Sending it with the group's code would then repeat
    /// it.
    pub fn is_begun(&self, task: Task) -> bool {
        let is_begun = |progress: &Progress| progress.done_in.contains_key(&task) || !progress.doubts.is_empty();
        is_begun(&self.overall) || self.members.iter().any(is_begun)
    }

    fn add(&mut self, member: Progress) {
        let subject = &member.line.subject;
        let is_same = |other: &Progress| match (&subject.number, &other.line.subject.number) {
            (Some(number), Some(other)) => number.is_same_as(other),
            _ => member.creator.is_none() && subject.reference == other.line.subject.reference,
        };
        if !self.members.iter().any(is_same) {
            self.members.push(member);
        }
    }

    /// Works out `overall` from the group's own attempts and from its members.
    fn sum_up(&mut self, snapshot: &Snapshot, code: &GroupCode) {
        let mut overall = Progress::default();
        let orders = snapshot.listed(snapshot.group_keys(code));
        for order in &orders {
            for mut evidence in evidence::of_order(snapshot, order, |_, sent| evidence::group_line(sent).cloned()) {
                evidence.line.answers.retain(|&(task, _)| is_collection(task));
                overall.add_own(&evidence);
            }
        }
        overall = overall.finish();
        overall.line.subject.group = Some(code.clone());
        let attempts = orders.iter().flat_map(|order| &order.attempts);
        overall.submissions =
            attempts.filter_map(|attempt| Some(snapshot.committed(&attempt.submission)?.id.clone())).collect();
        for task in [Task::Book, Task::Ship] {
            let given: Vec<Answer> = self.members.iter().filter_map(|member| member.line.answer(task)).collect();
            let worst =
                [Answer::NotAnswered, Answer::Failed, Answer::Done].into_iter().find(|worst| given.contains(worst));
            let Some(worst) = worst else { continue };
            overall.line.answers.retain(|&(asked, _)| asked != task);
            overall.line.answers.push((task, worst));
            add_once(&mut overall.own_tasks, task);
        }
        for doubt in self.members.iter().flat_map(|member| &member.doubts) {
            if orders.iter().any(|order| order.id == doubt.order) {
                add_once(&mut overall.doubts, doubt.clone());
            }
        }
        self.overall = overall;
    }
}

impl Snapshot {
    /// The members that the journal created, or may have created.
    pub(in crate::journal) fn created_members(&self, code: &GroupCode) -> Vec<&OrderRecord> {
        let mut members = self.listed(self.in_scopes(|scope| names::members(scope, code)));
        members.retain(|order| self.may_be_in_group(order, code));
        members.retain(|order| self.number_of(order).is_some() || self.state_of(order) == OrderState::InDoubt);
        members
    }

    /// Whether the consignment may be in this group. The group's index is not proof: a consignment that was refused for
    /// one group may have been sent again for another group, or for none.
    pub(super) fn may_be_in_group(&self, order: &OrderRecord, code: &GroupCode) -> bool {
        let Some((creation, _)) = self.creation_of(order) else { return false };
        let earlier = order.attempts.iter().take_while(|attempt| attempt.submission != creation.id);
        let mut refusals = earlier.filter_map(|attempt| self.committed(&attempt.submission));
        match self.grouping_of(order) {
            Grouping::In(own) => own == code,
            Grouping::Started => !refusals.any(|refusal| refusal.request.batch.group_code.as_ref() == Some(code)),
            Grouping::None => false,
        }
    }

    pub(in crate::journal) fn is_group_attempt(&self, code: &GroupCode, submission: &str) -> bool {
        let orders = self.listed(self.group_keys(code));
        orders.iter().flat_map(|order| &order.attempts).any(|attempt| attempt.submission == submission)
    }

    /// The members that appear in the group's results or in records of format 1. Members with a number come first.
    pub(in crate::journal) fn named_members(&self, code: &GroupCode) -> Vec<Subject> {
        let orders = self.listed(self.group_keys(code));
        let attempts = orders.iter().flat_map(|order| &order.attempts);
        let submissions = attempts.filter_map(|attempt| self.committed(&attempt.submission));
        let mut subjects = Vec::new();
        let mut without_number = Vec::new();
        for submission in submissions {
            let lines = submission.report.lines.iter().filter(|line| {
                let is_collected = line.answers.iter().any(|&(task, _)| is_collection(task));
                line.subject.group.is_none() && is_collected && line.answer(Task::Create).is_none()
            });
            // A later result for the whole group lists every member again.
            if evidence::group_line(submission).is_some()
                && !submission.report.lines.iter().all(|line| line.subject.group.is_some())
            {
                without_number.clear();
            }
            for subject in lines.map(|line| line.subject.clone()) {
                if subject.number.is_some() { subjects.push(subject) } else { without_number.push(subject) }
            }
        }
        for index in
            self.in_scopes(|scope| names::members(scope, code)).iter().filter_map(|name| self.indexes.get(name))
        {
            for number in &index.numbers {
                subjects.push_mut(Subject::default()).number = Some(number.clone());
            }
        }
        subjects.append(&mut without_number);
        subjects
    }
}
