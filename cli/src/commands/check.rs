//! `tnt check`.

use std::io::IsTerminal;
use std::path::Path;

use serde_json::json;
use tnt_bindings::services::Api;
use tnt_bindings::shipping::GroupCode;
use tnt_bindings::{Finding, Findings, Source};

use crate::args::{CheckArgs, ValidationArgs};
use crate::exit::{Exit, Result};
use crate::input::{Input, policy, system_time, tally};
use crate::output::{diagnostics, terminal};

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
    let verdict = judge(&input, &args.validation, args.group.as_ref())?;
    let findings = verdict.as_ref().map_or_else(|findings| &findings[..], Vec::as_slice);
    if args.json {
        diagnostics::json_line(&json!({ "file": input.name }), findings)?;
    } else {
        let source = Source::new(&input.bytes).ok();
        for text in diagnostics::each(&input.name, source.as_ref(), findings, std::io::stdout().is_terminal()) {
            terminal::write(&text)?;
        }
        terminal::line(match (&verdict, tally(findings)) {
            (Ok(_), tally) if tally.is_empty() => format!("{}: ok", input.name),
            (Ok(_), tally) => format!("{}: ok, with {tally}", input.name),
            (Err(_), tally) => format!("{}: {tally}", input.name),
        })?;
    }
    Ok(if verdict.is_ok() { Exit::Done } else { Exit::Rejected })
}

fn judge(
    input: &Input,
    args: &ValidationArgs,
    group: Option<&GroupCode>,
) -> Result<std::result::Result<Vec<Finding>, Findings>> {
    let is_adjusted = args.date.is_some() || args.transliterate;
    if group.is_some() && input.api() != Api::Shipping {
        terminal::warning(format_args!("{}: --group does not apply to this message", input.name));
    }
    Ok(match input.api() {
        Api::Shipping => input.check(args, group)?.into_findings(),
        Api::Label => input.check_label(args).into_findings(),
        Api::Pricing if is_adjusted && input.is_price_request() => input.check_prices(args).into_findings(),
        api => {
            if is_adjusted {
                terminal::warning(format_args!(
                    "{}: --date and --transliterate do not apply to this message",
                    input.name
                ));
            }
            let policy = policy(args, args.now.unwrap_or_else(system_time));
            Source::new(&input.bytes).and_then(|source| api.check(&source, &policy))
        }
    })
}
