//! `tnt label`.

use serde::Serialize;
use tnt_bindings::label::{Answer, Outcome, Request, Response};

use crate::args::queries::LabelArgs;
use crate::drawing::Drawing;
use crate::drawing::destination::{Destination, refuse_to_overwrite};
use crate::exit::{Exit, Failure, Result};
use crate::files::write_output;
use crate::input::{Checked, Input};
use crate::login;
use crate::output::{advice, summary, terminal};
use crate::target::Target;

#[derive(Serialize)]
struct LabelsJson<'a> {
    file: Option<String>,
    consignments: Vec<OutcomeJson<'a>>,
}

#[derive(Serialize)]
struct OutcomeJson<'a> {
    key: &'a str,
    answer: &'static str,
    errors: Vec<RuleJson<'a>>,
}

#[derive(Serialize)]
struct RuleJson<'a> {
    code: Option<u32>,
    message: Option<&'a str>,
}

pub fn run(args: &LabelArgs) -> Result<Exit> {
    let read_and_send = || {
        let target = Target::open(&args.target, Some(&args.validation))?;
        let input = Input::read_text(&args.file, &args.validation.text)?;
        let checked = input.check_label(&args.validation);
        Ok(send(args, &target, &checked)
            .unwrap_or_else(|failure| summary::fail(failure, args.json, checked.findings())))
    };
    Ok(read_and_send().unwrap_or_else(|failure| summary::fail(failure, args.json, &[])))
}

fn send(args: &LabelArgs, target: &Target, checked: &Checked<'_, Request>) -> Result<Exit> {
    let destination = Destination::of(&args.drawing, &args.file)?;
    args.reply.iter().try_for_each(|reply| refuse_to_overwrite(&args.file, reply))?;
    if destination.path.is_none() && args.json {
        return Err(Failure::new(Exit::Usage, "the labels and --json cannot both go to standard output"));
    }
    let mut drawing = Drawing::for_file(&args.drawing, &destination)?;
    drawing.allows_unusable |= args.validation.agreement.allows("unprintable");
    let request = checked.accepted()?;
    let credentials = login::label_credentials(target, None)?;
    terminal::progress("Fetching the routing labels");
    let outcome = target.client.label(&credentials, request);
    let reply = outcome.map_err(|error| advice::for_label_query(&error))?;
    target.note_if_invented("its routing");
    let mut outcomes = request.outcomes(&reply);
    let mut failures: Vec<Failure> = outcomes.iter().filter_map(advice::for_label).collect();
    if let Some(path) = &args.reply {
        failures.extend(write_output(path, reply.bytes()).err().map(|error| Failure::file("write", path, error)));
    }
    let mut labels = Response::default();
    let is_wanted =
        |answer: &Answer| *answer == Answer::Labelled || (*answer == Answer::TestLabel && args.drawing.allow_unusable);
    for outcome in outcomes.iter_mut().filter(|outcome| is_wanted(&outcome.answer)) {
        let Some(routed) = reply.consignment(&outcome.key) else { continue };
        match drawing.check(routed) {
            Ok(()) => labels.consignments.push(routed.clone()),
            Err(failure) => {
                failures.push(failure);
                outcome.answer = Answer::NotAnswered;
            }
        }
    }
    let mut file = None;
    if !labels.consignments.is_empty() {
        match drawing.routing(&labels, &args.file).and_then(|drawn| destination.write(&drawn)) {
            Ok(()) => file = Some(args.drawing.output.display().to_string()),
            Err(failure) => failures.insert(0, failure),
        }
    }
    for outcome in outcomes.iter().filter(|outcome| !args.json && outcome.answer == Answer::Labelled) {
        if destination.path.is_some() { terminal::line(outcome)? } else { terminal::note(outcome) }
    }
    let line = LabelsJson { file, consignments: outcomes.iter().map(outcome_json).collect() };
    summary::conclude_query(&line, failures, args.json, checked.findings())
}

fn outcome_json(outcome: &Outcome) -> OutcomeJson<'_> {
    let (answer, rules) = match &outcome.answer {
        Answer::Labelled => ("labelled", &[][..]),
        Answer::TestLabel => ("test_label", &[][..]),
        Answer::Refused(rules) => ("refused", &rules[..]),
        Answer::Fault => ("fault", &[][..]),
        _ => ("not_answered", &[][..]),
    };
    let errors = rules.iter().map(|rule| RuleJson { code: rule.number, message: rule.description.as_deref() });
    OutcomeJson { key: &outcome.key, answer, errors: errors.collect() }
}
