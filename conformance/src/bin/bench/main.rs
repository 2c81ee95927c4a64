//! The side-by-side timings behind `cargo xtask bench`. Its argument is a Python with the peers.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use quick_xml::events::Event;
use tnt_bindings::prelude::*;
use tnt_conformance::workload;

/// Contenders take turns for this many rounds, so that a busy moment hits them all.
const ROUNDS: usize = 5;
const TIME_PER_TURN: Duration = Duration::from_millis(200);

const ROWS: [&str; 8] = [
    "read: bare quick-xml loop",
    "read: tnt-bindings, with validation",
    "read: lxml, with XSD validation",
    "read: karrio-tnt",
    "write: tnt-bindings",
    "write: lxml, building and serialising a tree",
    "write: lxml, serialising a built tree",
    "write: karrio-tnt",
];

fn main() -> Result<()> {
    let python = std::env::args().nth(1).context("give the path of a Python that has lxml and karrio-tnt")?;
    let mut inputs = Vec::new();
    for (name, consignments, packages) in [("1 × 1", 1, 1), ("50 × 20", 50, 20), ("500 × 20", 500, 20)] {
        inputs.push((name, Message::Request(workload::request(consignments, packages)?)));
    }
    inputs.push(("label", Message::PrintDocument(workload::label()?)));
    let mut rounds = vec![Vec::new(); inputs.len()];
    for _ in 0..ROUNDS {
        for ((_, message), rounds) in inputs.iter().zip(&mut rounds) {
            rounds.push(measure(message, &python)?);
        }
    }
    let medians = |rounds: &Vec<[Option<f64>; 8]>| {
        std::array::from_fn(|row| median(rounds.iter().filter_map(|round| round[row]).collect()))
    };
    let columns: Vec<[Option<f64>; 8]> = rounds.iter().map(medians).collect();
    let headings =
        inputs.iter().map(|(name, message)| Ok(format!("{name} ({:.1} kB)", message.to_xml()?.len() as f64 / 1000.0)));
    println!(
        "| Milliseconds | {} |\n|---|{}",
        headings.collect::<Result<Vec<_>>>()?.join(" | "),
        "--:|".repeat(inputs.len())
    );
    for (row, name) in ROWS.iter().enumerate() {
        let cells: Vec<_> = columns
            .iter()
            .map(|column| column[row].map_or("n/a".to_owned(), |seconds| format!("{:.3}", seconds * 1000.0)))
            .collect();
        println!("| {name} | {} |", cells.join(" | "));
    }
    print_targets(columns[1].map(Option::unwrap_or_default), columns[2].map(Option::unwrap_or_default));
    Ok(())
}

fn print_targets(
    [bare, read, lxml_read, karrio_read, write, lxml_build, lxml_write, karrio_write]: [f64; 8],
    large: [f64; 8],
) {
    println!("\n| On 50 × 20 | Target | Measured | |\n|---|--:|--:|---|");
    for (name, relation, target, ratio) in [
        ("read + validate, speed against karrio's read", "≥", 8.0, karrio_read / read),
        ("read + validate, speed against lxml", "≥", 2.5, lxml_read / read),
        ("read + validate, time against the bare loop", "≤", 2.0, read / bare),
        ("write, speed against karrio", "≥", 25.0, karrio_write / write),
        ("write, speed against lxml building and serialising", "≥", 5.0, lxml_build / write),
        ("write, speed against lxml only serialising", "≥", 5.0, lxml_write / write),
        ("ten times the input, time to read + validate", "≤", 11.0, large[1] / read),
        ("ten times the input, time to write", "≤", 11.0, large[4] / write),
    ] {
        let is_met = if relation == "≥" { ratio >= target } else { ratio <= target };
        println!("| {name} | {relation} {target}× | {ratio:.1}× | {} |", if is_met { "met" } else { "**missed**" });
    }
}

/// One round's median seconds, in the order of `ROWS`.
fn measure(message: &Message, python: &str) -> Result<[Option<f64>; 8]> {
    let (xml, policy) = (message.to_xml()?, workload::policy());
    let is_request = matches!(message, Message::Request(_));
    let bare = time(|| bare_loop(&xml))?;
    let read = match is_request {
        true => time(|| Ok(Request::from_xml(&xml)?.validate(&policy)?))?,
        false => time(|| Ok(PrintDocument::from_xml(&xml)?))?,
    };
    let write = time(|| Ok(message.to_xml()?))?;
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(file.path(), &xml)?;
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let xsd =
        root.join("../schemas/shipping").join(if is_request { "ShipmentRequestIN.xsd" } else { "PrintDocuments.xsd" });
    let output = Command::new(python)
        .arg(root.join("peers/measure.py"))
        .arg(file.path())
        .arg(xsd)
        .arg(TIME_PER_TURN.as_secs_f64().to_string())
        .output()?;
    ensure!(output.status.success(), "the peers failed: {}", String::from_utf8_lossy(&output.stderr));
    let [lxml_read, karrio_read, lxml_build, lxml_write, karrio_write]: [Option<f64>; 5] =
        serde_json::from_slice(&output.stdout)?;
    Ok([bare, read, lxml_read, karrio_read, write, lxml_build, lxml_write, karrio_write])
}

fn bare_loop(xml: &str) -> Result<usize> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut events = 0;
    while black_box(reader.read_event()?) != Event::Eof {
        events += 1;
    }
    Ok(events)
}

/// The median of repeated calls, each with the freeing of its result.
fn time<T>(work: impl Fn() -> Result<T>) -> Result<Option<f64>> {
    let (turn, mut samples) = (Instant::now(), Vec::new());
    while samples.len() < 3 || turn.elapsed() < TIME_PER_TURN {
        let start = Instant::now();
        drop(black_box(work()?));
        samples.push(start.elapsed().as_secs_f64());
    }
    Ok(median(samples))
}

fn median(mut samples: Vec<f64>) -> Option<f64> {
    samples.sort_by(f64::total_cmp);
    samples.get(samples.len() / 2).copied()
}
