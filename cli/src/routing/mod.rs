//! The routing labels of `tnt ship`. They are fetched after the booking, and never affect it.

use std::path::Path;

use tnt_bindings::label::{self, Answer, Conversion, Plan, RoutedConsignment};
use tnt_bindings::prelude::*;
use tnt_transport::Credentials;
use tnt_transport::journal::{Receipt, Submission};

use crate::args::ShipArgs;
use crate::drawing::Drawing;
use crate::exit::{Exit, Failure, Result};
use crate::folder::{Folder, ROUTING_LABEL, file_name};
use crate::input::agreed_policy;
use crate::login;
use crate::output::{advice, terminal};
use crate::target::Target;

const AGAIN: &str = "the booking is not affected; run the same command again, and it fetches only the label";

pub struct Labeller<'a> {
    args: &'a ShipArgs,
    target: &'a Target,
    credentials: Credentials,
    conversion: Conversion,
    policy: Policy,
    drawing: Drawing,
}

impl<'a> Labeller<'a> {
    /// It fails on a wrong option, before anything is booked.
    pub fn new(args: &'a ShipArgs, target: &'a Target, login: &Login, now: DateTime) -> Result<Self> {
        let mut conversion = if args.routing.shorten { Conversion::default().shorten() } else { Conversion::default() };
        for (service, product) in &args.routing.product {
            conversion = conversion.product(service, product.clone());
        }
        // A file with no login is refused, or has been shipped already; either is said later.
        let credentials = match login::label_credentials(target, Some(login)) {
            Err(_) if login.password.expose().is_empty() => Credentials::from(login),
            other => other?,
        };
        let policy = agreed_policy(&args.validation.agreement).as_of(now);
        let drawing = Drawing::for_folder(&args.output).with_logo(args.routing.logo.as_deref())?;
        Ok(Self { args, target, credentials, conversion, policy, drawing })
    }

    /// Fetches the labels that the folder lacks, and returns the references that have one.
    pub fn save(
        &self,
        request: &Request,
        receipt: &Receipt,
        folder: &Folder,
        failures: &mut Vec<Failure>,
    ) -> Vec<String> {
        let mut labels = match stored(folder) {
            Ok(stored) => stored,
            Err(failure) => {
                failures.push(failure);
                return Vec::new();
            }
        };
        let before = labels.clone();
        let mut replies = Vec::new();
        for part in as_created(request, receipt, &mut labels) {
            let plan = self.conversion.plan(&part, &receipt.report, &self.policy);
            failures.extend(explain(&plan));
            for request in &plan.requests {
                replies.extend(self.fetch(request, &mut labels, failures));
            }
        }
        // One whole reply is kept byte for byte.
        let bytes = replies.pop().filter(|(response, _)| *response == labels).map(|(_, bytes)| bytes);
        failures.extend(self.write(&labels, bytes, labels != before, folder).err().map(|failure| failure.help(AGAIN)));
        labels.consignments.into_iter().filter_map(|routed| routed.key).collect()
    }

    fn fetch(
        &self,
        request: &Valid<label::Request>,
        labels: &mut label::Response,
        failures: &mut Vec<Failure>,
    ) -> Option<(label::Response, Vec<u8>)> {
        for warning in request.warnings().iter().filter(|warning| warning.rule != "non-ascii") {
            terminal::warning(format_args!("routing label: {}", warning.message));
        }
        let outcome = terminal::while_waiting("Fetching the routing labels", || {
            self.target.client.label(&self.credentials, request)
        });
        let reply = outcome.map_err(|error| failures.push(unaffected(advice::for_label_query(&error)))).ok()?;
        for outcome in request.outcomes(&reply) {
            failures.extend(advice::for_label(&outcome).map(unaffected));
            labels
                .consignments
                .extend(reply.consignment(&outcome.key).filter(|_| outcome.answer == Answer::Labelled).cloned());
        }
        let bytes = reply.bytes().to_vec();
        Some((reply.into_value(), bytes))
    }

    fn write(&self, labels: &label::Response, bytes: Option<Vec<u8>>, is_new: bool, folder: &Folder) -> Result<()> {
        let [xml, pdf, zpl] = ["xml", "pdf", "zpl"].map(|extension| file_name(ROUTING_LABEL, 1, extension));
        let output = &self.args.output;
        let wants_zpl = output.zpl || folder.has(&zpl);
        if is_new {
            // No drawing may outlast the data that it was made from.
            folder.remove(&pdf)?;
            folder.remove(&zpl)?;
        }
        if labels.consignments.is_empty() {
            return folder.remove(&xml);
        }
        if is_new {
            let own = labels.to_xml().map_err(|findings| Failure::new(Exit::Rejected, findings))?;
            folder.write(&xml, &bytes.unwrap_or(own.into_bytes()))?;
        }
        let is_restyled = output.dpi.is_some() || self.args.routing.logo.is_some();
        if !folder.has(&pdf) || is_restyled || output.paper.is_some() {
            folder.write(&pdf, &self.drawing.routing(labels, Path::new(&xml))?.bytes)?;
        }
        if wants_zpl && (!folder.has(&zpl) || is_restyled) {
            folder.write(&zpl, &self.drawing.as_zpl().routing(labels, Path::new(&xml))?.bytes)?;
        }
        Ok(())
    }
}

/// A file that is damaged is fetched again.
fn stored(folder: &Folder) -> Result<label::Response> {
    let bytes = folder.read(&file_name(ROUTING_LABEL, 1, "xml"))?;
    Ok(bytes.and_then(|bytes| label::Response::from_xml(bytes).ok()).unwrap_or_default())
}

/// The consignments that still need a label, each in the request that created it, since the file or its
/// date may have changed since. It drops stored labels that belong to an earlier consignment.
fn as_created(request: &Request, receipt: &Receipt, labels: &mut label::Response) -> Vec<Request> {
    let mut parts: Vec<Request> = Vec::new();
    for consignment in &request.batch.consignments {
        let reference = consignment.reference.trim();
        let Some(number) = receipt.report.line(reference).and_then(|line| line.subject.number.as_ref()) else {
            continue;
        };
        let creator = receipt.submissions.iter().rfind(|submission| has_created(submission, reference));
        let is_fresh = creator.is_some_and(|submission| !submission.replayed);
        let is_own = |routed: &RoutedConsignment| routed.key.as_deref() == Some(reference);
        let has_number = |routed: &RoutedConsignment| {
            routed
                .routing
                .as_ref()
                .and_then(|routing| routing.number.as_ref())
                .is_some_and(|own| own.is_same_as(number))
        };
        labels.consignments.retain(|routed| !is_own(routed) || (has_number(routed) && !is_fresh));
        if labels.consignments.iter().any(is_own) {
            continue;
        }
        let source = creator.map_or(request, |submission| &submission.request);
        let own =
            source.batch.consignments.iter().find(|other| other.reference.trim() == reference).unwrap_or(consignment);
        if parts.last().is_none_or(|part| part.batch.sender != source.batch.sender) {
            parts.push_mut(source.clone()).batch.consignments.clear();
        }
        if let Some(part) = parts.last_mut() {
            part.batch.consignments.push(own.clone());
        }
    }
    parts
}

fn has_created(submission: &Submission, reference: &str) -> bool {
    let outcome = submission.result.as_ref().and_then(|result| result.consignment(reference));
    outcome.is_some_and(|outcome| outcome.created.succeeded())
}

/// Says what was shortened, and returns what cannot be asked for.
fn explain(plan: &Plan) -> Vec<Failure> {
    for (reference, finding) in &plan.shortened {
        let name = finding.path.steps().last().map_or("", |step| step.name());
        terminal::note(format_args!(
            "{reference}: {name} is cut to {} characters on the routing label",
            finding.limit.as_deref().unwrap_or("fewer")
        ));
    }
    let mut failures = Vec::new();
    for unlabelled in &plan.unlabelled {
        for finding in unlabelled.findings.errors() {
            let advice = match finding.rule {
                "unknown-product" => "give it with --product, as in 15N=200:EX",
                "address.name.max-length" | "piece-line.description.max-length" => {
                    "pass --shorten to cut it on the label only"
                }
                _ => "write an ExpressLabel request for it (`tnt sample label`), and send that with `tnt label`",
            };
            let failure =
                Failure::new(Exit::Rejected, format_args!("{} has no routing label: {finding}", unlabelled.reference));
            failures.push(unaffected(failure.help(advice)));
        }
    }
    failures
}

fn unaffected(failure: Failure) -> Failure {
    let help =
        failure.help.as_ref().map_or(AGAIN.to_owned(), |help| format!("{}; {AGAIN}", help.trim_end_matches('.')));
    failure.help(help)
}
