//! `tnt check`.

use std::path::Path;

use serde_json::json;

use crate::args::CheckArgs;
use crate::exit::{Exit, Result};
use crate::input::{Input, tally};
use crate::{diagnostics, terminal};

pub fn run(args: &CheckArgs) -> Result<Exit> {
    let mut worst = Exit::Done;
    for path in &args.files {
        let outcome = check(path, args);
        if let (Err(failure), true) = (&outcome, args.json) {
            let finding = diagnostics::unreadable_file_json(&failure.message);
            terminal::json_line(&json!({ "file": path.display().to_string(), "findings": [finding] }))?;
        }
        worst = worst.max(outcome.unwrap_or_else(terminal::report));
    }
    Ok(worst)
}

fn check(path: &Path, args: &CheckArgs) -> Result<Exit> {
    let input = Input::read(path)?;
    let checked = input.check(&args.validation)?;
    if args.json {
        terminal::json_line(&json!({ "file": input.name, "findings": diagnostics::to_json(checked.findings()) }))?;
    } else {
        terminal::write(&checked.render(&input.name))?;
        terminal::line(match (&checked.verdict, tally(checked.findings())) {
            (Ok(_), tally) if tally.is_empty() => format!("{}: ok", input.name),
            (Ok(_), tally) => format!("{}: ok, with {tally}", input.name),
            (Err(_), tally) => format!("{}: {tally}", input.name),
        })?;
    }
    Ok(if checked.verdict.is_ok() { Exit::Done } else { Exit::Rejected })
}
