//! Whether a consignment is an earlier order or a new one. It has no I/O and no clock.
//!
//! `docs/journal.md` has the same table in words.

use tnt_bindings::jiff::civil::Date;
use tnt_bindings::shipping::report::Task;

use super::content::{Content, Grouping};
use super::receipt::ConflictReason;
use super::records::{Booking, OrderRecord, names};
use super::state::OrderState;

/// TNT keeps a consignment for this many days. A date that moves so far is a repeat, not a correction.
const WEEK: i64 = 7;

/// A consignment of the request.
pub(super) struct Wanted<'a> {
    pub keys: &'a [String],
    pub content: Content<'a>,
    pub grouping: Grouping<'a>,
    pub tasks: &'a [Task],
}

/// An earlier consignment.
pub(super) struct Known<'a> {
    pub record: &'a OrderRecord,
    pub content: Content<'a>,
    pub grouping: Grouping<'a>,
    pub state: OrderState,
    /// The booking that TNT has.
    pub booking: Booking,
    pub sent_on: Date,
    pub done: Vec<Task>,
    pub failed: Vec<Task>,
    /// Whether TNT has answered that it does not know the number.
    pub is_unknown_to_tnt: bool,
    /// Whether it, and every order that it was sent with, is done or given up.
    pub is_batch_complete: bool,
}

/// What holds for the whole request.
pub(super) struct Circumstances<'a> {
    pub today: Date,
    pub booking: Booking,
    /// The ship dates of the submissions that the caller says it is repeating.
    pub repeated_dates: Vec<Date>,
    pub relative_since: Option<Date>,
    pub sends_conflicts: bool,
    /// The unfinished orders that the request names by number.
    pub unfinished_numbers: Vec<&'a OrderRecord>,
}

/// Each holds the ID of the earlier order.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Decision {
    /// The same order. Replay it, or ask for what it lacks.
    Same(String),
    /// The same order, for which this request's booking now counts too.
    Rebook(String),
    /// The same order, which TNT has forgotten. Create it anew.
    Recreate(String),
    /// Nothing can be said before the earlier order's outcome is known.
    Unknown(String),
    Conflict(String, ConflictReason),
    New(NewOrder),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct NewOrder {
    /// An earlier try that TNT does not have, and that this one completes.
    pub retry_of: Option<String>,
    /// An order under the same key whose ship date has not passed.
    pub upcoming: Option<String>,
    /// The conflicts that the caller has overruled.
    pub overruled: Vec<String>,
}

/// One decision for each of `wanted`. `known` has the newest first.
pub(super) fn decide(known: &[Known<'_>], wanted: &[Wanted<'_>], now: &Circumstances<'_>) -> Vec<Decision> {
    let mut table = Table { now, corrected: now.unfinished_numbers.clone(), repeated: Vec::new() };
    for wanted in wanted {
        let under_key = || known.iter().filter(|known| known.shares_key(wanted));
        // What was left open before this very consignment was done is another file's row.
        let since_done =
            under_key().take_while(|known| known.state != OrderState::Done || !known.has_content_of(wanted));
        let open = since_done.filter(|known| known.state.is_open() && known.has_receiver_of(wanted));
        table.corrected.extend(open.map(|known| known.record));
        let exact = under_key().filter(|known| known.state.may_be_at_tnt() && table.is_exact(known, wanted));
        let exact: Vec<&OrderRecord> = exact.map(|known| known.record).collect();
        table.repeated.extend(exact);
    }
    let mut decisions: Vec<Decision> = wanted.iter().map(|wanted| table.decide(known, wanted)).collect();
    if wanted.iter().any(|wanted| wanted.grouping == Grouping::Started) {
        wait_for_group(known, &mut decisions);
    }
    decisions
}

/// A row with an unknown outcome may have started the request's group. A new row would start a second one, so
/// it waits for that outcome.
fn wait_for_group(known: &[Known<'_>], decisions: &mut [Decision]) {
    let is_in_request = |id: &str| decisions.iter().any(|decision| decision.earlier_order() == Some(id));
    let mut in_doubt = known.iter().filter(|known| known.state == OrderState::InDoubt);
    let Some(member) = in_doubt.find(|known| known.grouping != Grouping::None && is_in_request(&known.record.id))
    else {
        return;
    };
    for decision in decisions {
        if matches!(decision, Decision::New(_) | Decision::Recreate(_)) {
            *decision = Decision::Unknown(member.id());
        }
    }
}

/// Whether the request may be this order with a later date. Once the order's outcome is known, that can no
/// longer be told from a repeat, so it must be noted now.
pub(super) fn is_disputed(known: &Known<'_>, wanted: &Wanted<'_>, booking: &Booking) -> bool {
    known.state == OrderState::InDoubt
        && known.shares_key(wanted)
        && known.has_content_of(wanted)
        && days_between(known.booking.ship_date, booking.ship_date) < WEEK
}

struct Table<'a> {
    now: &'a Circumstances<'a>,
    /// The unfinished orders that the request holds.
    corrected: Vec<&'a OrderRecord>,
    /// The orders that the request matches exactly.
    repeated: Vec<&'a OrderRecord>,
}

impl Table<'_> {
    fn decide(&self, known: &[Known<'_>], wanted: &Wanted<'_>) -> Decision {
        let under_key = || known.iter().filter(|known| known.shares_key(wanted));
        let earlier: Vec<&Known<'_>> = under_key().filter(|known| known.state.may_be_at_tnt()).collect();
        let first = |fits: &dyn Fn(&Known<'_>) -> bool| earlier.iter().copied().find(|known| fits(known));

        // Row 1.
        if let Some(same) = first(&|known| self.is_exact(known, wanted)) {
            return self.unless_forgotten(same, wanted, Decision::Same);
        }
        // Row 2.
        if let Some(unknown) = first(&|known| known.state == OrderState::InDoubt) {
            return Decision::Unknown(unknown.id());
        }
        // Row 3.
        if let Some(same) = first(&|known| known.has_content_of(wanted) && self.is_still_to_book(known, wanted)) {
            return self.unless_forgotten(same, wanted, Decision::Rebook);
        }
        // Row 5, which row 4 overrules.
        if first(&|known| self.has_same_date(known)).is_none()
            && let Some(same) = first(&|known| known.has_content_of(wanted) && self.is_in_corrected_batch(known))
        {
            return self.unless_forgotten(same, wanted, Decision::Rebook);
        }
        // Rows 4 and 6.
        let conflicts = earlier.iter().filter_map(|known| Some((self.conflict_with(known)?, known.id())));
        let conflicts: Vec<(ConflictReason, String)> = conflicts.collect();
        if !self.now.sends_conflicts
            && let Some((reason, id)) = conflicts.iter().min_by_key(|(reason, _)| *reason as u8)
        {
            return Decision::Conflict(id.clone(), *reason);
        }
        // Row 7.
        let unsent = || under_key().filter(|known| known.state == OrderState::Unsent && known.has_receiver_of(wanted));
        Decision::New(NewOrder {
            retry_of: unsent().find(|known| known.has_content_of(wanted)).or(unsent().next()).map(Known::id),
            upcoming: first(&|known| known.booking.ship_date >= self.now.today).map(Known::id),
            overruled: conflicts.into_iter().map(|(_, id)| id).collect(),
        })
    }

    fn conflict_with(&self, known: &Known<'_>) -> Option<ConflictReason> {
        let is_batch_in_play = !known.is_batch_complete || shares_batch(known.record, &self.repeated);
        if self.has_same_date(known) {
            Some(ConflictReason::SameShipDate)
        } else if is_batch_in_play && !known.record.ignores_batches {
            Some(ConflictReason::UnfinishedBatch)
        } else if self.may_have_moved(known) {
            Some(ConflictReason::DateMayHaveMoved)
        } else {
            None
        }
    }

    fn is_exact(&self, known: &Known<'_>, wanted: &Wanted<'_>) -> bool {
        let is_same_run =
            known.record.has_relative_date && self.now.relative_since.is_some_and(|day| day <= known.sent_on);
        let is_same_date = |date: Date| {
            let is_asked_for = date == self.now.booking.ship_date && !self.is_later_run(known);
            is_same_run || is_asked_for || self.now.repeated_dates.contains(&date)
        };
        let is_same = |booking: &Booking| booking.times == self.now.booking.times && is_same_date(booking.ship_date);
        known.has_content_of(wanted) && known.record.bookings.iter().any(is_same)
    }

    /// "The next weekday" is Monday on both Friday and Saturday, and those may be two orders.
    fn is_later_run(&self, known: &Known<'_>) -> bool {
        known.record.has_relative_date
            && self.now.relative_since.is_some_and(|day| day > known.sent_on)
            && known.state == OrderState::Done
            && known.is_batch_complete
            && known.record.bookings.len() == 1
    }

    /// Its own BOOK or SHIP failed, or it was created for this date and is only now to be booked.
    fn is_still_to_book(&self, known: &Known<'_>, wanted: &Wanted<'_>) -> bool {
        let has_failed =
            known.state == OrderState::Incomplete && wanted.tasks.iter().any(|task| known.failed.contains(task));
        let is_first_booking = wanted.tasks.contains(&Task::Book) && !known.done.contains(&Task::Book);
        has_failed || (known.state == OrderState::Done && is_first_booking && self.has_same_date(known))
    }

    fn has_same_date(&self, known: &Known<'_>) -> bool {
        known.record.bookings.iter().any(|booking| self.is_this_date(booking.ship_date))
    }

    fn is_in_corrected_batch(&self, known: &Known<'_>) -> bool {
        let is_mate = |open: &&OrderRecord| {
            let mut own = open.batches.iter().filter(|batch| !open.left_batches.contains(batch));
            open.id != known.record.id && own.any(|batch| known.record.batches.contains(batch))
        };
        known.state == OrderState::Done
            && self.corrected.iter().any(is_mate)
            && days_between(known.booking.ship_date, self.now.booking.ship_date) < WEEK
    }

    fn may_have_moved(&self, known: &Known<'_>) -> bool {
        let is_recent = self.now.relative_since.is_some_and(|day| day <= known.booking.ship_date);
        let was_disputed = known.record.disputed_dates.contains(&self.now.booking.ship_date);
        known.state != OrderState::Abandoned && (was_disputed || (known.record.has_relative_date && is_recent))
    }

    fn unless_forgotten(&self, known: &Known<'_>, wanted: &Wanted<'_>, same: fn(String) -> Decision) -> Decision {
        // Format 1 did not keep the caller's date, so only TNT's answer counts there.
        let is_old = known.record.created_on.is_some() && known.is_forgotten_by(self.now.today);
        let lacks_task = wanted.tasks.iter().any(|task| task.is_binding() && !known.done.contains(task));
        let is_certain = matches!(known.state, OrderState::Incomplete | OrderState::Done);
        if (is_old || known.is_unknown_to_tnt) && lacks_task && is_certain {
            return Decision::Recreate(known.id());
        }
        same(known.id())
    }

    fn is_this_date(&self, date: Date) -> bool {
        date == self.now.booking.ship_date || self.now.repeated_dates.contains(&date)
    }
}

impl Known<'_> {
    pub(super) fn is_forgotten_by(&self, today: Date) -> bool {
        self.sent_on <= today && days_between(self.sent_on, today) >= WEEK
    }

    fn id(&self) -> String {
        self.record.id.clone()
    }

    fn shares_key(&self, wanted: &Wanted<'_>) -> bool {
        self.record.keys.iter().any(|key| wanted.keys.contains(key))
    }

    /// Whether more than a postcode ties the two together.
    fn has_receiver_of(&self, wanted: &Wanted<'_>) -> bool {
        self.record.keys.iter().any(|key| wanted.keys.contains(key) && !key.starts_with(names::POSTCODE))
    }

    fn has_content_of(&self, wanted: &Wanted<'_>) -> bool {
        self.content == wanted.content && self.grouping.satisfies(wanted.grouping)
    }
}

impl Decision {
    /// The order that the consignment is stored as, if that exists already.
    pub(super) fn own_order(&self) -> Option<&str> {
        match self {
            Self::Same(id) | Self::Rebook(id) => Some(id),
            Self::New(new) => new.retry_of.as_deref(),
            Self::Recreate(_) | Self::Unknown(_) | Self::Conflict(..) => None,
        }
    }

    /// The earlier order that the decision rests on.
    pub(super) fn earlier_order(&self) -> Option<&str> {
        match self {
            Self::Recreate(id) | Self::Unknown(id) | Self::Conflict(id, _) => Some(id),
            _ => self.own_order(),
        }
    }
}

fn shares_batch(order: &OrderRecord, others: &[&OrderRecord]) -> bool {
    let mut others = others.iter().filter(|other| other.id != order.id);
    others.any(|other| other.batches.iter().any(|batch| order.batches.contains(batch)))
}

fn days_between(one: Date, other: Date) -> i64 {
    one.duration_until(other).as_hours().abs() / 24
}
