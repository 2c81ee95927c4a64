//! Output folders that no journal knows: those of format 1 that have none, and those moved away from theirs.

pub mod fingerprint;

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::Order;
use tnt_transport::journal::Earlier;

use crate::exit::{Exit, Failure, Result};
use crate::folder::record::{self, Record, State};
use crate::folder::{RESULT, file_name, read_if_present};

/// After this, TNT has forgotten the consignments, and a file with the same references is a new shipment.
const CONSIGNMENT_LIFE: Duration = Duration::from_secs(7 * 86_400);

/// All that the folder knows of its submit.
pub fn earlier(folder: &Path, record: &Record) -> Result<Earlier> {
    if record.next_number(RESULT) > 2 {
        let message = format!("{} holds several submits, and its journal is missing", folder.display());
        return Err(Failure::new(Exit::Unknown, message).help("put the folder back beside its .journal"));
    }
    let mut earlier = Earlier::default();
    earlier.submitted_at = written_at(folder).and_then(|time| time.try_into().ok());
    earlier.result = stored(folder, RESULT)?;
    // Under `submitting`, a key is that of an attempt before.
    earlier.key = record.last_key().filter(|_| record.state != State::Submitting);
    for &kind in DocumentKind::ALL {
        earlier.documents.extend(stored(folder, kind.as_str())?.map(|bytes| (kind, bytes)));
    }
    Ok(earlier)
}

/// The part of `request` that the folder's result is about, if that failed in part and `request` looks
/// like its mended file. Such a folder has only a hash of its own request.
pub fn mended_part(folder: &Path, request: &Request) -> Result<Option<Request>> {
    let result = stored(folder, RESULT)?.and_then(|bytes| ShipmentResult::from_xml(bytes).ok());
    let Some(result) = result.filter(|result| !result.is_success() && !result.changed_nothing()) else {
        return Ok(None);
    };
    let mut printed = Vec::new();
    for kind in DocumentKind::ALL {
        let document = stored(folder, kind.as_str())?.and_then(|bytes| PrintDocument::from_xml(bytes).ok());
        printed.extend(document.into_iter().flat_map(|document| document.consignments));
    }
    let was_created = |order: &Order| {
        let Some(reference) = order.subject.reference.as_deref() else { return false };
        let Some((outcome, details)) = result.consignment(reference).zip(request.details_of(reference)) else {
            return false;
        };
        let is_it = |item: &&PrintedConsignment| {
            item.number.as_ref().zip(outcome.number).is_some_and(|(one, other)| one.is_same_as(other))
        };
        outcome.created.succeeded()
            && printed.iter().filter(is_it).all(|item| item.customer_reference == details.customer_reference)
    };
    let orders: Vec<Order> = request.orders().into_iter().filter(was_created).collect();
    Ok((!orders.is_empty()).then(|| request.with_orders(&orders)))
}

/// The recent folder under `parent` that `request` is the mended file of.
pub fn find_mended(parent: &Path, request: &Request, target: &str) -> Option<PathBuf> {
    let is_recent =
        |folder: &PathBuf| written_at(folder).is_some_and(|time| time.elapsed().unwrap_or_default() < CONSIGNMENT_LIFE);
    let is_match = |folder: &PathBuf| {
        let is_candidate =
            |record: Record| record.journal.is_none() && record.request.is_some() && record.target == target;
        Record::peek(folder).ok().flatten().is_some_and(is_candidate)
            && matches!(mended_part(folder, request), Ok(Some(_)))
    };
    parent.read_dir().ok()?.flatten().map(|entry| entry.path()).filter(is_recent).find(is_match)
}

fn stored(folder: &Path, stem: &str) -> Result<Option<Vec<u8>>> {
    read_if_present(&folder.join(file_name(stem, 1, "xml")))
}

fn written_at(folder: &Path) -> Option<SystemTime> {
    folder.join(record::FILE).metadata().ok()?.modified().ok()
}
