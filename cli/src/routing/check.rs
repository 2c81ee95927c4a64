//! Checks routing labels before anything is sent.

use tnt_bindings::label::Unlabelled;
use tnt_bindings::prelude::*;

use super::choices::Choices;
use crate::args::RoutingArgs;
use crate::exit::{Exit, Failure};

/// Reports problems with the routing labels as findings about the Shipping file, for `tnt check`.
pub fn findings(request: &Request, args: &RoutingArgs, policy: &Policy) -> Vec<Finding> {
    let check = Choices::of(args).conversion(args).check(request, policy);
    let errors = check
        .unlabelled
        .iter()
        .flat_map(|unlabelled| unlabelled.findings.errors().map(|finding| (&unlabelled.reference, finding)));
    // Shipping's validation has already reported non-ASCII text.
    let warnings = check.warnings.iter().filter(|(_, finding)| finding.rule != "non-ascii");
    let reworded = |(reference, finding): (&String, &Finding)| {
        let mut finding = finding.clone();
        let next = if finding.is_error() { format!(" ({})", advice(&finding, false)) } else { String::new() };
        finding.message = format!("{reference}'s routing label: {}{next}", finding.message);
        finding
    };
    errors.chain(warnings.map(|(reference, finding)| (reference, finding))).map(reworded).collect()
}

/// Returns one failure for each cause. The advice depends on `is_created`, because a created consignment cannot be
/// corrected.
pub fn failures(unlabelled: &Unlabelled, is_created: bool) -> Vec<Failure> {
    let verb = if is_created { "has no" } else { "would get no" };
    let failure = |finding: &Finding| {
        let code = finding.code.map(|code| format!("error {code} ")).unwrap_or_default();
        let place = if finding.place().is_empty() { String::new() } else { format!(" ({code}at {})", finding.path) };
        let message = format!("{} {verb} routing label: {}{place}", unlabelled.reference, finding.message);
        let safe = if is_created { "; the parcel is booked all the same" } else { "" };
        Failure::new(Exit::Rejected, message).help(format_args!("{}{safe}", advice(finding, is_created)))
    };
    unlabelled.findings.errors().map(failure).collect()
}

fn advice(finding: &Finding, is_created: bool) -> &'static str {
    match finding.rule {
        "unknown-product" => "give it with --product, as in 15N=200:EX (international) or 15N=100:EX (domestic)",
        "address.name.max-length" | "contact.name.max-length" | "piece-line.description.max-length" => {
            "pass --shorten to cut it on the label only"
        }
        _ if finding.is_safeguard => "correct it, or waive the rule with --allow",
        "no-packages" => "give each parcel's size in metres with --parcel-size, as in 0.33x0.24x0.01",
        "parcels-without-package" => "give the other parcels' size in metres with --parcel-size, as in 0.4x0.3x0.2",
        _ if is_created => "write an ExpressLabel request for it (`tnt sample label`), and send that with `tnt label`",
        _ => "correct the file",
    }
}
