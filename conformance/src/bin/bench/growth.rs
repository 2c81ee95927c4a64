//! How the cost grows with the input.

use anyhow::Result;
use tnt_bindings::prelude::*;
use tnt_conformance::workload::{self, Drawing};

use crate::timing::{Cost, ROUNDS, measure, median, print_heading, print_row};

pub fn print_requests() -> Result<()> {
    const CONSIGNMENTS: [usize; 3] = [50, 500, 5000];
    let policy = workload::policy();
    let (mut reading, mut writing) = (Vec::new(), Vec::new());
    for consignments in CONSIGNMENTS {
        let request = workload::request(consignments, 20)?;
        let xml = request.to_xml()?;
        reading.push(rounds(|| Ok(Request::from_xml(&xml)?.validate(&policy)?))?);
        writing.push(rounds(|| Ok(request.to_xml()?))?);
    }
    print_heading("Request", CONSIGNMENTS.map(|count| format!("{count} × 20")).into());
    for (task, costs) in [("read and validate", reading), ("write", writing)] {
        print_times(task, &costs);
        let faults = costs.iter().map(|cost| cost.page_faults.map(|faults| format!("{faults:.0}")));
        print_row(&format!("{task}: page faults"), faults);
    }
    Ok(())
}

pub fn print_labels() -> Result<()> {
    print_heading("Labels", workload::LABEL_COUNTS.map(|count| count.to_string()).into());
    for drawing in Drawing::all()? {
        let costs = workload::LABEL_COUNTS.iter().map(|&count| rounds(drawing.of(count)));
        print_times(drawing.name, &costs.collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}

fn rounds<T>(work: impl Fn() -> Result<T>) -> Result<Cost> {
    let costs = (0..ROUNDS).map(|_| measure(&work)).collect::<Result<Vec<_>>>()?;
    let seconds = median(costs.iter().map(|cost| cost.seconds)).unwrap_or_default();
    Ok(Cost { seconds, page_faults: median(costs.iter().filter_map(|cost| cost.page_faults)) })
}

/// Each time, with its ratio to the one before.
fn print_times(task: &str, costs: &[Cost]) {
    let cell = |(index, cost): (usize, &Cost)| {
        let ratio = costs[..index].last().map(|before| format!(" ({:.1}×)", cost.seconds / before.seconds));
        Some(format!("{:.2}{}", cost.seconds * 1000.0, ratio.unwrap_or_default()))
    };
    print_row(&format!("{task}: milliseconds"), costs.iter().enumerate().map(cell));
}
