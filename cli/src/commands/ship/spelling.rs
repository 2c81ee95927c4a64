//! Keeps `--transliterate` from booking an order twice. It can change the references that identify the order.

use std::collections::HashSet;

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::Task;
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{Options, Store};

use crate::exit::{Exit, Failure, Result};
use crate::output::advice;

/// The request that the same command would send with `--transliterate` added or removed.
pub struct OtherSpelling {
    pub request: Request,
    /// Whether `request` is the one in ASCII.
    pub is_converted: bool,
}

impl OtherSpelling {
    /// Fails if `request` would create a consignment that the journal would not create in this spelling.
    pub fn refuse_repeats(&self, request: &Request, journal: &Journal<impl Store>, options: &Options) -> Result<()> {
        let to_create = references_to_create(request, journal, options)?;
        let other_to_create = references_to_create(&self.request, journal, options)?;
        let pairs = request.batch.consignments.iter().zip(&self.request.batch.consignments);
        let references = pairs.map(|(own, other)| (own.reference.trim(), other.reference.trim()));
        let repeats = references.filter(|(own, other)| to_create.contains(*own) && !other_to_create.contains(*other));
        let repeats: Vec<&str> = repeats.map(|(own, _)| own).collect();
        if repeats.is_empty() {
            return Ok(());
        }
        let (earlier, remedy) = if self.is_converted { ("with", "Add") } else { ("without", "Leave out") };
        let message = format!(
            "an earlier run sent {} {earlier} --transliterate, so nothing was sent now",
            advice::list(&repeats)
        );
        Err(Failure::new(Exit::Rejected, message).help(format_args!(
            "TNT would book the other spelling as a second order. {remedy} --transliterate, or leave that order out of \
             the file to send only the other rows"
        )))
    }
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
