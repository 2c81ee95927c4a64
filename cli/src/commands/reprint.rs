//! `tnt reprint`.

use std::path::Path;

use tnt_bindings::label;
use tnt_bindings::prelude::*;
use tnt_transport::journal::{Entry, Query, State};

use crate::args::journal::ReprintArgs;
use crate::drawing::Drawing;
use crate::drawing::destination::Destination;
use crate::exit::{Exit, Failure, Result};
use crate::journals::{self, Journal};
use crate::output::advice;

pub fn run(args: &ReprintArgs) -> Result<Exit> {
    let destination = Destination::of(&args.drawing, Path::new("-"))?;
    let drawing = Drawing::for_file(&args.drawing, &destination)?;
    let journal = Journal::existing(&args.name, &journals::offline_client()?, None)?;
    let journal = journal.ok_or_else(|| Failure::new(Exit::Usage, "there is no journal"))?;
    let entry = find(&journal, &args.order)?;
    let papers = journal.wait(journal.as_async().papers(std::slice::from_ref(&entry.id), DocumentKind::ALL))?.remove(0);
    let (kind, name) = (DocumentKind::from(args.kind), entry.to_string());
    let routing = papers
        .routing_label
        .filter(|_| kind == DocumentKind::Label)
        .and_then(|xml| label::Response::from_xml(xml).ok());
    let drawn = match (routing, papers.documents.get(&kind)) {
        (Some(routing), _) => drawing.routing(&routing, Path::new(&name))?,
        (None, Some(document)) => {
            drawing.document(document, document.layout().or(Some(kind.into())), Path::new(&name))?
        }
        (None, None) => {
            let failure = Failure::new(Exit::Rejected, format_args!("the journal has no {kind} for {entry}"));
            return Err(
                failure.help("run the command that shipped it again, or ask TNT for it as in `tnt sample reprint`")
            );
        }
    };
    destination.write(&drawn).map(|()| Exit::Done)
}

/// A label on the wrong parcel loses it, so a name that several orders have is refused.
fn find(journal: &Journal, name: &str) -> Result<Entry> {
    let mut entries = journal.wait(journal.as_async().search(Query::default().numbers([&name.trim().into()])))?;
    entries.extend(journal.wait(journal.as_async().search(Query::default().reference(name)))?);
    let void = entries.iter().rfind(|entry| entry.state == State::Abandoned).cloned();
    entries.retain(|entry| entry.number.is_some() && entry.state != State::Abandoned);
    if let Some(void) = void.filter(|_| entries.is_empty()) {
        let failure = Failure::new(Exit::Rejected, format_args!("{void} was abandoned, so its papers are void"));
        return Err(failure.help("if it was replaced, give the order's ID or reference"));
    }
    entries.sort_by(|one, other| one.id.cmp(&other.id));
    entries.dedup();
    // TNT reuses numbers, and only the latest parcel can need a label.
    if entries.iter().all(|entry| entry.number.as_ref().is_some_and(|own| own.is_same_as(&name.trim().into()))) {
        entries.drain(..entries.len().saturating_sub(1));
    }
    match &entries[..] {
        [entry] => Ok(entry.clone()),
        [] => Err(Failure::new(Exit::Rejected, format_args!("the journal has no consignment {name:?}"))
            .help("give an order ID, CONREF, CUSTOMERREF or number from `tnt journal list`")),
        _ => Err(Failure::new(Exit::Rejected, format_args!("{} orders have the name {name:?}", entries.len()))
            .help(format_args!("give the number. The latest are {}", advice::list(entries.iter().rev().take(5))))),
    }
}
