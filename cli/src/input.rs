//! Reading files, and turning the options into overrides and a policy.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use tnt_bindings::jiff::civil::Weekday;
use tnt_bindings::prelude::*;
use tnt_bindings::{Finding, MAX_INPUT_BYTES, Source};

use crate::args::{AgreementArgs, ShipDate, ValidationArgs, Waiver};
use crate::exit::{Exit, Failure, Result};
use crate::{diagnostics, terminal};

pub struct Input {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// A request file after validation.
pub struct Checked<'a> {
    source: Option<Source<'a>>,
    /// The request, if all of it could be read, whether or not it is valid.
    pub request: Option<Request>,
    /// The sender's local time.
    pub now: DateTime,
    pub verdict: std::result::Result<Valid<Request>, Findings>,
}

impl Input {
    /// Reads one byte more than the limit at most, which is enough for the refusal.
    pub fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        let mut read = |from: &mut dyn Read| from.take(MAX_INPUT_BYTES as u64 + 1).read_to_end(&mut bytes);
        let outcome = if path == Path::new("-") {
            read(&mut std::io::stdin())
        } else {
            File::open(path).and_then(|mut file| read(&mut file))
        };
        outcome.map_err(|error| Failure::file("read", path, error))?;
        Ok(Self { name: path.display().to_string(), bytes })
    }

    /// Reads any message, and shows what was wrong with it.
    pub fn message(&self, strict: bool) -> Result<Message> {
        let source = Source::new(&self.bytes);
        let (message, findings) = match source.as_ref().map_err(Clone::clone).and_then(Message::read) {
            Ok((message, warnings)) => ((!strict || warnings.is_empty()).then_some(message), warnings),
            Err(findings) => (None, findings.to_vec()),
        };
        terminal::write_diagnostics(&diagnostics::render(&self.name, source.as_ref().ok(), &findings));
        message.ok_or_else(|| Failure::new(Exit::Rejected, format_args!("{} has {}", self.name, tally(&findings))))
    }

    pub fn check(&self, args: &ValidationArgs) -> Result<Checked<'_>> {
        let (username, password) = (variable("TNT_USERNAME")?, variable("TNT_PASSWORD")?);
        let now = args.now.unwrap_or_else(system_time);
        let source = Source::new(&self.bytes);
        let mut request = None;
        let verdict = source.as_ref().map_err(Clone::clone).and_then(Source::read::<Request>).and_then(|mut draft| {
            username.into_iter().for_each(|username| draft.set_username(username));
            password.into_iter().for_each(|password| draft.set_password(password));
            match args.date {
                Some(ShipDate::Next) => draft.set_ship_date(next_weekday(now.date())),
                Some(ShipDate::On(date)) => draft.set_ship_date(date),
                None => {}
            }
            let respelt = if args.transliterate { draft.transliterate().len() } else { 0 };
            if respelt > 0 {
                terminal::note(format_args!("{}: respelt {respelt} value(s) in ASCII", self.name));
            }
            request = draft.value().cloned();
            draft.validate(&policy(args, now))
        });
        Ok(Checked { source: source.ok(), request, now, verdict })
    }
}

impl Checked<'_> {
    pub fn findings(&self) -> &[Finding] {
        self.verdict.as_ref().map_or_else(|findings| &findings[..], Valid::warnings)
    }

    pub fn render(&self, file: &str) -> String {
        diagnostics::render(file, self.source.as_ref(), self.findings())
    }
}

/// Such as "2 errors and 1 warning".
pub fn tally(findings: &[Finding]) -> String {
    let errors = findings.iter().filter(|finding| finding.is_error()).count();
    let counts = [(errors, "error"), (findings.len() - errors, "warning")].into_iter().filter(|&(count, _)| count > 0);
    counts
        .map(|(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" }))
        .collect::<Vec<_>>()
        .join(" and ")
}

pub fn system_time() -> DateTime {
    ZonedDateTime::now().datetime()
}

pub fn next_weekday(today: Date) -> Date {
    let mut days = std::iter::successors(today.tomorrow().ok(), |day| day.tomorrow().ok());
    days.find(|day| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday)).unwrap_or(today)
}

pub fn variable(name: &str) -> Result<Option<String>> {
    match std::env::var_os(name).filter(|value| !value.is_empty()).map(|value| value.into_string()) {
        Some(Err(_)) => Err(Failure::new(Exit::Usage, format_args!("{name} is not valid UTF-8"))),
        value => Ok(value.and_then(std::result::Result::ok)),
    }
}

fn policy(args: &ValidationArgs, now: DateTime) -> Policy {
    let policy = agreed_policy(&args.agreement).as_of(now);
    if args.strict { policy.strict() } else { policy }
}

pub fn agreed_policy(args: &AgreementArgs) -> Policy {
    let mut policy = args.allow.iter().fold(Policy::without_clock(), |policy, waiver| match *waiver {
        Waiver::Code(code) => policy.allow_code(code),
        Waiver::Rule(name) => policy.allow_rule(name),
    });
    policy = args.max_weight.into_iter().fold(policy, Policy::max_package_weight);
    policy = args.max_length.into_iter().fold(policy, Policy::max_package_length);
    policy = args.max_height.into_iter().fold(policy, Policy::max_package_height);
    args.max_width.into_iter().fold(policy, Policy::max_package_width)
}
