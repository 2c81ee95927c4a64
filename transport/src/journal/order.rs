//! An order: one consignment, and what TNT has answered about it. Its JSON is the stored format, so add fields, and never
//! rename one.

use serde::{Deserialize, Serialize};
use tnt_bindings::jiff::{SignedDuration, Timestamp};
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Subject, Task};

use super::entry::{Entry, State};
use super::receipt::Created;

/// The version of the journal's JSON and tables.
pub const FORMAT: u64 = 3;
/// TNT forgets a consignment after this many days.
pub(super) const CONSIGNMENT_DAYS: i64 = 7;
/// TNT keeps a submit's replies for this many days, and does not use its numbers again before that.
pub(super) const REPLY_DAYS: i64 = 26;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Order {
    pub id: String,
    /// Counts the changes, so that an import can tell which of two copies is newer.
    pub version: u64,
    pub place: Place,
    pub username: String,
    /// With the booking that TNT has, or else the one that was last asked for.
    pub sender: Box<Sender>,
    pub created_on: Date,
    pub reference: Option<String>,
    /// `None` if it was created elsewhere. The large parts are boxed, because a booking may hold thousands of orders.
    pub details: Option<Box<Details>>,
    pub names: Names,
    pub progress: Progress,
    pub group: Option<GroupCode>,
    pub is_group_asked_for: bool,
    /// Every booking with which a task was sent.
    pub bookings: Vec<Booking>,
    pub submissions: Vec<String>,
    pub replaces: Option<ConsignmentNumber>,
    pub is_abandoned: bool,
    #[serde(default)]
    pub is_set_aside: bool,
    pub folder: Option<String>,
    /// ExpressLabel's reply for this consignment alone, as XML.
    pub routing_label: Option<String>,
    pub condition: Condition,
}

/// Where an order was sent. Format 1 kept neither part.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Place {
    pub endpoint: Option<String>,
    pub scope: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Names {
    pub order_id: Option<String>,
    pub batch: Option<String>,
    /// The hash of the scope and the ID or references, which is all that an old journal kept of them.
    pub old_key: Option<String>,
    /// The CONREF that TNT has, if the order's own was taken in its group.
    pub sent_as: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Progress {
    pub number: Option<ConsignmentNumber>,
    /// Whether the number comes from a resolution, and TNT has not confirmed it.
    pub is_number_given: bool,
    /// A number from a resolution that did not pass its check.
    pub doubted_number: Option<ConsignmentNumber>,
    pub is_unknown_to_tnt: bool,
    pub is_booked_with_group: bool,
    pub outcomes: Vec<Outcome>,
    pub price: Option<Amount>,
    pub booking_reference: Option<String>,
    pub first_time_trader: bool,
}

/// The answer to the latest attempt at a task.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Outcome {
    pub task: Task,
    pub answer: Answer,
    pub submission: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Booking {
    pub ship_date: Date,
    pub preferred: Window,
    pub alternative: Option<Window>,
    pub contact: Contact,
    pub instructions: Option<String>,
}

/// How much of an order is known.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Condition {
    Whole,
    /// Its details were pieced together from TNT's documents.
    Partial,
    /// Its row cannot be read.
    Damaged,
    /// Only the hash of its ID is left.
    Pruned,
}

impl Order {
    /// What a request says about one of its consignments.
    pub(super) fn draft(request: &Request, subject: &Subject, place: &Place, today: Date) -> Self {
        let reference = subject.reference.as_deref().filter(|_| subject.number.is_none());
        let details = reference.and_then(|reference| request.details_of(reference));
        Self {
            place: place.clone(),
            username: request.login.username.trim().to_owned(),
            sender: Box::new(request.batch.sender.clone()),
            reference: subject.reference.clone(),
            details: details.cloned().map(Box::new),
            progress: Progress { number: subject.number.clone(), ..Progress::default() },
            group: details.and(request.batch.group_code.clone()),
            is_group_asked_for: details.is_some() && request.activity.show_group_code.is_some(),
            ..Self::blank(String::new(), today, Condition::Whole)
        }
    }

    pub(super) fn blank(id: String, date: Date, condition: Condition) -> Self {
        let address = Address::builder().company("").street1("").city("").country("").build();
        let sender = Sender::builder().address(address).contact(Contact::new("", "", ""));
        Self {
            id,
            version: 0,
            place: Place::default(),
            username: String::new(),
            sender: Box::new(sender.collection(Collection::builder().ship_date(date).build()).build()),
            created_on: date,
            reference: None,
            details: None,
            names: Names::default(),
            progress: Progress::default(),
            group: None,
            is_group_asked_for: false,
            bookings: Vec::new(),
            submissions: Vec::new(),
            replaces: None,
            is_abandoned: false,
            is_set_aside: false,
            folder: None,
            routing_label: None,
            condition,
        }
    }

    pub(super) fn ship_date(&self) -> Date {
        self.sender.collection.ship_date
    }

    pub(super) fn booking(&self) -> Booking {
        Booking::of(&self.sender)
    }

    /// How TNT knows it.
    pub(super) fn subject(&self) -> Subject {
        let mut subject = Subject::default();
        subject.reference = self.names.sent_as.clone().or(self.reference.clone());
        subject.number.clone_from(&self.progress.number);
        subject
    }

    pub(super) fn outcome(&self, task: Task) -> Option<&Outcome> {
        self.progress.outcomes.iter().find(|outcome| outcome.task == task)
    }

    pub(super) fn has(&self, task: Task, answer: Answer) -> bool {
        self.outcome(task).is_some_and(|outcome| outcome.answer == answer)
    }

    pub(super) fn binding(&self, answer: Answer) -> impl Iterator<Item = &Outcome> {
        self.progress.outcomes.iter().filter(move |outcome| outcome.task.is_binding() && outcome.answer == answer)
    }

    pub(super) fn is_in_doubt(&self) -> bool {
        let has_doubt = self.binding(Answer::NotAnswered).next().is_some();
        (has_doubt && !self.is_abandoned) || self.condition == Condition::Damaged
    }

    /// Whether its BOOK or its SHIP is done, or may be.
    pub(super) fn may_be_collected(&self) -> bool {
        [Task::Book, Task::Ship].iter().any(|&task| self.has(task, Answer::Done) || self.has(task, Answer::NotAnswered))
            || self.condition == Condition::Pruned
    }

    /// Whether sending it again could be a duplicate. Nobody comes for a consignment that was abandoned unbooked.
    pub(super) fn may_be_at_tnt(&self) -> bool {
        let may_be_created = self.outcome(Task::Create).is_some_and(|outcome| outcome.answer != Answer::Failed);
        (may_be_created && !self.is_abandoned) || self.may_be_collected() || self.condition == Condition::Damaged
    }

    pub(super) fn is_forgotten(&self, today: Date) -> bool {
        self.progress.is_unknown_to_tnt || days_between(self.created_on, today) > CONSIGNMENT_DAYS
    }

    pub(super) fn state(&self) -> State {
        match self.condition {
            Condition::Damaged => State::Damaged,
            _ if self.is_abandoned => State::Abandoned,
            _ if self.is_in_doubt() => State::InDoubt,
            _ if self.binding(Answer::Failed).next().is_some() => State::Incomplete,
            _ if self.has(Task::Create, Answer::Done) && !self.may_be_collected() => State::Unbooked,
            _ => State::Done,
        }
    }

    /// Records that these tasks are about to be sent with this sender's booking.
    pub(super) fn claim(&mut self, tasks: &[Task], submission: &str, sender: &Sender) {
        if tasks.iter().any(|task| task.is_binding()) {
            let booking = Booking::of(sender);
            if !self.has(Task::Book, Answer::Done) {
                // A routing label shows the date.
                self.routing_label.take_if(|_| booking.ship_date != self.sender.collection.ship_date);
                booking.apply_to(&mut self.sender);
            }
            add_once(&mut self.bookings, booking);
        }
        for &task in tasks {
            if !task.is_binding() || !self.has(task, Answer::Done) {
                self.set(Outcome { task, answer: Answer::NotAnswered, submission: submission.to_owned() });
            }
        }
        add_once(&mut self.submissions, submission.to_owned());
    }

    pub(super) fn set(&mut self, outcome: Outcome) {
        self.progress.outcomes.retain(|earlier| earlier.task != outcome.task);
        self.progress.outcomes.push(outcome);
        self.progress.outcomes.sort_by_key(|outcome| outcome.task);
    }

    /// Records that TNT did none of the tasks that it has not answered.
    pub(super) fn resolve_as_not_sent(&mut self) {
        for outcome in self.progress.outcomes.iter_mut().filter(|outcome| outcome.answer == Answer::NotAnswered) {
            outcome.answer = Answer::Failed;
        }
    }

    /// Records that TNT did every CREATE, BOOK and SHIP that was asked for.
    pub(super) fn resolve_as_booked(&mut self, number: &ConsignmentNumber) {
        if self.progress.number.is_none() && self.outcome(Task::Create).is_some() {
            (self.progress.number, self.progress.is_number_given) = (Some(number.clone()), true);
        }
        self.resolve_as_not_sent();
        for outcome in self.progress.outcomes.iter_mut().filter(|outcome| outcome.task.is_binding()) {
            outcome.answer = Answer::Done;
        }
        self.is_abandoned = false;
    }

    /// Undoes [`Self::resolve_as_booked`], unless a later submit has booked or shipped that number.
    pub(super) fn withdraw_given_number(&mut self) {
        let creation = self.outcome(Task::Create).map(|outcome| outcome.submission.clone());
        let is_unused = self.binding(Answer::Done).all(|outcome| Some(&outcome.submission) == creation.as_ref());
        if self.progress.is_number_given && is_unused {
            (self.progress.doubted_number, self.progress.is_number_given) = (self.progress.number.take(), false);
            for outcome in &mut self.progress.outcomes {
                outcome.answer = if outcome.task.is_binding() { Answer::NotAnswered } else { Answer::Failed };
            }
        }
    }

    /// Takes over what another record of the same consignment shows that TNT did.
    pub(super) fn absorb(&mut self, other: &Self) {
        if self.condition == Condition::Partial && other.condition == Condition::Whole && other.details.is_some() {
            let Self { username, sender, details, bookings, condition, .. } = other.clone();
            *self = Self { username, sender, details, bookings, condition, ..self.clone() };
            self.progress.price = self.progress.price.take().or(other.progress.price.clone());
            let lacking = other.progress.outcomes.iter().filter(|own| self.outcome(own.task).is_none());
            Vec::from_iter(lacking.cloned()).into_iter().for_each(|outcome| self.set(outcome));
        }
        if other.progress.is_number_given && other.progress.number != self.progress.number {
            return;
        }
        let is_new_doubt = |outcome: &&Outcome| self.id != other.id && self.outcome(outcome.task).is_none();
        let doubts = other.binding(Answer::NotAnswered).filter(is_new_doubt);
        let done = other.binding(Answer::Done).filter(|outcome| !self.has(outcome.task, Answer::Done));
        for outcome in doubts.chain(done).cloned().collect::<Vec<_>>() {
            add_once(&mut self.submissions, outcome.submission.clone());
            self.progress.number = self.progress.number.take().or(other.progress.number.clone());
            self.progress.is_booked_with_group |= other.progress.is_booked_with_group;
            self.set(outcome);
        }
    }

    pub(super) fn created(&self) -> Option<Created> {
        let details = self.details.clone().filter(|_| self.has(Task::Create, Answer::Done))?;
        Some(Created { sender: *self.sender.clone(), details: *details })
    }

    pub(super) fn entry(&self) -> Entry {
        let details = self.details.as_ref();
        Entry {
            id: self.id.clone(),
            order_id: self.names.order_id.clone(),
            batch: self.names.batch.clone(),
            reference: self.reference.clone(),
            customer_reference: details.and_then(|details| details.customer_reference.clone()),
            number: self.progress.number.clone(),
            replaces: self.replaces.clone(),
            ship_date: self.ship_date(),
            state: self.state(),
            is_collected: self.may_be_collected(),
            is_set_aside: self.is_set_aside,
            group: self.group.clone(),
            receiver: details.map(|details| details.receiver.address.company.clone()),
            origin: self.sender.origin().country.clone(),
            destination: details.map(|details| details.destination().country.clone()),
            service: details.map(|details| details.service.clone()),
            weight: details.map(|details| details.total_weight),
            price: self.progress.price.clone(),
            endpoint: self.place.endpoint.clone(),
            folder: self.folder.clone(),
            submission: self.submissions.last().cloned().unwrap_or_default(),
        }
    }
}

impl Place {
    pub(super) fn names(&self) -> impl Iterator<Item = &String> {
        self.scope.iter().chain(&self.endpoint)
    }

    /// A scope's name stands for every URL that it is used with, and may itself be an earlier URL.
    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        match (&self.scope, &other.scope) {
            (Some(own), Some(other)) => own == other,
            _ => self.names().any(|own| other.names().any(|other| own == other)),
        }
    }

    pub(super) fn may_be(&self, other: &Self) -> bool {
        self.is_same_as(other) || [self, other].contains(&&Self::default())
    }
}

impl Booking {
    fn of(sender: &Sender) -> Self {
        let Collection { ship_date, preferred, alternative, instructions, premises, .. } = sender.collection.clone();
        let contact = premises.map_or_else(|| sender.contact.clone(), |premises| premises.contact);
        Self { ship_date, preferred, alternative, contact, instructions }
    }

    fn apply_to(&self, sender: &mut Sender) {
        let (Self { ship_date, preferred, alternative, contact, instructions }, own) =
            (self.clone(), &mut sender.collection);
        (own.ship_date, own.preferred, own.alternative, own.instructions) =
            (ship_date, preferred, alternative, instructions);
        *own.premises.as_mut().map_or(&mut sender.contact, |premises| &mut premises.contact) = contact;
    }
}

/// A new ID for an order or a submission. IDs sort by the time when they were made.
pub(super) fn new_id() -> String {
    format!("{:016x}{:016x}", Timestamp::now().as_nanosecond(), fastrand::u64(..))
}

pub(super) fn could_be_id(text: &str) -> bool {
    text.len() == new_id().len() && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub(super) fn days_between(earlier: Date, later: Date) -> i64 {
    later.duration_since(earlier).as_hours() / 24
}

pub(super) fn days_after(date: Date, days: i64) -> Date {
    date.saturating_add(SignedDuration::from_hours(24 * days))
}

/// A number without its letters, which TNT ignores.
pub(super) fn digits(number: &ConsignmentNumber) -> &str {
    number.digits().unwrap_or(number.as_str().trim())
}

pub(super) fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}
