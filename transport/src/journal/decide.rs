//! Decides whether each requested consignment is an earlier order or a new one. This module has no I/O and no clock.
//!
//! The row numbers refer to the table of rules in `docs/journal.md`, which also defines the terms.

use tnt_bindings::jiff::civil::Date;
use tnt_bindings::shipping::report::Task;

use super::content::{Content, Grouping};
use super::receipt::ConflictReason;
use super::records::{Booking, OrderRecord, names};
use super::state::OrderState;

/// TNT keeps a consignment for this many days. If a ship date moves by this much or more, the request counts as a new
/// order and not as a correction.
const WEEK: i64 = 7;

/// A consignment that the request asks TNT to create.
pub(super) struct Requested<'a> {
    pub keys: &'a [String],
    pub content: Content<'a>,
    pub grouping: Grouping<'a>,
    pub tasks: &'a [Task],
}

/// An order from the journal, with the facts that the rules need.
pub(super) struct EarlierOrder<'a> {
    pub record: &'a OrderRecord,
    pub content: Content<'a>,
    pub grouping: Grouping<'a>,
    pub state: OrderState,
    /// The booking that TNT has, or else the booking of the attempt to create the consignment.
    pub booking: Booking,
    /// The day on which the consignment was sent to be created.
    pub sent_on: Date,
    /// The tasks that TNT has done.
    pub done: Vec<Task>,
    /// The binding tasks that the order's own attempts asked for, and that are not done.
    pub failed: Vec<Task>,
    /// Whether TNT has answered that it does not know the number.
    pub is_unknown_to_tnt: bool,
    /// Whether this order and all other orders in its batches are done or abandoned.
    pub is_batch_complete: bool,
}

/// The facts that apply to every consignment of the request.
pub(super) struct RequestContext<'a> {
    pub today: Date,
    pub booking: Booking,
    /// The ship dates of the submissions that the caller named with `Options::repeat_of`.
    pub repeated_dates: Vec<Date>,
    /// From `Options::relative_date`: the day on which the caller first tried to ship this request.
    pub relative_since: Option<Date>,
    /// From `Options::new_orders`: whether to send conflicts as new orders.
    pub sends_conflicts: bool,
    /// The open orders that the request names by consignment number.
    pub unfinished_numbers: Vec<&'a OrderRecord>,
}

/// What to do with one requested consignment. Each `String` is the ID of the earlier order.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Decision {
    /// Row 1: the same order. Replay it, or send the tasks that it lacks.
    Same(String),
    /// Rows 3 and 5: the same order with another booking. Afterwards, both bookings count as exact matches.
    Rebook(String),
    /// The same order, but TNT has forgotten it. Create it again.
    Recreate(String),
    /// Row 2: nothing can be decided while the earlier order is in doubt.
    Unknown(String),
    /// Rows 4 and 6: it may be the same order or a new one, so nothing is sent.
    Conflict(String, ConflictReason),
    /// Row 7: TNT does not have this order.
    New(NewOrder),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct NewOrder {
    /// An earlier order that TNT does not have. Its record is reused for this attempt.
    pub retry_of: Option<String>,
    /// An earlier order with the same key whose ship date has not passed.
    pub upcoming: Option<String>,
    /// The earlier orders that would be conflicts without `Options::new_orders`.
    pub overruled: Vec<String>,
}

/// Returns one decision for each of `requested`. `earlier` must be sorted with the newest order first.
pub(super) fn decide(
    earlier: &[EarlierOrder<'_>],
    requested: &[Requested<'_>],
    context: &RequestContext<'_>,
) -> Vec<Decision> {
    let mut rules = Rules { context, open_in_request: context.unfinished_numbers.clone(), exact_matches: Vec::new() };
    for requested in requested {
        let under_key = || earlier.iter().filter(|earlier| earlier.shares_key(requested));
        // Stop at the newest done order with this content. An open order that is older came from a different request,
        // so this request does not correct it.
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

/// Holds back the new consignments of a request that starts a group, while another of its consignments is in doubt.
/// That consignment may have started the group already, and the new ones would then start a second group.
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

/// Whether the request may be a retry of this in-doubt order with a changed ship date. The journal must record that
/// date immediately: once the outcome is known, the same request would look like a new order.
pub(super) fn is_disputed(earlier: &EarlierOrder<'_>, requested: &Requested<'_>, booking: &Booking) -> bool {
    earlier.state == OrderState::InDoubt
        && earlier.shares_key(requested)
        && earlier.has_content_of(requested)
        && days_between(earlier.booking.ship_date, booking.ship_date) < WEEK
}

/// Whether a request with this booking may be the rerun that must follow the order's resolution.
pub(super) fn may_be_rerun(order: &OrderRecord, booking: &Booking) -> bool {
    order.awaits_rerun && order.bookings.iter().any(|own| days_between(own.ship_date, booking.ship_date) < WEEK)
}

/// The table of rules, applied to one request.
struct Rules<'a> {
    context: &'a RequestContext<'a>,
    /// The open orders that the request contains. Row 5 uses them to recognise a corrected batch.
    open_in_request: Vec<&'a OrderRecord>,
    /// The orders that the request matches exactly. Row 6 uses them.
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
        // Row 5. Row 4 has priority, so no earlier order may have the same ship date.
        if first(&|earlier| self.has_same_date(earlier)).is_none()
            && let Some(same) =
                first(&|earlier| earlier.has_content_of(requested) && self.is_in_corrected_batch(earlier))
        {
            return self.recreate_if_forgotten(same, requested, Decision::Rebook);
        }
        // Rows 4 and 6.
        let conflicts =
            at_tnt.iter().filter_map(|earlier| Some((self.conflict_with(earlier, requested)?, earlier.id())));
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

    /// Rows 4 and 6: why the requested consignment may be this earlier order. `None` if it is a different order.
    fn conflict_with(&self, earlier: &EarlierOrder<'_>, requested: &Requested<'_>) -> Option<ConflictReason> {
        let batch_matters = !earlier.is_batch_complete || shares_batch(earlier.record, &self.exact_matches);
        if self.has_same_date(earlier) {
            Some(ConflictReason::SameShipDate)
        } else if batch_matters && !earlier.record.ignores_batches {
            Some(ConflictReason::UnfinishedBatch)
        } else if self.may_have_moved(earlier, requested) {
            Some(ConflictReason::DateMayHaveMoved)
        } else {
            None
        }
    }

    /// Row 1: whether the content and the booking are the same. A different ship date also matches if
    /// `Options::repeat_of` or `Options::relative_date` identifies the request as a retry.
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

    /// Whether the request has a relative date, and was first tried on a later day than this finished order. Equal ship
    /// dates are then no exact match: "the next weekday" is Monday on both Friday and Saturday, and those may be two
    /// orders.
    fn is_from_later_day(&self, earlier: &EarlierOrder<'_>) -> bool {
        earlier.record.has_relative_date
            && self.context.relative_since.is_some_and(|day| day > earlier.sent_on)
            && earlier.state == OrderState::Done
            && earlier.is_batch_complete
            && earlier.record.bookings.len() == 1
    }

    /// Row 3: whether the order's own BOOK or SHIP failed, or it was created for this ship date and this is its first
    /// BOOK.
    fn is_still_to_book(&self, earlier: &EarlierOrder<'_>, requested: &Requested<'_>) -> bool {
        let has_failed =
            earlier.state == OrderState::Incomplete && requested.tasks.iter().any(|task| earlier.failed.contains(task));
        let is_first_booking = requested.tasks.contains(&Task::Book) && !earlier.done.contains(&Task::Book);
        has_failed || (earlier.state == OrderState::Done && is_first_booking && self.has_same_date(earlier))
    }

    fn has_same_date(&self, earlier: &EarlierOrder<'_>) -> bool {
        earlier.record.bookings.iter().any(|booking| self.is_this_date(booking.ship_date))
    }

    /// Row 5: whether this order is done, the request contains an open order of the same batch, and the ship date has
    /// moved by less than a week.
    fn is_in_corrected_batch(&self, earlier: &EarlierOrder<'_>) -> bool {
        let is_other_in_batch = |open: &&OrderRecord| {
            let is_in_both = |batch: &String| open.belongs_to(batch) && earlier.record.belongs_to(batch);
            open.id != earlier.record.id && open.batches.iter().any(is_in_both)
        };
        earlier.state == OrderState::Done
            && self.open_in_request.iter().any(is_other_in_batch)
            && days_between(earlier.booking.ship_date, self.context.booking.ship_date) < WEEK
    }

    /// Row 6: whether the request may be this order with a moved ship date. See "Dates that move" in `docs/journal.md`.
    fn may_have_moved(&self, earlier: &EarlierOrder<'_>, requested: &Requested<'_>) -> bool {
        let is_recent = self.context.relative_since.is_some_and(|day| day <= earlier.booking.ship_date);
        let was_disputed = earlier.record.disputed_dates.contains(&self.context.booking.ship_date);
        let is_rerun = earlier.has_content_of(requested) && may_be_rerun(earlier.record, &self.context.booking);
        earlier.state != OrderState::Abandoned
            && (was_disputed || is_rerun || (earlier.record.has_relative_date && is_recent))
    }

    /// Returns `Recreate` if TNT has forgotten the order and a binding task is still to do. Otherwise returns `same`.
    fn recreate_if_forgotten(
        &self,
        earlier: &EarlierOrder<'_>,
        requested: &Requested<'_>,
        same: fn(String) -> Decision,
    ) -> Decision {
        // Format 1 did not record `created_on`. Such an order counts as forgotten only if TNT says so.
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

    /// Whether the two share a key other than the postcode key. Many unrelated receivers have the same postcode.
    fn has_receiver_of(&self, requested: &Requested<'_>) -> bool {
        self.record.keys.iter().any(|key| requested.keys.contains(key) && !key.starts_with(names::POSTCODE))
    }

    fn has_content_of(&self, requested: &Requested<'_>) -> bool {
        self.content == requested.content && self.grouping.satisfies(requested.grouping)
    }
}

impl Decision {
    /// The ID of the order that records this consignment, if that order exists already.
    pub(super) fn own_order(&self) -> Option<&str> {
        match self {
            Self::Same(id) | Self::Rebook(id) => Some(id),
            Self::New(new) => new.retry_of.as_deref(),
            Self::Recreate(_) | Self::Unknown(_) | Self::Conflict(..) => None,
        }
    }

    /// The ID of the earlier order on which the decision is based.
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
