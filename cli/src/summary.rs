//! What became of a submission, for people and as JSON.

use serde_json::{Value, json};
use tnt_bindings::prelude::*;

use crate::exit::Result;
use crate::folder::Folder;
use crate::terminal;

pub fn print(result: &ShipmentResult, folder: &Folder) -> Result<()> {
    let outcomes = result.consignments();
    outcomes.iter().try_for_each(terminal::line)?;
    result.group_code.iter().try_for_each(|code| terminal::line(format_args!("Group code: {code}")))?;
    for error in result.all_errors() {
        let about = error
            .error
            .reference()
            .or(error.error.source.as_deref())
            .map(|source| format!("{source}: "))
            .unwrap_or_default();
        let remedy = error.explanation().map(|explanation| format!(" ({})", explanation.remedy)).unwrap_or_default();
        terminal::line(format_args!("{about}{error}{remedy}"))?;
    }
    let quotes = result.rate.iter().flat_map(|rate| &rate.domestic_quotes);
    quotes
        .filter_map(|quote| quote.error_description.as_ref())
        .try_for_each(|cause| terminal::line(format_args!("No UK domestic price: {cause}")))?;
    if outcomes.iter().any(|outcome| outcome.first_time_trader) {
        terminal::line("TNT flags you as a first-time trader: leave the parcels open for the driver to inspect.")?;
    }
    terminal::line(format_args!("Saved in {folder}: {}", folder.replies().join(", ")))
}

pub fn to_json(result: &ShipmentResult, folder: &Folder) -> Value {
    let status = |status: Status| match status {
        Status::NotReported => Value::Null,
        Status::Succeeded | Status::Failed => status.succeeded().into(),
        _ => "unknown".into(),
    };
    let consignment = |outcome: &Outcome<'_>| {
        json!({
            "reference": outcome.reference,
            "number": outcome.number,
            "created": status(outcome.created),
            "booked": status(outcome.booked),
            "shipped": status(outcome.shipped),
            "price": outcome.price.as_ref().map(|price| json!({ "amount": price.value.to_string(), "currency": price.currency })),
            "booking_reference": outcome.booking_reference,
            "first_time_trader": outcome.first_time_trader,
        })
    };
    let error = |linked: &LinkedError<'_>| {
        json!({
            "code": linked.code().map(|code| code.get()),
            "table": if linked.table == CodeTable::Rating { "rating" } else { "shipping" },
            "reference": linked.error.reference(),
            "message": linked.to_string(),
        })
    };
    json!({
        "folder": folder.to_string(),
        "files": folder.replies(),
        "group_code": result.group_code,
        "consignments": result.consignments().iter().map(consignment).collect::<Value>(),
        "errors": result.all_errors().iter().map(error).collect::<Value>(),
    })
}
