//! Measures one new order, and the list of one day, in a large journal and in a small one.

use anyhow::{Result, ensure};
use tnt_bindings::jiff::SignedDuration;
use tnt_bindings::prelude::*;
use tnt_conformance::exchange::{NOW, SHIP_DATE};
use tnt_conformance::stores::{AnyStore, Kind, Scratch};
use tnt_conformance::timing::{in_turns, measure, median, print_heading, print_row};
use tnt_conformance::workload;
use tnt_sandbox::Sandbox;
use tnt_transport::Journal;
use tnt_transport::journal::{Options, Query};
use tokio::runtime::Runtime;

/// The orders of each day in a filled journal.
const PER_DAY: usize = 100;
const SMALL: usize = 1000;

pub fn print(runtime: &Runtime) -> Result<()> {
    let columns = ["New order: empty", "Full", "Ratio", "One day's list: 1,000 orders", "Full", "Ratio"];
    print_heading("Milliseconds", columns.map(str::to_owned).into());
    for (count, shares_keys) in [(100_000, true), (1_000_000, false)] {
        for kind in [Kind::Sqlite, Kind::Postgres] {
            let name = format!("{kind:?}, {count} {}", if shares_keys { "under its reference" } else { "others" });
            print_row(&name, measured(runtime, kind, count, shares_keys)?);
        }
    }
    Ok(())
}

fn measured(runtime: &Runtime, kind: Kind, count: usize, shares_keys: bool) -> Result<Vec<Option<String>>> {
    let _context = runtime.enter();
    let (sandbox, template) = (Sandbox::builder().time(NOW).start()?, workload::request(1, 1)?);
    let ship = async |journal: &Journal<AnyStore>| {
        let mut request =
            crate::order(&template, if shares_keys { "Standing".into() } else { fastrand::u64(..).to_string() });
        // Other instructions make it a conflict with the orders that have its references, so it is sent as new.
        request.batch.sender.collection.instructions = Some(fastrand::u32(..).to_string());
        request.batch.consignments.iter_mut().filter_map(Consignment::details_mut).for_each(|details| {
            details.total_weight += Decimal::new(fastrand::i64(..1_000_000).rem_euclid(1_000_000), 6);
        });
        let options = Options::default().today(NOW.date()).new_orders();
        let receipt = journal.ship_with(&request.validate(&Policy::at(NOW))?, &options).await?;
        ensure!(receipt.is_success() && !receipt.is_replayed(), "the order was not shipped");
        Ok(())
    };
    let scratches = [Scratch::new(kind)?, Scratch::new(kind)?, Scratch::new(kind)?];
    let mut journals = Vec::new();
    for (scratch, count) in scratches.iter().zip([0, SMALL, count]) {
        let journal =
            journals.push_mut(Journal::new(crate::client(&sandbox)?, runtime.block_on(scratch.location.open())?));
        if count > 0 {
            runtime.block_on(ship(journal))?;
            runtime.block_on(scratch.location.execute(&copies(kind, count, shares_keys)))?;
        }
    }
    std::process::Command::new("sync").status()?;
    let day = SHIP_DATE.saturating_sub(SignedDuration::from_hours(5 * 24));
    let list = async |journal: &Journal<AnyStore>| {
        ensure!(journal.search(Query::default().from(day).to(day)).await?.len() == PER_DAY, "the day is not whole");
        Ok(())
    };
    let shipping =
        in_turns(&[&journals[0], &journals[2]], |own| Ok(measure(|| runtime.block_on(ship(own)))?.seconds * 1000.0))?;
    let listing =
        in_turns(&[&journals[1], &journals[2]], |own| Ok(measure(|| runtime.block_on(list(own)))?.seconds * 1000.0))?;
    let cells = |rounds: &Vec<Vec<f64>>| {
        let time = |times: &[f64]| median(times.iter().copied()).map(|time| format!("{time:.1}"));
        let ratio = median(rounds[1].iter().zip(&rounds[0]).map(|(full, small)| full / small));
        [time(&rounds[0]), time(&rounds[1]), ratio.map(|ratio| format!("{ratio:.2}×"))]
    };
    Ok([cells(&shipping), cells(&listing)].concat())
}

/// Statements that copy the only order and its keys to the days before it. Shipping them would take hours.
fn copies(kind: Kind, count: usize, shares_keys: bool) -> Vec<String> {
    let (days, id) = (format!("(1 + serial / {PER_DAY})"), "CAST(1000000000 + serial AS TEXT)");
    let (day, body, random, tidy) = match kind {
        Kind::Postgres => (
            format!("CAST(DATE '{SHIP_DATE}' - {days} AS TEXT)"),
            format!("convert_to(replace(convert_from(body, 'UTF8'), id, {id}), 'UTF8')"),
            "CAST((random() - 0.5) * 1.8e19 AS BIGINT)",
            ["VACUUM ANALYZE", "CHECKPOINT"],
        ),
        _ => (
            format!("date('{SHIP_DATE}', '-' || {days} || ' days')"),
            format!("CAST(replace(CAST(body AS TEXT), id, {id}) AS BLOB)"),
            "random()",
            ["ANALYZE", "PRAGMA wal_checkpoint(TRUNCATE)"],
        ),
    };
    let serials = format!(
        "WITH RECURSIVE serials(serial) AS (SELECT 0 UNION ALL SELECT serial + 1 FROM serials WHERE serial + 1 < {count})"
    );
    let hash = if shares_keys { "hash" } else { random };
    let cache = if kind == Kind::Sqlite { "PRAGMA cache_size = -3000000" } else { "SET work_mem = '1GB'" };
    let fills = [
        format!(
            "{serials} INSERT INTO tnt_orders SELECT {id}, 1, {day}, 0, reference, number, {body} FROM tnt_orders, serials"
        ),
        format!(
            "{serials} INSERT INTO tnt_order_keys SELECT {hash} AS own, {day}, {id} FROM tnt_order_keys, serials ORDER BY own"
        ),
    ];
    [vec![cache.to_owned()], fills.into(), tidy.map(str::to_owned).into()].concat()
}
