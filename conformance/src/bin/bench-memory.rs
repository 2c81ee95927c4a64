//! The memory figures of `cargo xtask bench`. They have their own program, because counting slows the allocator.

use anyhow::{Result, ensure};
use tnt_bindings::prelude::*;
use tnt_conformance::workload;

fn main() -> Result<()> {
    let policy = workload::policy();
    // The reference data is loaded on first use.
    workload::request(1, 1)?.validate(&policy)?;
    println!("\n| Request | Peak heap to read + validate, with the input | Allocations to validate |\n|---|--:|--:|");
    for (consignments, packages) in [(50, 1), (50, 20), (500, 20)] {
        let request = workload::request(consignments, packages)?;
        let xml = request.to_xml()?;
        let (mut is_valid, mut findings) = (false, Vec::new());
        let reading = allocation_counter::measure(|| {
            is_valid = Request::from_xml(&xml).and_then(|read| read.validate(&policy)).is_ok()
        });
        let validating = allocation_counter::measure(|| findings = request.findings(&policy));
        ensure!(is_valid && findings.is_empty(), "the workload is not clean: {findings:?}");
        println!(
            "| {consignments} × {packages} | {:.1}× the input | {} |",
            1.0 + reading.bytes_max as f64 / xml.len() as f64,
            validating.count_total
        );
    }
    let [few, many] = workload::LABEL_COUNTS;
    println!("\n| Labels: peak heap in MB | {few} | {many} |\n|---|--:|--:|");
    for drawing in workload::Drawing::all()? {
        print!("| {} |", drawing.name);
        for count in workload::LABEL_COUNTS {
            let (draw, mut outcome) = (drawing.of(count), Ok(0));
            let heap = allocation_counter::measure(|| outcome = draw());
            outcome?;
            print!(" {:.1} |", heap.bytes_max as f64 / 1e6);
        }
        println!();
    }
    Ok(())
}
