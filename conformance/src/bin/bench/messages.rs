//! Measures reading and writing, compared with other libraries.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use quick_xml::events::Event;
use tnt_bindings::prelude::*;
use tnt_bindings::{pricing, tracking};
use tnt_conformance::workload;

use tnt_conformance::timing::{TIME_PER_TURN, in_turns, measure, median, print_heading, print_row};

const ROWS: [&str; 10] = [
    "read: bare quick-xml loop",
    "read: tnt-bindings, validating a request",
    "read: lxml, with XSD validation",
    "read: karrio-tnt",
    "write: tnt-bindings",
    "write: lxml, building and serialising a tree",
    "write: lxml, serialising a built tree",
    "write: karrio-tnt",
    "read: xsd-parser",
    "write: xsd-parser",
];

/// Each ratio's name, and the rows of its numerator and denominator.
const RATIOS: [(&str, usize, usize); 7] = [
    ("read: our time against the bare loop's", 1, 0),
    ("read: our speed against xsd-parser's", 8, 1),
    ("read: our speed against lxml's", 2, 1),
    ("read: our speed against karrio-tnt's", 3, 1),
    ("write: our speed against xsd-parser's", 9, 4),
    ("write: our speed against lxml's, serialising only", 6, 4),
    ("write: our speed against karrio-tnt's", 7, 4),
];

/// Seconds, in the order of `ROWS`.
type Round = [Option<f64>; ROWS.len()];

struct Input {
    name: &'static str,
    xml: String,
    xsd: &'static str,
    /// karrio's module for it, if there is one.
    karrio: &'static str,
    /// The seconds that we take to read it, and to write it.
    ours: fn(&str) -> Result<[f64; 2]>,
}

pub fn print(python: &str, rust_peer: &str) -> Result<()> {
    let inputs = inputs()?;
    let rounds = in_turns(&inputs, |input| round(input, python, rust_peer))?;
    let heading = |input: &Input| format!("{} ({:.1} kB)", input.name, input.xml.len() as f64 / 1000.0);
    print_heading("Milliseconds", inputs.iter().map(heading).collect());
    let print_medians = |name: &str, figure: &dyn Fn(&Round) -> Option<f64>, spell: fn(f64) -> String| {
        print_row(name, rounds.iter().map(|rounds| median(rounds.iter().filter_map(figure)).map(spell)));
    };
    for (row, name) in ROWS.iter().enumerate() {
        print_medians(name, &|round| round[row], |seconds| format!("{:.3}", seconds * 1000.0));
    }
    print_heading("Ratios", inputs.iter().map(|input| input.name.to_owned()).collect());
    for (name, numerator, denominator) in RATIOS {
        print_medians(name, &|round| Some(round[numerator]? / round[denominator]?), |ratio| format!("{ratio:.2}×"));
    }
    Ok(())
}

fn inputs() -> Result<Vec<Input>> {
    let shipping = |name: &'static str, consignments: usize, packages: usize| -> Result<Input> {
        let xml = workload::request(consignments, packages)?.to_xml()?;
        Ok(Input { name, xml, xsd: "shipping/ShipmentRequestIN.xsd", karrio: "shipping_request", ours: request })
    };
    Ok(vec![
        shipping("1 × 1", 1, 1)?,
        shipping("50 × 20", 50, 20)?,
        Input {
            name: "tracking",
            xml: workload::tracking_reply(50, 20),
            xsd: "tracking/TrackResponse.xsd",
            karrio: "tracking_response",
            ours: reply::<tracking::Response>,
        },
        // TNT's XSD refuses every known price reply.
        Input {
            name: "prices",
            xml: workload::price_reply(10),
            xsd: "",
            karrio: "rating_response",
            ours: reply::<pricing::Response>,
        },
    ])
}

fn request(xml: &str) -> Result<[f64; 2]> {
    let (request, policy) = (Request::from_xml(xml)?, workload::policy());
    let read = measure(|| Ok(Request::from_xml(xml)?.validate(&policy)?))?;
    Ok([read.seconds, measure(|| Ok(request.to_xml()?))?.seconds])
}

fn reply<T: Element>(xml: &str) -> Result<[f64; 2]> {
    let reply = T::from_xml_strict(xml)?;
    Ok([measure(|| Ok(T::from_xml(xml)?))?.seconds, measure(|| Ok(reply.to_xml()?))?.seconds])
}

fn round(input: &Input, python: &str, rust_peer: &str) -> Result<Round> {
    let bare = measure(|| bare_loop(&input.xml))?.seconds;
    let [read, write] = (input.ours)(&input.xml)?;
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(file.path(), &input.xml)?;
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut peers = Command::new(python);
    peers.arg(root.join("peers/measure.py")).arg(file.path()).current_dir(root.join("../schemas"));
    let output = peers.args([input.xsd, input.karrio, &TIME_PER_TURN.as_secs_f64().to_string()]).output()?;
    ensure!(output.status.success(), "the peers failed: {}", String::from_utf8_lossy(&output.stderr));
    let [lxml_read, karrio_read, lxml_build, lxml_write, karrio_write] = serde_json::from_slice(&output.stdout)?;
    let [xsd_read, xsd_write] = if input.xsd.is_empty() { [None; 2] } else { in_rust(rust_peer, file.path())? };
    Ok([
        Some(bare),
        Some(read),
        lxml_read,
        karrio_read,
        Some(write),
        lxml_build,
        lxml_write,
        karrio_write,
        xsd_read,
        xsd_write,
    ])
}

fn in_rust(peer: &str, file: &Path) -> Result<[Option<f64>; 2]> {
    let output = Command::new(peer).arg(file).arg(TIME_PER_TURN.as_secs_f64().to_string()).output()?;
    ensure!(output.status.success(), "the Rust peer failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(serde_json::from_slice(&output.stdout)?)
}

fn bare_loop(xml: &str) -> Result<usize> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut events = 0;
    while black_box(reader.read_event()?) != Event::Eof {
        events += 1;
    }
    Ok(events)
}
