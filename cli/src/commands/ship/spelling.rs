//! Keeps `--transliterate` from booking an order twice. It can change the references that identify the order.

use std::collections::HashSet;

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::Task;
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{Options, Store};

use crate::exit::{Exit, Failure, Result};
use crate::output::advice;

/// Fails if `request` would create a consignment that the journal would not create for `other_spelling`.
pub fn refuse_repeats(
    request: &Request,
    other_spelling: &Request,
    journal: &Journal<impl Store>,
    options: &Options,
) -> Result<()> {
    let to_create = references_to_create(request, journal, options)?;
    let other_to_create = references_to_create(other_spelling, journal, options)?;
    let pairs = request.batch.consignments.iter().zip(&other_spelling.batch.consignments);
    let references = pairs.map(|(own, other)| (own.reference.trim(), other.reference.trim()));
    let repeats = references.filter(|(own, other)| to_create.contains(*own) && !other_to_create.contains(*other));
    let repeats: Vec<&str> = repeats.map(|(own, _)| own).collect();
    if repeats.is_empty() {
        return Ok(());
    }
    let message = format!("the journal has {} in another spelling, so nothing was sent", advice::list(&repeats));
    Err(Failure::new(Exit::Rejected, message).help(
        "--transliterate changes references, and TNT would book the order again. Add or remove that option, so that it \
         is as in the earlier run. To send only the other rows, leave this order out of the file",
    ))
}

fn references_to_create(
    request: &Request,
    journal: &Journal<impl Store>,
    options: &Options,
) -> Result<HashSet<String>> {
    let preview = journal.preview(request, options).map_err(|error| advice::for_store(&error))?;
    let new = preview.remaining.into_iter().filter(|order| order.tasks.contains(&Task::Create));
    Ok(new.filter_map(|order| order.subject.reference).collect())
}
