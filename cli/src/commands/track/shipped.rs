//! `tnt track --shipped`: one line for each parcel in the journal.

use serde::Serialize;
use tnt_bindings::jiff::SignedDuration;
use tnt_bindings::prelude::Date;
use tnt_transport::journal::{Query, State, Tracked};
use tnt_transport::poll::Answer;

use super::show;
use crate::args::queries::TrackArgs;
use crate::exit::{Exit, Failure, Result};
use crate::input::{accepted, system_time};
use crate::journals::Journal;
use crate::login;
use crate::output::json::EntryJson;
use crate::output::sheet::cell;
use crate::output::{advice, summary, terminal};
use crate::target::Target;

const USUAL_PERIOD: SignedDuration = SignedDuration::from_hours(30 * 24);

#[derive(Serialize)]
struct Parcels {
    parcels: Vec<Parcel>,
}

#[derive(Serialize)]
struct Parcel {
    #[serde(flatten)]
    entry: EntryJson,
    status: String,
    due: Option<Date>,
    delivered: Option<Date>,
    late: bool,
}

pub fn run(args: &TrackArgs, target: &Target, journal: Option<&Journal>) -> Result<Exit> {
    let today = args.now.unwrap_or_else(system_time).date();
    let Some(journal) = journal else {
        return Err(Failure::new(
            Exit::Usage,
            "there is no journal for this target, so nothing is known to be shipped",
        ));
    };
    let query =
        Query::default().from(args.from.unwrap_or(today.saturating_sub(USUAL_PERIOD))).to(args.to.unwrap_or(Date::MAX));
    let mut entries = journal.wait(journal.as_async().search(query))?;
    let damaged = entries.iter().filter(|entry| entry.state == State::Damaged).map(|entry| {
        Failure::new(Exit::Rejected, format_args!("the journal's entry {} is damaged, so it is not tracked", entry.id))
            .help("run `tnt journal import` on its output folder")
    });
    let mut failures: Vec<Failure> = damaged.collect();
    entries.retain(|entry| entry.state == State::Done && target.has_sent(entry));
    terminal::progress("Tracking");
    let credentials = login::credentials(target, None)?;
    let tracked =
        accepted(target.client.wait(journal.as_async().track(&credentials, entries)), "the search was not sent")?;
    for Tracked { answer, .. } in &tracked {
        if let Answer::Unanswered(cause) = answer {
            let failure = advice::for_query(cause);
            failures.extend(failures.iter().all(|known| known.message != failure.message).then_some(failure));
        }
    }
    let is_shown = |own: &&Tracked| !args.late || own.is_late(today) || matches!(own.answer, Answer::Unanswered(_));
    let parcels: Vec<Parcel> = tracked.iter().filter(is_shown).map(|own| parcel(own, today)).collect();
    if parcels.is_empty() {
        terminal::note(format_args!("none to show, of {} shipped in that period", tracked.len()));
    } else if !args.json {
        terminal::table(&Vec::from_iter(parcels.iter().map(row)), &[])?;
    }
    summary::conclude_query(&Parcels { parcels }, failures, args.json, &[])
}

fn parcel(tracked: &Tracked, today: Date) -> Parcel {
    let (status, found) = match &tracked.answer {
        Answer::Found(found) => (cell(found.first().map(show::state)), found.first()),
        Answer::NotFound => ("not found".to_owned(), None),
        Answer::Unanswered(_) => ("unanswered".to_owned(), None),
    };
    let (due, delivered) = (found.and_then(|own| own.due_on()), found.and_then(|own| own.delivered_on()));
    Parcel { entry: EntryJson::from(&tracked.entry), status, due, delivered, late: tracked.is_late(today) }
}

fn row(Parcel { entry, status, due, delivered, late }: &Parcel) -> Vec<String> {
    vec![
        cell(entry.order.as_ref().or(entry.reference.as_ref())),
        cell(entry.number.as_ref()),
        cell(entry.receiver.as_ref()),
        format!("shipped {}", entry.ship_date),
        status.clone(),
        cell(delivered.map(|day| format!("on {day}")).or(due.map(|day| format!("due {day}")))),
        cell(late.then_some("LATE")),
    ]
}
