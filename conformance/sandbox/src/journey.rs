//! The invented journey of a consignment, by the sandbox's clock.

use tnt_bindings::jiff::ToSpan;
use tnt_bindings::jiff::civil::DateTime;
use tnt_bindings::tracking::{Event, LocalDay, LocalTime, StatusCode, Summary};

/// An instruction that overrides a consignment's normal journey.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Instruction {
    Deliver,
    Delay,
}

pub(crate) struct Journey {
    pub announced: DateTime,
    /// When it is ready for collection.
    pub ready: DateTime,
    pub is_economy: bool,
    pub instruction: Option<(Instruction, DateTime)>,
}

/// Each stage, with the hours from when the consignment is ready, and whether economy services take two days longer to
/// reach it.
const STAGES: [(StatusCode, &str, i64, bool); 6] = [
    (StatusCode::PICKED_UP, "Collected", 1, false),
    (StatusCode::AT_ORIGIN_DEPOT, "At the first depot", 3, false),
    (StatusCode::IN_TRANSIT, "On its way", 6, false),
    (StatusCode::AT_DEPOT, "At the last depot", 17, true),
    (StatusCode::OUT_FOR_DELIVERY, "Out for delivery", 20, true),
    (StatusCode::DELIVERED, "Delivered", 22, true),
];

impl Journey {
    pub(crate) fn due(&self) -> DateTime {
        self.schedule().last().map_or(self.ready, |(.., time)| time)
    }

    /// The consignment's state and its events so far, newest first.
    pub(crate) fn as_of(&self, now: DateTime) -> (Summary, Vec<Event>) {
        let mut events = vec![event(StatusCode::new("DR"), "Announced", self.announced)];
        for (status, description, time) in self.schedule() {
            match self.instruction {
                Some((Instruction::Deliver, told)) => events.push(event(status, description, time.min(told))),
                Some((Instruction::Delay, told)) if time > told || status == StatusCode::DELIVERED => {}
                _ if time <= now => events.push(event(status, description, time)),
                _ => {}
            }
        }
        if let Some((Instruction::Delay, told)) = self.instruction {
            events.push(event(StatusCode::DELAYED, "Delayed", told));
        }
        events.reverse();
        let summary = match events.first().and_then(|event| event.status.as_ref()) {
            Some(status) if *status == StatusCode::DELIVERED => Summary::DELIVERED,
            Some(status) if *status == StatusCode::DELAYED => Summary::EXCEPTION,
            _ => Summary::IN_TRANSIT,
        };
        (summary, events)
    }

    fn schedule(&self) -> impl Iterator<Item = (StatusCode, &'static str, DateTime)> {
        STAGES.into_iter().map(|(status, description, hours, is_far)| {
            let hours = if is_far && self.is_economy { hours + 48 } else { hours };
            (status, description, self.ready.max(self.announced).saturating_add(hours.hours()))
        })
    }
}

pub(crate) fn day(time: DateTime) -> LocalDay {
    LocalDay::builder().format("YYYYMMDD").date(time.date()).build()
}

fn event(status: StatusCode, description: &str, time: DateTime) -> Event {
    let minute = time.date().at(time.hour(), time.minute(), 0, 0).time();
    Event::builder()
        .status(status)
        .description(description)
        .local_day(day(time))
        .local_time(LocalTime::builder().format("HHMM").time(minute).build())
        .depot("SBX")
        .depot_name("Sandbox")
        .build()
}
