//! The routing labels of `tnt ship`. They are checked before the booking, and fetched after it.

pub mod check;
mod choices;
pub mod coverage;
mod stored;

use std::path::Path;

use tnt_bindings::label::{self, Answer, Outcome, Plan, Unlabelled};
use tnt_bindings::prelude::*;
use tnt_transport::Credentials;
use tnt_transport::journal::Receipt;

use crate::args::{OutputArgs, ShipArgs};
use crate::drawing::Drawing;
use crate::exit::{Exit, Failure, Result};
use crate::folder::{Folder, ROUTING_LABEL, ROUTING_REQUEST, file_name};
use crate::input::{accepted, label_policy};
use crate::login;
use crate::output::{advice, terminal};
use crate::target::Target;
pub use choices::Choices;
use stored::State;

const RERUN_ADVICE: &str =
    "the parcel is booked all the same; run the same command again, and it fetches only the label";

pub struct Labeller<'a> {
    args: &'a ShipArgs,
    target: &'a Target,
    credentials: Credentials,
    choices: Choices,
    policy: Policy,
}

/// One run's work on a folder's labels.
struct Labelling<'a> {
    folder: &'a Folder,
    drawing: &'a Drawing,
    labels: label::Response,
    state: State,
    /// TNT's last reply, byte for byte.
    reply: Option<(label::Response, Vec<u8>)>,
    failures: Vec<Failure>,
}

impl<'a> Labeller<'a> {
    /// Fails if an option is wrong, before anything is booked.
    pub fn new(args: &'a ShipArgs, target: &'a Target, request: &Request, now: DateTime) -> Result<Self> {
        let mut new = request.batch.consignments.iter().filter_map(Consignment::details);
        let is_needed = args.routing.routing_label || new.any(Details::is_marked_dangerous);
        // A file with no login is either refused or already shipped. Both cases are reported later.
        let credentials = match login::label_credentials(target, Some(&request.login)) {
            Err(_) if !is_needed || request.login.password.expose().is_empty() => Credentials::from(&request.login),
            other => other?,
        };
        let policy = label_policy(&args.validation, now);
        Ok(Self { args, target, credentials, choices: Choices::of(&args.routing), policy })
    }

    /// The new consignments that would get no label. The options saved in `folder` also apply.
    pub fn check(&self, request: &Request, folder: &Path) -> Vec<Unlabelled> {
        let mut choices = if self.target.is_in_process() { Choices::default() } else { stored::kept_choices(folder) };
        choices.add(&self.choices);
        choices.conversion(&self.args.routing).check(request, &self.policy).unlabelled
    }

    /// Fetches the labels that the folder lacks, and returns the failures.
    pub fn save(&self, receipt: &Receipt, folder: &Folder, drawing: &Drawing) -> Vec<Failure> {
        self.fetch_missing(receipt, folder, drawing).unwrap_or_else(|failure| vec![with_rerun_advice(failure)])
    }

    fn fetch_missing(&self, receipt: &Receipt, folder: &Folder, drawing: &Drawing) -> Result<Vec<Failure>> {
        // The in-process sandbox assigns the same numbers in every run, so saved labels may belong to other
        // consignments.
        let is_new_run = self.target.is_in_process() && !receipt.is_replayed();
        let before = stored::labels(folder)?;
        let (mut state, asked, labels) = if is_new_run {
            Default::default()
        } else {
            (State::read(folder)?, stored::asked(folder)?, before.clone())
        };
        state.choices.add(&self.choices);
        let plan = receipt.label_plan(&state.choices.conversion(&self.args.routing), &self.policy);
        if plan.requests.is_empty() && plan.unlabelled.is_empty() {
            return draw(folder, drawing, &self.args.output).map(|()| Vec::new());
        }
        let mut work = Labelling { folder, drawing, labels, state, reply: None, failures: explain(&plan) };
        let planned = with_edits(&plan, &asked);
        work.forget_wrong_labels(&planned);
        let requests = requests_for(&planned, asked);
        stored::save_requests(&requests, folder)?;
        for (request, number) in requests.into_iter().zip(1..) {
            let mut missing = request;
            missing.consignments.retain(|wanted| planned.contains(wanted) && !work.is_answered(wanted));
            if missing.consignments.is_empty() {
                continue;
            }
            match accepted(missing.validate(&self.policy), "the label request cannot be sent") {
                Ok(request) => {
                    self.fetch(&request, &folder.path(&file_name(ROUTING_REQUEST, number, "xml")), &mut work)
                }
                Err(failure) => work.failures.push(with_rerun_advice(failure)),
            }
        }
        for wanted in planned.iter().filter(|wanted| !work.is_answered(wanted)) {
            if work.labels.consignment(&wanted.key).is_some() {
                terminal::warning(format_args!("{}: the folder still has its earlier routing label", wanted.key));
            }
        }
        let had_zpl = folder.has(&file_name(ROUTING_LABEL, 1, "zpl"));
        if work.labels != before {
            work.write_labels()?;
        }
        work.state.write(folder)?;
        draw_labels(&work.labels, had_zpl, folder, drawing, &self.args.output)?;
        Ok(work.failures)
    }

    /// `file` is where the request is saved.
    fn fetch(&self, request: &Valid<label::Request>, file: &Path, work: &mut Labelling<'_>) {
        for warning in request.warnings().iter().filter(|warning| warning.rule != "non-ascii") {
            terminal::warning(format_args!("routing label: {}", warning.message));
        }
        terminal::progress("Fetching the routing labels");
        let reply = match self.target.client.label(&self.credentials, request) {
            Ok(reply) => reply,
            Err(error) => return work.failures.push(with_rerun_advice(advice::for_label_query(&error))),
        };
        for (outcome, wanted) in request.outcomes(&reply).into_iter().zip(&request.consignments) {
            let Some(routed) = reply.consignment(&outcome.key).filter(|_| outcome.answer == Answer::Labelled) else {
                work.failures.extend(for_outcome(&outcome, file));
                continue;
            };
            match work.drawing.check(routed) {
                Ok(()) => work.add(wanted, routed),
                Err(failure) => work.failures.push(with_rerun_advice(failure)),
            }
        }
        let bytes = reply.bytes().to_vec();
        work.reply = Some((reply.into_value(), bytes));
    }
}

impl Labelling<'_> {
    /// Drops labels that cannot be rendered, or whose number or pieces are wrong. Labels of other orders stay, and an
    /// outdated label stays until its replacement arrives.
    fn forget_wrong_labels(&mut self, planned: &[label::Consignment]) {
        let wrong: Vec<_> = planned.iter().filter(|wanted| !stored::has_labels(wanted, &self.labels)).collect();
        self.labels.consignments.retain(|routed| {
            self.drawing.check(routed).is_ok() && wrong.iter().all(|wanted| routed.key.as_ref() != Some(&wanted.key))
        });
    }

    fn is_answered(&self, wanted: &label::Consignment) -> bool {
        self.state.answered.contains(wanted) && self.labels.consignment(&wanted.key).is_some()
    }

    fn add(&mut self, wanted: &label::Consignment, routed: &label::RoutedConsignment) {
        self.labels.consignments.retain(|earlier| earlier.key != routed.key);
        self.labels.consignments.push(routed.clone());
        self.state.answered.retain(|earlier| earlier.key != wanted.key);
        self.state.answered.push(wanted.clone());
    }

    fn write_labels(&self) -> Result<()> {
        let [xml, pdf, zpl] = label_files();
        // Remove the PDF and ZPL first, so that they never show outdated data.
        self.folder.remove(&pdf)?;
        self.folder.remove(&zpl)?;
        if self.labels.consignments.is_empty() {
            return self.folder.remove(&xml);
        }
        let own = self.labels.to_xml().map_err(|findings| Failure::new(Exit::Rejected, findings))?;
        let whole = self.reply.as_ref().filter(|(response, _)| *response == self.labels).map(|(_, bytes)| &bytes[..]);
        self.folder.write(&xml, whole.unwrap_or(own.as_bytes()))
    }
}

/// Renders the folder's routing labels if a file is missing or an option changes it.
pub fn draw(folder: &Folder, drawing: &Drawing, output: &OutputArgs) -> Result<()> {
    draw_labels(&stored::labels(folder)?, false, folder, drawing, output)
}

/// `had_zpl` means that the earlier labels were saved as ZPL, so the new labels must be too.
fn draw_labels(
    labels: &label::Response,
    had_zpl: bool,
    folder: &Folder,
    drawing: &Drawing,
    output: &OutputArgs,
) -> Result<()> {
    let [xml, pdf, zpl] = label_files();
    if labels.consignments.is_empty() {
        return Ok(());
    }
    let is_restyled = output.dpi.is_some() || output.logo.is_some();
    let needs_pdf = !folder.has(&pdf) || is_restyled || output.paper.is_some();
    if needs_pdf {
        folder.write(&pdf, &drawing.routing(labels, Path::new(&xml))?.bytes)?;
    }
    let needs_zpl =
        if folder.has(&zpl) { is_restyled } else { had_zpl || output.zpl || folder.has(&file_name("label", 1, "zpl")) };
    if needs_zpl {
        folder.write(&zpl, &drawing.as_zpl(needs_pdf).routing(labels, Path::new(&xml))?.bytes)?;
    }
    Ok(())
}

fn label_files() -> [String; 3] {
    ["xml", "pdf", "zpl"].map(|extension| file_name(ROUTING_LABEL, 1, extension))
}

fn with_edits(plan: &Plan, asked: &[label::Consignment]) -> Vec<label::Consignment> {
    let mut planned: Vec<_> = plan.requests.iter().flat_map(|request| stored::as_saved(request).consignments).collect();
    for wanted in &mut planned {
        if stored::keep_edits(wanted, asked) {
            terminal::note(format_args!("{}: its label request uses the place as you spelt it", wanted.key));
        }
    }
    planned
}

/// The label requests to save: earlier runs' consignments for the folder's other orders, then this run's.
fn requests_for(planned: &[label::Consignment], mut asked: Vec<label::Consignment>) -> Vec<label::Request> {
    asked.retain(|earlier| planned.iter().all(|wanted| wanted.key != earlier.key));
    asked.extend_from_slice(planned);
    label::Request::split(asked)
}

/// Prints the plan's changes and warnings, and returns failures for the labels that cannot be requested.
fn explain(plan: &Plan) -> Vec<Failure> {
    for (reference, finding) in &plan.shortened {
        let name = finding.path.steps().last().map_or("", |step| step.name());
        terminal::note(format_args!(
            "{reference}: {name} is cut to {} characters on the routing label",
            finding.limit.as_deref().unwrap_or("fewer")
        ));
    }
    for (reference, finding) in &plan.warnings {
        terminal::warning(format_args!("{reference}: {}", finding.message));
    }
    plan.unlabelled.iter().flat_map(|unlabelled| check::failures(unlabelled, true)).collect()
}

fn for_outcome(outcome: &Outcome, file: &Path) -> Option<Failure> {
    let failure = advice::for_label(outcome)?;
    if !matches!(outcome.answer, Answer::Refused(_)) {
        return Some(with_rerun_advice(failure));
    }
    let (remedy, pdf) = (failure.help.clone().unwrap_or_default(), file.with_extension("pdf"));
    let (file, pdf) = (file.display(), pdf.display());
    Some(failure.help(format_args!(
        "{remedy} A booked consignment cannot change, so edit {file}. Then run the same command again, or send it with \
         `tnt label {file} -o {pdf}` and the same target and login; the parcel is booked all the same"
    )))
}

fn with_rerun_advice(failure: Failure) -> Failure {
    let help = failure
        .help
        .as_ref()
        .map_or(RERUN_ADVICE.to_owned(), |help| format!("{}; {RERUN_ADVICE}", help.trim_end_matches('.')));
    failure.help(help)
}

/// Each order's entry in the journal, with its routing label from the folder as XML.
pub fn labels_by_entry(receipt: &Receipt, folder: &Folder) -> Vec<(String, String)> {
    let labels = stored::labels(folder).unwrap_or_default();
    let of_order = |order: &tnt_transport::journal::OrderReceipt| {
        let (number, mut own) = (order.number.as_ref()?, labels.clone());
        own.consignments.retain(|routed| {
            routed.routing.as_ref().and_then(|own| own.number.as_ref()).is_some_and(|own| own.is_same_as(number))
        });
        Some((order.id.clone().filter(|_| !own.consignments.is_empty())?, own.to_xml().ok()?))
    };
    receipt.orders.iter().filter_map(of_order).collect()
}
