//! `tnt doctor`.

mod connection;
mod services;

use serde::Serialize;
use tnt_bindings::services::Api;
use tnt_transport::CauseKind;

use self::services::Doctor;
use crate::args::DoctorArgs;
use crate::exit::{Exit, Failure, Result};
use crate::input::system_time;
use crate::output::{summary, terminal};
use crate::target::Target;

/// What one check found.
struct Check {
    name: &'static str,
    /// What works, or what failed.
    outcome: Result<String>,
    /// Lines to show beneath it.
    details: Vec<String>,
    /// The places in TNT's reply that our schemas do not know.
    unknown: Vec<String>,
}

#[derive(Serialize)]
struct DoctorJson<'a> {
    exit: u8,
    checks: Vec<CheckJson<'a>>,
    proxy: Option<&'a str>,
    certificates: Vec<connection::CertificateJson<'a>>,
}

#[derive(Serialize)]
struct CheckJson<'a> {
    name: &'a str,
    ok: bool,
    message: String,
    unknown: &'a [String],
}

pub fn run(args: &DoctorArgs) -> Result<Exit> {
    Ok(examine(args).unwrap_or_else(|failure| summary::fail(failure, args.json, &[])))
}

fn examine(args: &DoctorArgs) -> Result<Exit> {
    // A retry would hide a failure that the user wants to see.
    let target = Target::open_with(&args.target, args.now, None, |builder| builder.retries(0))?;
    terminal::progress("Connecting");
    let found = target.client.check_connection();
    let mut checks = vec![connection::check(&found)];
    let mut doctor = Doctor::new(&target, args.now.unwrap_or_else(system_time));
    let has_timed_out = found.failure.as_ref().is_some_and(|cause| cause.kind() == CauseKind::Timeout);
    for (name, probe) in Api::ALL.iter().copied().flat_map(services::probes) {
        let mut check = Check::new(name, Err(Failure::new(Exit::Retry, "not tried, because the connection timed out")));
        if !has_timed_out {
            terminal::progress(format_args!("Checking {name}"));
            check.outcome = probe(&mut doctor);
            check.unknown = std::mem::take(&mut doctor.unknown);
        }
        checks.push(check);
    }
    let failures: Vec<Exit> = checks.iter().filter_map(|check| Some(check.outcome.as_ref().err()?.exit)).collect();
    let exit = [Exit::Rejected, Exit::Retry, Exit::Usage].into_iter().find(|exit| failures.contains(exit));
    let exit = exit.unwrap_or(Exit::Done);
    if args.json {
        terminal::json_line(&DoctorJson {
            exit: exit as u8,
            checks: checks.iter().map(Check::json).collect(),
            proxy: found.proxy.as_deref(),
            certificates: found.certificates.iter().map(connection::json).collect(),
        })?;
    } else {
        checks.iter().try_for_each(Check::print)?;
    }
    target.note_if_invented("its answers and says nothing about your login at TNT");
    Ok(exit)
}

impl Check {
    fn new(name: &'static str, outcome: Result<String>) -> Self {
        Self { name, outcome, details: Vec::new(), unknown: Vec::new() }
    }

    fn print(&self) -> Result<()> {
        let (state, message, next) = match &self.outcome {
            Ok(message) => ("ok", message, None),
            Err(failure) => ("FAILED", &failure.message, failure.help.as_ref()),
        };
        terminal::line(format_args!("{state:6}  {:10}  {message}", self.name))?;
        let next = next.map(|next| format!("next: {next}"));
        let unknown = self.unknown.iter().map(|path| format!("not in our schemas: {path}"));
        let mut lines = next.into_iter().chain(self.details.iter().cloned()).chain(unknown);
        lines.try_for_each(|line| terminal::line(format_args!("{:20}{line}", "")))
    }

    /// Its message says all that the text does.
    fn json(&self) -> CheckJson<'_> {
        let mut parts = match &self.outcome {
            Ok(message) => vec![message.clone()],
            Err(failure) => [failure.message.clone()]
                .into_iter()
                .chain(failure.help.iter().map(|next| format!("Next: {next}")))
                .collect(),
        };
        parts.extend(self.details.iter().cloned());
        parts.extend((!self.unknown.is_empty()).then(|| format!("Not in our schemas: {}", self.unknown.join(", "))));
        CheckJson { name: self.name, ok: self.outcome.is_ok(), message: parts.join(". "), unknown: &self.unknown }
    }
}
