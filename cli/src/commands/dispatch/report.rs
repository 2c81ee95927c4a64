//! The outcome of `tnt dispatch`: as text, as JSON, and as `shipments.csv`.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use serde::Serialize;
use tnt_bindings::prelude::*;
use tnt_dispatch::{Dispatched, OrderFault, OrderOutcome, Status, TroubleKind};

use crate::args::dispatch::DispatchArgs;
use crate::exit::{Exit, Failure, Result};
use crate::files::write_atomically;
use crate::folder::file_name;
use crate::output::json::{AmountJson, EntryJson};
use crate::output::sheet::{self, cell};
use crate::output::{advice, receipt, summary, terminal};
use crate::target::Target;

const COLUMNS: [&str; 8] = ["order", "status", "number", "service", "price", "currency", "ship_date", "message"];

#[derive(Serialize)]
struct Answer<'a> {
    folder: &'a Path,
    files: &'a [PathBuf],
    shipments: Option<PathBuf>,
    orders: Vec<OrderJson<'a>>,
    faults: &'a [OrderFault],
    to_resolve: Vec<EntryJson>,
}

#[derive(Serialize)]
struct OrderJson<'a> {
    order: &'a str,
    status: Status,
    shipped_before: bool,
    number: Option<&'a ConsignmentNumber>,
    replaces: Option<&'a ConsignmentNumber>,
    service: Option<&'a Service>,
    price: Option<AmountJson>,
    ship_date: Option<Date>,
    message: &'a str,
}

pub fn conclude(dispatched: &Dispatched, folder: &Path, args: &DispatchArgs, target: &Target) -> Result<Exit> {
    for fault in &dispatched.faults {
        let rule = fault.rule.filter(|_| !fault.is_error).map(|rule| format!(" [{rule}]")).unwrap_or_default();
        if fault.is_error {
            terminal::report(Failure::new(Exit::Rejected, fault));
        } else {
            terminal::unrecorded_warning(format_args!("{fault}{rule}"))
        }
    }
    dispatched.warnings.iter().for_each(terminal::warning);
    let mut failures = failures(dispatched, args);
    let shipments = (!args.dry_run)
        .then(|| save_shipments(&dispatched.outcomes, folder))
        .and_then(|own| own.map_err(|own| failures.push(own)).ok());
    if !args.output.json {
        print(dispatched, shipments.as_deref(), folder, args)?;
    }
    if target.is_in_process() {
        terminal::note("this was the sandbox: nothing was booked, and its prices and routing are invented");
    }
    let orders = dispatched.outcomes.iter().map(order_json).collect();
    let to_resolve = dispatched.to_resolve.iter().map(EntryJson::from).collect();
    let answer = Answer { folder, files: &dispatched.files, shipments, orders, faults: &dispatched.faults, to_resolve };
    summary::conclude_query(&answer, failures, args.output.json, &[])
}

/// The most serious comes first.
fn failures(dispatched: &Dispatched, args: &DispatchArgs) -> Vec<Failure> {
    let count = |status: Status| dispatched.outcomes.iter().filter(|own| own.status == status).count();
    let again = "run the same command again; no order ships twice";
    let mut failures = receipt::for_damaged(&dispatched.to_resolve, &args.journal.name.as_option());
    if dispatched.to_resolve.len() > failures.len() {
        dispatched
            .to_resolve
            .iter()
            .for_each(|entry| terminal::note(format_args!("in doubt: {entry}; its ID is {}", entry.id)));
        let help = format!(
            "{}.{}",
            advice::AFTER_UNKNOWN,
            receipt::how_to_resolve(&dispatched.to_resolve, &args.journal.name.as_option())
        );
        failures.push(Failure::new(Exit::Unknown, "TNT's answer to a booking was lost").help(help));
    }
    for trouble in &dispatched.troubles {
        failures.push(match trouble.kind {
            TroubleKind::Temporary => Failure::new(Exit::Retry, &trouble.message).help(again),
            _ => Failure::new(Exit::Rejected, &trouble.message).help(format_args!("mend that, and {again}")),
        });
    }
    let bad = count(Status::Invalid) + count(Status::Refused);
    if dispatched.faults.iter().any(|fault| fault.is_error && fault.order.is_none()) {
        failures.push(Failure::new(
            Exit::Rejected,
            format_args!("the settings in {} or the date are wrong, so nothing was sent", args.config.display()),
        ));
    } else if bad > 0 {
        let skip = if count(Status::Waiting) > 0 && !args.skip_invalid {
            ". The others were not booked; --skip-invalid goes on without these"
        } else {
            ""
        };
        failures.push(
            Failure::new(Exit::Rejected, format_args!("{bad} order(s) are invalid or were refused"))
                .help(format_args!("correct any fault that is named, and {again}{skip}")),
        );
    }
    if count(Status::Conflict) > 0 {
        failures.push(Failure::new(Exit::Rejected, format_args!("{} order(s) are in conflict, and were not booked", count(Status::Conflict))).help(
            "for an order that only has a label, --new makes a new one, and `tnt journal resolve ORDER --abandon` cancels it. TNT cannot \
             amend a shipped order, so undo the change, or give a second shipment its own ID",
        ));
    }
    if failures.is_empty() && !dispatched.is_success() {
        failures.push(Failure::new(Exit::Retry, "some orders are still waiting").help(again));
    }
    failures
}

fn print(dispatched: &Dispatched, shipments: Option<&Path>, folder: &Path, args: &DispatchArgs) -> Result<()> {
    // An invalid order's faults are shown already.
    let row = |outcome: &OrderOutcome| {
        let mut row = cells(outcome).to_vec();
        row.truncate(if outcome.status == Status::Invalid { 2 } else { COLUMNS.len() });
        row
    };
    let shown = dispatched
        .outcomes
        .iter()
        .filter(|own| args.dry_run || own.status != Status::Waiting || !own.message.is_empty());
    terminal::table(&Vec::from_iter(shown.map(row)), &[4])?;
    let count = |is_it: &dyn Fn(&OrderOutcome) -> bool| dispatched.outcomes.iter().filter(|own| is_it(own)).count();
    let is_priced = |own: &OrderOutcome| {
        !own.was_shipped_before
            && (matches!(own.status, Status::Shipped | Status::Held) || (args.dry_run && own.status == Status::Waiting))
    };
    let counts = [
        (count(&|own| own.status == Status::Shipped && !own.was_shipped_before), "shipped"),
        (count(&|own| own.status == Status::Held), "held"),
        (count(&|own| own.was_shipped_before), "shipped before"),
        (count(&|own| own.status == Status::Waiting), if args.dry_run { "ready" } else { "waiting" }),
        (count(&|own| !matches!(own.status, Status::Shipped | Status::Held | Status::Waiting)), "failed"),
    ];
    let counts = counts
        .iter()
        .filter(|&&(count, what)| count > 0 || what == "failed")
        .map(|(count, what)| format!("{count} {what}"));
    terminal::line(format_args!("Orders for {}: {}.", dispatched.ship_date, advice::list(counts)))?;
    let mut totals: BTreeMap<String, Decimal> = BTreeMap::new();
    for price in dispatched.outcomes.iter().filter(|own| is_priced(own)).filter_map(|own| own.price.as_ref()) {
        let total = totals.entry(cell(price.currency.as_ref())).or_default();
        *total = total.saturating_add(price.value);
    }
    if !totals.is_empty() {
        let unpriced = Some(count(&|own| is_priced(own) && own.price.is_none())).filter(|&count| count > 0);
        let parts = totals
            .iter()
            .map(|(currency, total)| format!("{total} {currency}"))
            .chain(unpriced.map(|count| format!("{count} without a price")));
        terminal::line(format_args!("Total without VAT: {}.", advice::list(parts)))?;
    }
    if !dispatched.files.is_empty() {
        terminal::line(format_args!("Print {}.", advice::list(dispatched.files.iter().map(|path| path.display()))))?;
    }
    if !dispatched.earlier_files.is_empty() {
        terminal::line(format_args!(
            "Earlier runs wrote {} in {}.",
            advice::list(&dispatched.earlier_files),
            folder.display()
        ))?;
    }
    shipments.map_or(Ok(()), |path| terminal::line(format_args!("Numbers and prices are in {}.", path.display())))
}

/// Replaces an earlier list only if this one has all of its orders.
fn save_shipments(outcomes: &[OrderOutcome], folder: &Path) -> Result<PathBuf> {
    let text = sheet::csv(COLUMNS, outcomes.iter().map(cells))?;
    let orders = |text: &[u8], needs_number: bool| -> HashSet<String> {
        let rows = csv::Reader::from_reader(text).into_records().flatten();
        rows.filter(|row| !needs_number || row.get(2).is_some_and(|own| !own.is_empty()))
            .filter_map(|row| row.get(0).map(str::to_owned))
            .collect()
    };
    let own = orders(text.as_bytes(), false);
    let mut paths = (1..).map(|number| folder.join(file_name("shipments", number, "csv")));
    let path = paths
        .find(|path| std::fs::read(path).map_or(true, |earlier| orders(&earlier, true).is_subset(&own)))
        .unwrap_or_default();
    write_atomically(&path, text.as_bytes()).map_err(|error| Failure::file("write", &path, error)).map(|()| path)
}

fn cells(outcome: &OrderOutcome) -> [String; 8] {
    [
        outcome.order.clone(),
        outcome.status.to_string(),
        cell(outcome.number.as_ref()),
        cell(outcome.service.as_ref()),
        cell(outcome.price.as_ref().map(|price| price.value)),
        cell(outcome.price.as_ref().and_then(|price| price.currency.as_ref())),
        cell(outcome.ship_date),
        outcome.message.clone(),
    ]
}

fn order_json(outcome: &OrderOutcome) -> OrderJson<'_> {
    OrderJson {
        order: &outcome.order,
        status: outcome.status,
        shipped_before: outcome.was_shipped_before,
        number: outcome.number.as_ref(),
        replaces: outcome.replaces.as_ref(),
        service: outcome.service.as_ref(),
        price: outcome.price.as_ref().map(AmountJson::from),
        ship_date: outcome.ship_date,
        message: &outcome.message,
    }
}
