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
pub(super) struct Requested<'a> {
    pub keys: &'a [String],
    pub content: Content<'a>,
    pub grouping: Grouping<'a>,
    pub tasks: &'a [Task],
}

/// An earlier consignment.
pub(super) struct EarlierOrder<'a> {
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
pub(super) struct RequestContext<'a> {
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
pub(super) fn decide(
    earlier: &[EarlierOrder<'_>],
    requested: &[Requested<'_>],
    context: &RequestContext<'_>,
) -> Vec<Decision> {
    let mut rules = Rules { context, open_in_request: context.unfinished_numbers.clone(), exact_matches: Vec::new() };
    for requested in requested {
        let under_key = || earlier.iter().filter(|earlier| earlier.shares_key(requested));
        // What was left open before this very consignment was done is another file's row.
        let since_done =
            under_key().take_while(|earlier| earlier.state != OrderState::Done || !earlier.has_content_of(requested));
        let open = since_done.filter(|earlier| earlier.state.is_open() && earlier.has_receiver_of(requested));
        rules.open_in_request.extend(open.map(|earlier| earlier.record));
        let exact = under_key().filter(|earlier| earlier.state.may_be_at_tnt() && rules.is_exact(earlier, requested));
        let exact: Vec<&OrderRecord> = exact.map(|earlier| earlier.record).collect();
        rules.exact_matches.extend(exact);
    }
    let mut decisions: Vec<Decision> = requested.iter().map(|requested| rules.decide(earlier, requested)).collect();
    if requested.iter().any(|requested| requested.grouping == Grouping::Started) {
        wait_for_group(earlier, &mut decisions);
    }
    decisions
}

/// A row with an unknown outcome may have started the request's group. A new row would start a second one, so
/// it waits for that outcome.
fn wait_for_group(earlier: &[EarlierOrder<'_>], decisions: &mut [Decision]) {
    let is_in_request = |id: &str| decisions.iter().any(|decision| decision.earlier_order() == Some(id));
    let mut in_doubt = earlier.iter().filter(|earlier| earlier.state == OrderState::InDoubt);
    let Some(member) = in_doubt.find(|earlier| earlier.grouping != Grouping::None && is_in_request(&earlier.record.id))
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
pub(super) fn is_disputed(earlier: &EarlierOrder<'_>, requested: &Requested<'_>, booking: &Booking) -> bool {
    earlier.state == OrderState::InDoubt
        && earlier.shares_key(requested)
        && earlier.has_content_of(requested)
        && days_between(earlier.booking.ship_date, booking.ship_date) < WEEK
}

struct Rules<'a> {
    context: &'a RequestContext<'a>,
    /// The unfinished orders that the request holds.
    open_in_request: Vec<&'a OrderRecord>,
    /// The orders that the request matches exactly.
    exact_matches: Vec<&'a OrderRecord>,
}

impl Rules<'_> {
    fn decide(&self, earlier: &[EarlierOrder<'_>], requested: &Requested<'_>) -> Decision {
        let under_key = || earlier.iter().filter(|earlier| earlier.shares_key(requested));
        let at_tnt: Vec<&EarlierOrder<'_>> = under_key().filter(|earlier| earlier.state.may_be_at_tnt()).collect();
        let first = |fits: &dyn Fn(&EarlierOrder<'_>) -> bool| at_tnt.iter().copied().find(|earlier| fits(earlier));

        // Row 1.
        if let Some(same) = first(&|earlier| self.is_exact(earlier, requested)) {
            return self.recreate_if_forgotten(same, requested, Decision::Same);
        }
        // Row 2.
        if let Some(unknown) = first(&|earlier| earlier.state == OrderState::InDoubt) {
            return Decision::Unknown(unknown.id());
        }
        // Row 3.
        if let Some(same) =
            first(&|earlier| earlier.has_content_of(requested) && self.is_still_to_book(earlier, requested))
        {
            return self.recreate_if_forgotten(same, requested, Decision::Rebook);
        }
        // Row 5, which row 4 overrules.
        if first(&|earlier| self.has_same_date(earlier)).is_none()
            && let Some(same) =
                first(&|earlier| earlier.has_content_of(requested) && self.is_in_corrected_batch(earlier))
        {
            return self.recreate_if_forgotten(same, requested, Decision::Rebook);
        }
        // Rows 4 and 6.
        let conflicts = at_tnt.iter().filter_map(|earlier| Some((self.conflict_with(earlier)?, earlier.id())));
        let conflicts: Vec<(ConflictReason, String)> = conflicts.collect();
        if !self.context.sends_conflicts
            && let Some((reason, id)) = conflicts.iter().min_by_key(|(reason, _)| *reason as u8)
        {
            return Decision::Conflict(id.clone(), *reason);
        }
        // Row 7.
        let unsent =
            || under_key().filter(|earlier| earlier.state == OrderState::Unsent && earlier.has_receiver_of(requested));
        Decision::New(NewOrder {
            retry_of: unsent()
                .find(|earlier| earlier.has_content_of(requested))
                .or(unsent().next())
                .map(EarlierOrder::id),
            upcoming: first(&|earlier| earlier.booking.ship_date >= self.context.today).map(EarlierOrder::id),
            overruled: conflicts.into_iter().map(|(_, id)| id).collect(),
        })
    }

    fn conflict_with(&self, earlier: &EarlierOrder<'_>) -> Option<ConflictReason> {
        let batch_matters = !earlier.is_batch_complete || shares_batch(earlier.record, &self.exact_matches);
        if self.has_same_date(earlier) {
            Some(ConflictReason::SameShipDate)
        } else if batch_matters && !earlier.record.ignores_batches {
            Some(ConflictReason::UnfinishedBatch)
        } else if self.may_have_moved(earlier) {
            Some(ConflictReason::DateMayHaveMoved)
        } else {
            None
        }
    }

    fn is_exact(&self, earlier: &EarlierOrder<'_>, requested: &Requested<'_>) -> bool {
        let is_retry_of_relative_date =
            earlier.record.has_relative_date && self.context.relative_since.is_some_and(|day| day <= earlier.sent_on);
        let is_same_date = |date: Date| {
            let is_asked_for = date == self.context.booking.ship_date && !self.is_from_later_day(earlier);
            is_retry_of_relative_date || is_asked_for || self.context.repeated_dates.contains(&date)
        };
        let is_same =
            |booking: &Booking| booking.times == self.context.booking.times && is_same_date(booking.ship_date);
        earlier.has_content_of(requested) && earlier.record.bookings.iter().any(is_same)
    }

    /// "The next weekday" is Monday on both Friday and Saturday, and those may be two orders.
    fn is_from_later_day(&self, earlier: &EarlierOrder<'_>) -> bool {
        earlier.record.has_relative_date
            && self.context.relative_since.is_some_and(|day| day > earlier.sent_on)
            && earlier.state == OrderState::Done
            && earlier.is_batch_complete
            && earlier.record.bookings.len() == 1
    }

    /// Its own BOOK or SHIP failed, or it was created for this date and is only now to be booked.
    fn is_still_to_book(&self, earlier: &EarlierOrder<'_>, requested: &Requested<'_>) -> bool {
        let has_failed =
            earlier.state == OrderState::Incomplete && requested.tasks.iter().any(|task| earlier.failed.contains(task));
        let is_first_booking = requested.tasks.contains(&Task::Book) && !earlier.done.contains(&Task::Book);
        has_failed || (earlier.state == OrderState::Done && is_first_booking && self.has_same_date(earlier))
    }

    fn has_same_date(&self, earlier: &EarlierOrder<'_>) -> bool {
        earlier.record.bookings.iter().any(|booking| self.is_this_date(booking.ship_date))
    }

    fn is_in_corrected_batch(&self, earlier: &EarlierOrder<'_>) -> bool {
        let is_other_in_batch = |open: &&OrderRecord| {
            let mut own = open.batches.iter().filter(|batch| !open.left_batches.contains(batch));
            open.id != earlier.record.id && own.any(|batch| earlier.record.batches.contains(batch))
        };
        earlier.state == OrderState::Done
            && self.open_in_request.iter().any(is_other_in_batch)
            && days_between(earlier.booking.ship_date, self.context.booking.ship_date) < WEEK
    }

    fn may_have_moved(&self, earlier: &EarlierOrder<'_>) -> bool {
        let is_recent = self.context.relative_since.is_some_and(|day| day <= earlier.booking.ship_date);
        let was_disputed = earlier.record.disputed_dates.contains(&self.context.booking.ship_date);
        earlier.state != OrderState::Abandoned && (was_disputed || (earlier.record.has_relative_date && is_recent))
    }

    fn recreate_if_forgotten(
        &self,
        earlier: &EarlierOrder<'_>,
        requested: &Requested<'_>,
        same: fn(String) -> Decision,
    ) -> Decision {
        // Format 1 did not keep the caller's date, so only TNT's answer counts there.
        let is_old = earlier.record.created_on.is_some() && earlier.is_forgotten_by(self.context.today);
        let lacks_task = requested.tasks.iter().any(|task| task.is_binding() && !earlier.done.contains(task));
        let is_certain = matches!(earlier.state, OrderState::Incomplete | OrderState::Done);
        if (is_old || earlier.is_unknown_to_tnt) && lacks_task && is_certain {
            return Decision::Recreate(earlier.id());
        }
        same(earlier.id())
    }

    fn is_this_date(&self, date: Date) -> bool {
        date == self.context.booking.ship_date || self.context.repeated_dates.contains(&date)
    }
}

impl EarlierOrder<'_> {
    pub(super) fn is_forgotten_by(&self, today: Date) -> bool {
        self.sent_on <= today && days_between(self.sent_on, today) >= WEEK
    }

    fn id(&self) -> String {
        self.record.id.clone()
    }

    fn shares_key(&self, requested: &Requested<'_>) -> bool {
        self.record.keys.iter().any(|key| requested.keys.contains(key))
    }

    /// Whether more than a postcode ties the two together.
    fn has_receiver_of(&self, requested: &Requested<'_>) -> bool {
        self.record.keys.iter().any(|key| requested.keys.contains(key) && !key.starts_with(names::POSTCODE))
    }

    fn has_content_of(&self, requested: &Requested<'_>) -> bool {
        self.content == requested.content && self.grouping.satisfies(requested.grouping)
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
