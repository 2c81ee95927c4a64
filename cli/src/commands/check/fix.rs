//! `tnt check --fix`.

use std::io::Write;

use tnt_bindings::prelude::*;
use tnt_bindings::services::Api;
use tnt_bindings::{Draft, Source, label, pricing, tracking};

use crate::args::CheckArgs;
use crate::exit::{Exit, Failure, Result};
use crate::input::{Input, ship_date, system_time, tally};
use crate::output::{diagnostics, terminal};

/// The corrections of reading that drop something.
const LOSSY_CORRECTIONS: [&str; 2] = ["left-out", "time-zone"];

pub fn run(args: &CheckArgs) -> Result<Exit> {
    let [path] = &args.files[..] else {
        return Err(Failure::new(Exit::Usage, "--fix prints one request, so give one file"));
    };
    let input = Input::read_text(path, &args.validation.text)?;
    if input.bytes.is_empty() {
        let failure = Failure::new(Exit::Rejected, format_args!("{} is empty", input.name));
        return Err(failure.help("do not send the output to the same file, because the shell empties it first"));
    }
    let fixed = Input::of_text("the fixed request", fixed_text(&input, args)?);
    let verdict = super::validate(&fixed, args)?;
    print(&fixed.bytes)?;
    let findings = verdict.as_ref().unwrap_or_else(|findings| findings);
    diagnostics::show(&fixed.name, fixed.source().ok().as_ref(), findings);
    terminal::note(super::conclusion(&fixed.name, &verdict));
    Ok(if verdict.is_ok() { Exit::Done } else { Exit::Rejected })
}

fn fixed_text(input: &Input, args: &CheckArgs) -> Result<String> {
    match input.api() {
        Api::Label => fix_as::<label::Request>(input, args, |_| {}, |draft, date| draft.set_ship_date(date)),
        Api::Pricing if input.reads_as::<pricing::TownRequest>() => {
            fix_as::<pricing::TownRequest>(input, args, |_| {}, |_, _| {})
        }
        Api::Pricing => fix_as::<pricing::Request>(input, args, |_| {}, |draft, date| draft.set_ship_date(date)),
        Api::Tracking => fix_as::<tracking::Request>(input, args, |_| {}, |_, _| {}),
        Api::Shipping => {
            fix_as::<Request>(input, args, leave_missing_login_empty, |draft, date| draft.set_ship_date(date))
        }
    }
}

/// Of the options, only the date reaches the output, since the file may have a placeholder for it. The login from
/// the environment never does.
fn fix_as<T: Validate + Clone + PartialEq>(
    input: &Input,
    args: &CheckArgs,
    complete: fn(&mut Draft<'_, T>),
    set_date: fn(&mut Draft<'_, T>, Date),
) -> Result<String> {
    let source = input.source().map_err(|findings| unreadable(input, None, &findings))?;
    let mut draft = source.read::<T>().map_err(|findings| unreadable(input, Some(&source), &findings))?;
    complete(&mut draft);
    let before = draft.value().cloned();
    let date = ship_date(&args.validation, args.validation.now.unwrap_or_else(system_time));
    if let Some(date) = date {
        set_date(&mut draft, date);
    }
    let new_date = date.filter(|_| before.as_ref() != draft.value());
    let fixes = draft.fix();
    let is_lossless = draft.findings().iter().all(|finding| !LOSSY_CORRECTIONS.contains(&finding.rule));
    let Some(request) = draft.value().filter(|_| is_lossless) else {
        return Err(unreadable(input, Some(&source), draft.findings()));
    };
    new_date.iter().for_each(|date| terminal::fixed(format_args!("the ship date is now {date}, as --date says")));
    for correction in draft.findings() {
        terminal::fixed(format_args!("{}: {}", correction.place(), correction.message));
    }
    for fix in &fixes {
        let place = if source.is_json() { fix.field.clone() } else { fix.path.to_string() };
        terminal::fixed(format_args!("{place}: {:?} became {:?}", fix.before, fix.after));
    }
    if !source.is_json() && source.expose_text().contains("<!--") {
        terminal::note("the output does not keep the file's comments");
    }
    let text = if source.is_json() { request.to_json() } else { request.to_xml_pretty() };
    text.map_err(|findings| Failure::new(Exit::Rejected, findings))
}

/// A file may leave its login to the environment.
fn leave_missing_login_empty(draft: &mut Draft<'_, Request>) {
    let lacks = |name: &str| {
        let is_it = |finding: &Finding| {
            ["/ESHIPPER/LOGIN", &format!("/ESHIPPER/LOGIN/{name}")].contains(&&*finding.path.to_string())
        };
        draft.findings().iter().any(|finding| finding.rule == "missing-value" && is_it(finding))
    };
    let (lacks_username, lacks_password) = (lacks("COMPANY"), lacks("PASSWORD"));
    if lacks_username {
        draft.set_username("");
    }
    if lacks_password {
        draft.set_password("");
    }
}

fn unreadable(input: &Input, source: Option<&Source<'_>>, findings: &[Finding]) -> Failure {
    diagnostics::show(&input.name, source, findings);
    let failure = Failure::new(Exit::Rejected, format_args!("{} has {}", input.name, tally(findings)));
    failure.help("nothing was printed, because a part of the request is missing or cannot be kept. Correct it first")
}

/// A file must get the request byte for byte. Only a terminal is shown control characters as escapes.
fn print(bytes: &[u8]) -> Result<()> {
    let mut out = std::io::stdout();
    if std::io::IsTerminal::is_terminal(&out) {
        return String::from_utf8_lossy(bytes).lines().try_for_each(terminal::line);
    }
    let written = out.write_all(bytes).and_then(|()| out.flush());
    written.map_err(|error| Failure::new(Exit::Usage, format_args!("cannot write the output: {error}")))
}
