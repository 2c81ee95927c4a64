//! The commands that `tnt sandbox --commands` reads.

use tnt_bindings::services::Api;
use tnt_bindings::shipping::DocumentKind;
use tnt_sandbox::{Fault, Sandbox, Step};

use crate::args::{local_time, seconds};
use crate::exit;
use crate::output::{advice, terminal};

type Result<T> = std::result::Result<T, String>;

/// The documents are steps too, under their own names. The other names are the kinds that a recording has.
/// The steps of a service, each with its name.
fn steps(api: Api) -> Vec<(&'static str, Step)> {
    match api {
        Api::Shipping => vec![("connect", Step::Connect), ("submit", Step::Submit), ("result", Step::Result)],
        Api::Label => vec![("routing-label", Step::Label)],
        Api::Pricing => vec![("prices", Step::Price), ("towns", Step::Towns)],
        Api::Tracking => vec![("track", Step::Track)],
    }
}

/// Those that take no argument.
const FAULTS: [(&str, Fault); 11] = [
    ("drop-before", Fault::DropBefore),
    ("drop-after", Fault::DropAfter),
    ("truncate", Fault::Truncate),
    ("http-500", Fault::Http500),
    ("html-page", Fault::HtmlPage),
    ("no-data", Fault::NoData),
    ("storage-error", Fault::StorageError),
    ("fail-book", Fault::FailBook),
    ("fail-ship", Fault::FailShip),
    ("service-failure", Fault::ServiceFailure),
    ("test-label", Fault::TestLabel),
];

/// Answers each line of standard input with one of standard output.
pub fn take_commands(sandbox: &Sandbox, is_replay: bool) -> exit::Result<()> {
    for line in std::io::stdin().lines().map_while(std::io::Result::ok) {
        let outcome = obey(sandbox, line.trim(), is_replay);
        terminal::line(outcome.map_or_else(|cause| format!("error: {cause}"), |()| "ok".to_owned()))?;
    }
    Ok(())
}

fn obey(sandbox: &Sandbox, line: &str, is_replay: bool) -> Result<()> {
    let if_shipped =
        |is_shipped: bool| is_shipped.then_some(()).ok_or("no consignment with this number has been shipped".into());
    let (verb, argument) = line.split_once(' ').unwrap_or((line, ""));
    let argument = argument.trim().to_ascii_uppercase();
    match verb {
        "deliver" => if_shipped(sandbox.deliver(&argument)),
        "delay" => if_shipped(sandbox.delay(&argument)),
        "now" => local_time(&argument).map(|now| sandbox.set_time(now)).map_err(Into::into),
        "inject" => inject(sandbox, &argument.to_ascii_lowercase(), is_replay),
        _ => Err("say `deliver NUMBER`, `delay NUMBER`, `now TIME` or `inject STEP FAULT`".to_owned()),
    }
}

fn inject(sandbox: &Sandbox, arguments: &str, is_replay: bool) -> Result<()> {
    let words: Vec<&str> = arguments.split_whitespace().collect();
    let (step_name, fault_words) = words.split_first().unwrap_or((&"", &[]));
    let (step, fault) = (step(step_name)?, fault(fault_words)?);
    // A fault that does nothing would let a test pass without meeting it.
    if !has_effect(step, fault, is_replay) {
        let place = if is_replay { " while a recording is replayed" } else { "" };
        return Err(format!("{} has no effect at {step_name}{place}", fault_words[0]));
    }
    sandbox.inject(step, fault);
    Ok(())
}

fn step(name: &str) -> Result<Step> {
    let documents = DocumentKind::ALL.iter().map(|&kind| (kind.as_str(), Step::Document(kind)));
    let steps: Vec<(&str, Step)> = Api::ALL.iter().copied().flat_map(steps).chain(documents).collect();
    let found = steps.iter().find(|(known, _)| *known == name).map(|&(_, step)| step);
    found.ok_or_else(|| format!("the steps are {}", advice::list(steps.iter().map(|(name, _)| name))))
}

fn fault(words: &[&str]) -> Result<Fault> {
    let unknown = || {
        format!("the faults are {}, `stall SECONDS` and `broken-rule CODE`", advice::list(FAULTS.map(|(name, _)| name)))
    };
    match words {
        ["stall", time] => Ok(Fault::Stall(seconds(time)?)),
        ["broken-rule", code] => code.trim_start_matches('p').parse().map(Fault::BrokenRule).map_err(|_| unknown()),
        [name] => FAULTS.iter().find(|(known, _)| known == name).map(|&(_, fault)| fault).ok_or_else(unknown),
        _ => Err(unknown()),
    }
}

fn has_effect(step: Step, fault: Fault, is_replay: bool) -> bool {
    let is_query = !matches!(step, Step::Connect | Step::Submit | Step::Result | Step::Document(_));
    match fault {
        Fault::DropBefore | Fault::DropAfter | Fault::Stall(_) => true,
        _ if step == Step::Connect => false,
        Fault::Truncate | Fault::Http500 | Fault::HtmlPage => true,
        _ if is_replay => false,
        Fault::FailBook | Fault::FailShip => step == Step::Submit,
        Fault::BrokenRule(_) | Fault::ServiceFailure => is_query,
        Fault::TestLabel => step == Step::Label,
        _ => true,
    }
}
