//! Medians of repeated calls.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::Result;

const ROUNDS: usize = 5;
/// The minimum time that [`measure`] takes.
pub const TIME_PER_TURN: Duration = Duration::from_millis(200);

/// The cost of one call, including dropping its result.
#[derive(Clone, Copy)]
pub struct Cost {
    /// The median.
    pub seconds: f64,
    /// Page faults for each call. Available only on Linux.
    pub page_faults: Option<f64>,
}

/// Each input's outcome in each round. The inputs take turns, so that other load on the machine affects all of them.
pub fn in_turns<I, T>(inputs: &[I], turn: impl Fn(&I) -> Result<T>) -> Result<Vec<Vec<T>>> {
    let mut outcomes: Vec<Vec<T>> = inputs.iter().map(|_| Vec::new()).collect();
    for _ in 0..ROUNDS {
        for (input, outcomes) in inputs.iter().zip(&mut outcomes) {
            outcomes.push(turn(input)?);
        }
    }
    Ok(outcomes)
}

/// Repeats `work` for one turn.
pub fn measure<T>(work: impl Fn() -> Result<T>) -> Result<Cost> {
    let (turn, faults_before, mut samples) = (Instant::now(), page_faults(), Vec::new());
    while samples.len() < 3 || turn.elapsed() < TIME_PER_TURN {
        let start = Instant::now();
        drop(black_box(work()?));
        samples.push(start.elapsed().as_secs_f64());
    }
    let page_faults = page_faults().zip(faults_before).map(|(after, before)| (after - before) / samples.len() as f64);
    Ok(Cost { seconds: median(samples).unwrap_or_default(), page_faults })
}

/// `None` if there are no samples.
pub fn median(samples: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut samples = Vec::from_iter(samples);
    samples.sort_by(f64::total_cmp);
    samples.get(samples.len() / 2).copied()
}

/// Prints a row of a Markdown table.
pub fn print_row(name: &str, cells: impl IntoIterator<Item = Option<String>>) {
    let cells: Vec<String> = cells.into_iter().map(|cell| cell.unwrap_or_else(|| "n/a".to_owned())).collect();
    println!("| {name} | {} |", cells.join(" | "));
}

/// Prints the heading of a Markdown table.
pub fn print_heading(name: &str, columns: Vec<String>) {
    println!("\n| {name} | {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len()));
}

fn page_faults() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/stat").ok()?;
    status.rsplit_once(')')?.1.split_whitespace().nth(7)?.parse().ok()
}
