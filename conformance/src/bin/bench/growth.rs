//! How the cost grows with the input.

use anyhow::Result;
use tnt_bindings::prelude::*;
use tnt_conformance::workload::{self, Drawing};

use tnt_conformance::timing::{Cost, in_turns, measure, median, print_heading, print_row};

pub fn print_requests() -> Result<()> {
    const CONSIGNMENTS: [usize; 3] = [50, 500, 5000];
    let policy = workload::policy();
    let requests = CONSIGNMENTS.iter().map(|&count| workload::request(count, 20)).collect::<Result<Vec<_>>>()?;
    let texts = requests.iter().map(|request| Ok(request.to_xml()?)).collect::<Result<Vec<_>>>()?;
    let reading = costs_of(&texts, |xml| Ok(Request::from_xml(xml)?.validate(&policy)?))?;
    let writing = costs_of(&requests, |request| Ok(request.to_xml()?))?;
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
        let batches = workload::LABEL_COUNTS.map(|count| drawing.of(count));
        print_times(drawing.name, &costs_of(&batches, |draw| draw())?);
    }
    Ok(())
}

/// The cost of `work` on each of the inputs.
fn costs_of<I, T>(inputs: &[I], work: impl Fn(&I) -> Result<T>) -> Result<Vec<Cost>> {
    let rounds = in_turns(inputs, |input| measure(|| work(input)))?;
    Ok(rounds.iter().map(|costs| median_cost(costs)).collect())
}

fn median_cost(costs: &[Cost]) -> Cost {
    let seconds = median(costs.iter().map(|cost| cost.seconds)).unwrap_or_default();
    Cost { seconds, page_faults: median(costs.iter().filter_map(|cost| cost.page_faults)) }
}

/// Prints each time, with its ratio to the previous one.
fn print_times(task: &str, costs: &[Cost]) {
    let cell = |(index, cost): (usize, &Cost)| {
        let ratio = costs[..index].last().map(|before| format!(" ({:.1}×)", cost.seconds / before.seconds));
        Some(format!("{:.2}{}", cost.seconds * 1000.0, ratio.unwrap_or_default()))
    };
    print_row(&format!("{task}: milliseconds"), costs.iter().enumerate().map(cell));
}
