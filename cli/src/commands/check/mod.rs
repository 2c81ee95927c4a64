//! `tnt check`.

mod fix;

use std::io::IsTerminal;
use std::path::Path;

use serde::Serialize;
use tnt_bindings::services::Api;
use tnt_bindings::{Finding, Findings, pricing};

use crate::args::{CheckArgs, ValidationArgs};
use crate::exit::{Exit, Result};
use crate::input::{Input, label_policy, policy, system_time, tally};
use crate::output::diagnostics::{self, FindingJson};
use crate::output::terminal;
use crate::routing;

#[derive(Serialize)]
struct FileJson<'a> {
    file: &'a str,
    /// `None` where they follow one at a time.
    #[serde(skip_serializing_if = "Option::is_none")]
    findings: Option<[FindingJson<'a>; 1]>,
}

pub fn run(args: &CheckArgs) -> Result<Exit> {
    if args.fix {
        return fix::run(args);
    }
    let mut worst = Exit::Done;
    for path in &args.files {
        let outcome = check(path, args);
        if let (Err(failure), true) = (&outcome, args.json) {
            let findings = Some([FindingJson::of_unreadable_file(&failure.message)]);
            terminal::json_line(&FileJson { file: &path.display().to_string(), findings })?;
        }
        worst = worst.max(outcome.unwrap_or_else(terminal::report));
    }
    Ok(worst)
}

fn check(path: &Path, args: &CheckArgs) -> Result<Exit> {
    let input = Input::read_text(path, &args.validation.text)?;
    let verdict = validate(&input, args)?;
    let findings = verdict.as_ref().map_or_else(|findings| &findings[..], Vec::as_slice);
    if args.json {
        diagnostics::json_line(&FileJson { file: &input.name, findings: None }, findings)?;
    } else {
        let source = input.source().ok();
        for text in diagnostics::each(&input.name, source.as_ref(), findings, std::io::stdout().is_terminal()) {
            terminal::write(&text)?;
        }
        terminal::line(conclusion(&input.name, &verdict))?;
    }
    Ok(if verdict.is_ok() { Exit::Done } else { Exit::Rejected })
}

fn conclusion(name: &str, verdict: &Verdict) -> String {
    match verdict {
        Ok(warnings) if warnings.is_empty() => format!("{name}: ok"),
        Ok(warnings) => format!("{name}: ok, with {}", tally(warnings)),
        Err(findings) => format!("{name}: {}", tally(findings)),
    }
}

/// The warnings, or all findings if the request is not valid.
type Verdict = std::result::Result<Vec<Finding>, Vec<Finding>>;

fn validate(input: &Input, args: &CheckArgs) -> Result<Verdict> {
    if input.api() == Api::Shipping {
        return validate_shipment(input, args);
    }
    if args.group.is_some() || args.choice.is_given() || args.routing.routing_label {
        terminal::warning(format_args!(
            "{}: --group, --service, --option and --routing-label apply only to Shipping",
            input.name
        ));
    }
    Ok(validate_query(input, &args.validation).map_err(|findings| findings.to_vec()))
}

fn validate_shipment(input: &Input, args: &CheckArgs) -> Result<Verdict> {
    let checked = input.check(&args.validation, &args.choice, args.group.as_ref())?;
    let (mut findings, mut is_valid) = (checked.findings().to_vec(), checked.verdict.is_ok());
    // Skip the routing label if the shipment has an error, which would be reported twice.
    let has_error = findings.iter().any(Finding::is_error);
    if let Some(request) = checked.request.as_ref().filter(|_| !has_error) {
        let more = routing::check::findings(request, &args.routing, &label_policy(&args.validation, checked.now));
        is_valid &= !more.iter().any(|finding| finding.is_error() || args.validation.strict);
        findings.extend(more);
    }
    Ok(if is_valid { Ok(findings) } else { Err(findings) })
}

fn validate_query(input: &Input, args: &ValidationArgs) -> std::result::Result<Vec<Finding>, Findings> {
    let is_adjusted = args.date.is_some() || args.transliterate;
    match input.api() {
        Api::Label => input.check_label(args).into_findings(),
        Api::Pricing if is_adjusted && input.reads_as::<pricing::Request>() => input.check_prices(args).into_findings(),
        api @ (Api::Shipping | Api::Pricing | Api::Tracking) => {
            if is_adjusted {
                let options = match (args.date.is_some(), args.transliterate) {
                    (true, true) => "--date and --transliterate do",
                    (true, false) => "--date does",
                    (false, _) => "--transliterate does",
                };
                terminal::warning(format_args!("{}: {options} not apply to this message", input.name));
            }
            let policy = policy(args, args.now.unwrap_or_else(system_time));
            input.source().and_then(|source| api.check(&source, &policy))
        }
    }
}
