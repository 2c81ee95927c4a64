//! Compares a result with its request.

use std::collections::{HashMap, HashSet};

use super::mentions::{Mention, mentions};
use super::orders::{Subject, Task, Work};
use super::prices::PriceMatcher;
use super::types::{Answer, Line, Problem, Report};
use crate::common::number::identity;
use crate::runtime::read::mask_passwords;
use crate::shipping::reported_errors::ReportedErrors;
use crate::shipping::{CodeTable, DocumentKind, ReplyError, Request, ShipmentResult};

impl Request {
    /// Compares `result` with this request, and reports the outcome of every activity and document for every
    /// consignment.
    pub fn report(&self, result: &ShipmentResult) -> Report {
        let orders = self.orders();
        let comparison = Comparison::new(result);
        let matched = comparison.match_mentions(&orders);
        let mut lines: Vec<Line> =
            orders.iter().zip(&matched).map(|(order, index)| comparison.line(order, *index)).collect();
        let matched: HashSet<usize> = matched.into_iter().flatten().collect();
        comparison.assign_unmatched_failures(&mut lines, &matched);
        let unassigned_prices = PriceMatcher::new(self, result).assign(&orders, &mut lines);
        let is_unmatched = |index: &usize| !matched.contains(index);
        let unmatched = (0..comparison.mentions.len()).filter(is_unmatched).map(|index| &comparison.mentions[index]);
        lines.extend(unmatched.map(Mention::line).filter(|line| !line.answers.is_empty()));
        let mut problems = problems(result, self.login.password.expose());
        if self.activity.show_group_code.is_some() && result.group_code.is_none() && problems.is_empty() {
            problems.push(problem_without_code("the result has no GROUPCODE, though SHOW_GROUPCODE asks for one"));
        }
        Report { lines, problems, group_code: result.group_code.clone(), unassigned_prices }
    }
}

impl ShipmentResult {
    /// Builds a report from the result alone, for when you do not have the request. Unlike [`Request::report`], it
    /// cannot show which tasks the result leaves out.
    pub fn report(&self) -> Report {
        let comparison = Comparison::new(self);
        let mut lines: Vec<Line> = comparison.mentions.iter().map(Mention::line).collect();
        let mentioned = |kind: &&DocumentKind| self.print.as_ref().is_some_and(|print| print.status(**kind).is_some());
        let documents = DocumentKind::ALL.iter().filter(mentioned);
        let answers: Vec<_> = documents.map(|&kind| (Task::Print(kind), comparison.document(kind, None))).collect();
        if lines.is_empty() && !answers.is_empty() {
            lines.push(Line::default());
        }
        let mut unassigned_prices = Vec::new();
        if lines.iter().all(|line| line.price.is_none()) || !self.prices().is_empty() {
            unassigned_prices.extend(self.domestic_quotes().iter().filter_map(|quote| quote.price(None)));
        }
        for line in lines.iter_mut().filter(|line| line.answer(Task::Create) != Some(Answer::Failed)) {
            line.answers.extend(&answers);
        }
        Report { lines, problems: problems(self, ""), group_code: self.group_code.clone(), unassigned_prices }
    }
}

struct Comparison<'a> {
    result: &'a ShipmentResult,
    mentions: Vec<Mention<'a>>,
    changed_nothing: bool,
}

impl<'a> Comparison<'a> {
    fn new(result: &'a ShipmentResult) -> Self {
        Self { result, mentions: mentions(result), changed_nothing: result.changed_nothing() }
    }

    /// For each order, the index of its entry in `mentions`.
    fn match_mentions(&self, orders: &[Work]) -> Vec<Option<usize>> {
        let (mut by_number, mut by_reference, mut without_number) = (HashMap::new(), HashMap::new(), HashMap::new());
        for (index, Mention { reference, number, .. }) in self.mentions.iter().enumerate().rev() {
            by_number.extend(number.map(|own| own.as_str()).or(*reference).map(|own| (identity(own), index)));
            by_reference.extend(reference.map(|own| (own, index)));
            without_number.extend(reference.filter(|_| number.is_none()).map(|own| (own, index)));
        }
        let position = |Subject { reference, number, .. }: &Subject| match number {
            Some(number) => {
                by_number.get(identity(number.as_str())).or_else(|| without_number.get(reference.as_deref()?)).copied()
            }
            None => by_reference.get(reference.as_deref()?).copied(),
        };
        orders.iter().map(|order| position(&order.subject)).collect()
    }

    fn line(&self, order: &Work, mention: Option<usize>) -> Line {
        let mention = mention.map(|index| &self.mentions[index]);
        let mut line = mention.map(Mention::line).unwrap_or_default();
        line.price = None;
        line.subject.reference = order.subject.reference.clone().or(line.subject.reference.take());
        line.subject.number = line.subject.number.take().or(order.subject.number.clone());
        line.subject.group.clone_from(&order.subject.group);
        let has_success = line.tasks_with(Answer::Done).next().is_some();
        let is_refused = !has_success && self.refuses(&line);
        for &task in &order.tasks {
            let answer = match task {
                _ if line.answer(task).is_some() => continue,
                Task::Print(kind) if !is_refused || line.subject.number.is_some() => {
                    self.document(kind, line.subject.reference.as_deref())
                }
                _ if is_refused => Answer::Failed,
                Task::Book | Task::Ship if order.subject.group.is_some() => self.group(task),
                // A consignment that was booked or shipped must have been created.
                Task::Create if has_success && line.subject.number.is_some() => Answer::Done,
                _ => Answer::NotAnswered,
            };
            let is_implied_failure = is_refused && answer == Answer::NotAnswered;
            line.answers.push((task, if is_implied_failure { Answer::Failed } else { answer }));
        }
        line.answers.sort_unstable_by_key(|&(task, _)| task);
        line
    }

    /// Whether TNT clearly did nothing with this consignment. Call it only for a line with no successful task.
    fn refuses(&self, line: &Line) -> bool {
        let reference = line.subject.reference.as_deref();
        let is_named = |error: &&ReplyError| reference.is_some() && error.reference() == reference;
        let mut own_errors = self.result.errors.iter().filter(is_named).peekable();
        let has_refusal = own_errors.peek().is_some() && own_errors.all(ReplyError::is_refusal);
        self.changed_nothing || has_refusal || line.answer(Task::Create) == Some(Answer::Failed)
    }

    fn document(&self, kind: DocumentKind, reference: Option<&str>) -> Answer {
        let Some(print) = &self.result.print else { return Answer::NotAnswered };
        let Some(status) = print.status(kind) else {
            return if print.errors.is_empty() { Answer::NotAnswered } else { Answer::Failed };
        };
        let is_left_out = reference.is_some() && status.errors.iter().any(|error| error.reference() == reference);
        if status.status.as_deref() == Some("CREATED") && !is_left_out { Answer::Done } else { Answer::Failed }
    }

    fn group(&self, task: Task) -> Answer {
        let members: Vec<Answer> = self.mentions.iter().filter_map(|mention| mention.answer(task)).collect();
        if members.is_empty() || members.contains(&Answer::NotAnswered) {
            Answer::NotAnswered
        } else if members.contains(&Answer::Failed) {
            Answer::Failed
        } else {
            Answer::Done
        }
    }

    /// Matches failed entries that have no number and whose reference comes from an earlier request. If there are
    /// exactly as many of them as unanswered consignment numbers, they must belong to those numbers.
    fn assign_unmatched_failures(&self, lines: &mut [Line], matched: &HashSet<usize>) {
        for task in [Task::Book, Task::Ship] {
            let unmatched = self.mentions.iter().enumerate().filter(|(index, _)| !matched.contains(index));
            let unmatched: Vec<_> = unmatched.filter_map(|(_, mention)| mention.answer(task)).collect();
            let is_unanswered =
                |line: &&mut Line| line.subject.number.is_some() && line.answer(task) == Some(Answer::NotAnswered);
            let unanswered: Vec<_> = lines.iter_mut().filter(is_unanswered).collect();
            if unanswered.len() != unmatched.len() || unmatched.iter().any(|&answer| answer != Answer::Failed) {
                continue;
            }
            for (asked, answer) in unanswered.into_iter().flat_map(|line| &mut line.answers) {
                if *asked == task {
                    *answer = Answer::Failed;
                }
            }
        }
    }
}

fn problems(result: &ShipmentResult, password: &str) -> Vec<Problem> {
    let typed =
        result.all_errors().into_iter().map(|linked| Problem { error: linked.error.clone(), table: linked.table });
    let other =
        ReportedErrors::in_result(result).other.into_iter().map(|error| Problem { error, table: CodeTable::Shipping });
    let refused_quotes = result.domestic_quotes().iter().filter_map(|quote| quote.error_description.as_deref());
    let mut problems: Vec<_> = typed.chain(other).collect();
    problems.extend(refused_quotes.map(|cause| problem_without_code(&format!("no UK domestic price: {cause}"))));
    for problem in &mut problems {
        problem.hide(password);
    }
    problems
}

fn problem_without_code(description: &str) -> Problem {
    Problem { error: ReplyError::builder().description(description).build(), table: CodeTable::Shipping }
}

impl Problem {
    /// Masks a secret in TNT's error text, which may quote the request.
    pub fn hide(&mut self, secret: &str) {
        let names_consignment = self.error.reference().is_some();
        let source = self.error.source.as_mut().filter(|_| !names_consignment);
        for text in self.error.description.iter_mut().chain(source) {
            *text = mask_passwords(text);
            if !secret.trim().is_empty() {
                *text = text.replace(secret.trim(), "***");
            }
        }
    }
}
