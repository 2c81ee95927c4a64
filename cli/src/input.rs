//! Reading files, and turning the options into overrides and a policy.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{IsTerminal, Read};
use std::path::Path;

use tnt_bindings::jiff::civil::Weekday;
use tnt_bindings::prelude::*;
use tnt_bindings::services::{AnyMessage, Api};
use tnt_bindings::{Draft, Encoding, MAX_INPUT_BYTES, Source, label, pricing};

use crate::args::{AgreementArgs, ChoiceArgs, ShipDate, TextArgs, ValidationArgs, Waiver};
use crate::exit::{Exit, Failure, Result};
use crate::output::{diagnostics, terminal};

pub struct Input {
    pub name: String,
    pub bytes: Vec<u8>,
    encoding: Option<Encoding>,
}

/// A request file after validation.
pub struct Checked<'a, T = Request> {
    name: &'a str,
    source: Option<Source<'a>>,
    /// The request if it could be read completely, even if it is not valid.
    pub request: Option<T>,
    /// The rules by which reading corrected the file.
    corrections: BTreeSet<&'static str>,
    /// The sender's local time.
    pub now: DateTime,
    pub verdict: std::result::Result<Valid<T>, Findings>,
}

impl Input {
    /// Reads at most one byte more than the limit, which is enough to detect an input that is too large.
    pub fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        let mut read = |from: &mut dyn Read| from.take(MAX_INPUT_BYTES as u64 + 1).read_to_end(&mut bytes);
        let outcome = if path == Path::new("-") {
            read(&mut std::io::stdin())
        } else {
            File::open(path).and_then(|mut file| read(&mut file))
        };
        outcome.map_err(|error| Failure::file("read", path, error))?;
        Ok(Self { name: path.display().to_string(), bytes, encoding: None })
    }

    pub fn read_text(path: &Path, args: &TextArgs) -> Result<Self> {
        Ok(Self { encoding: args.encoding, ..Self::read(path)? })
    }

    pub fn of_text(name: &str, text: String) -> Self {
        Self { name: name.to_owned(), bytes: text.into_bytes(), encoding: None }
    }

    pub fn source(&self) -> std::result::Result<Source<'_>, Findings> {
        Source::with_encoding(&self.bytes, self.encoding)
    }

    /// Reads a message of any service, and prints its findings.
    pub fn message(&self, strict: bool) -> Result<AnyMessage> {
        let source = self.source();
        let (message, findings) = match source.as_ref().map_err(Clone::clone).and_then(AnyMessage::read) {
            Ok((message, warnings)) => ((!strict || warnings.is_empty()).then_some(message), warnings),
            Err(findings) => (None, findings.into_iter().collect()),
        };
        diagnostics::show(&self.name, source.as_ref().ok(), &findings);
        message.ok_or_else(|| Failure::new(Exit::Rejected, format_args!("{} has {}", self.name, tally(&findings))))
    }

    /// The service that the message belongs to. An unrecognised message counts as Shipping's, and Shipping's reader
    /// then reports the error.
    pub fn api(&self) -> Api {
        self.source().and_then(|source| Api::of(&source)).unwrap_or(Api::Shipping)
    }

    pub fn reads_as<T: Validate>(&self) -> bool {
        self.source().is_ok_and(|source| source.read::<T>().is_ok())
    }

    pub fn check(&self, args: &ValidationArgs, choice: &ChoiceArgs, group: Option<&GroupCode>) -> Result<Checked<'_>> {
        let (supply, mut is_group_unused) = (supply(choice)?, false);
        let checked = self.check_as::<Request>(args, |draft, date| {
            supply(draft, date);
            is_group_unused = group.is_some_and(|code| !draft.set_group_code(code));
        });
        let is_new = |request: &Request| request.batch.consignments.iter().any(|listed| listed.details().is_some());
        if choice.is_given() && checked.request.as_ref().is_some_and(|request| !is_new(request)) {
            let message = format!("--service and --option do not apply to {}, which has no new consignment", self.name);
            return Err(Failure::new(Exit::Usage, message));
        }
        if is_group_unused && checked.request.is_some() {
            let message = format!("--group does not apply to {}, which creates nothing and names no group", self.name);
            return Err(Failure::new(Exit::Usage, message).help("to book a group, start from `tnt sample close-group`"));
        }
        Ok(checked)
    }

    /// Reads a Shipping request only to price it, and prints the findings that affect the price.
    pub fn read_for_pricing(
        &self,
        args: &ValidationArgs,
        choice: &ChoiceArgs,
    ) -> Result<(Option<Request>, Vec<Finding>)> {
        let (supply, now) = (supply(choice)?, args.now.unwrap_or_else(system_time));
        let source = self.source();
        let read = source.as_ref().map_err(Clone::clone).and_then(Source::read::<Request>).and_then(|mut draft| {
            self.adjust(&mut draft, args, now, supply);
            draft.for_pricing(&policy(args, now))
        });
        let (request, findings) =
            read.map_or_else(|findings| (None, findings.to_vec()), |(request, findings)| (Some(request), findings));
        diagnostics::show(&self.name, source.as_ref().ok(), &findings);
        Ok((request, findings))
    }

    pub fn check_label(&self, args: &ValidationArgs) -> Checked<'_, label::Request> {
        self.check_as::<label::Request>(args, |draft, date| date.into_iter().for_each(|date| draft.set_ship_date(date)))
    }

    pub fn check_prices(&self, args: &ValidationArgs) -> Checked<'_, pricing::Request> {
        self.check_as::<pricing::Request>(args, |draft, date| {
            date.into_iter().for_each(|date| draft.set_ship_date(date))
        })
    }

    /// `supply` adds the values that come from outside the file. It receives the ship date if an option sets one.
    fn check_as<T: Validate + Clone>(
        &self,
        args: &ValidationArgs,
        supply: impl FnOnce(&mut Draft<'_, T>, Option<Date>),
    ) -> Checked<'_, T> {
        let now = args.now.unwrap_or_else(system_time);
        let source = self.source();
        let (mut request, mut corrections) = (None, BTreeSet::new());
        let verdict = source.as_ref().map_err(Clone::clone).and_then(Source::read::<T>).and_then(|mut draft| {
            self.adjust(&mut draft, args, now, supply);
            request = draft.value().cloned();
            corrections.extend(draft.findings().iter().map(|finding| finding.rule));
            draft.validate(&policy(args, now))
        });
        Checked { name: &self.name, source: source.ok(), request, corrections, now, verdict }
    }

    /// Applies the options.
    fn adjust<T: Validate + Clone>(
        &self,
        draft: &mut Draft<'_, T>,
        args: &ValidationArgs,
        now: DateTime,
        supply: impl FnOnce(&mut Draft<'_, T>, Option<Date>),
    ) {
        supply(draft, ship_date(args, now));
        let changes = if args.transliterate { draft.convert_to_ascii() } else { Vec::new() };
        if !changes.is_empty() {
            terminal::note(format_args!("{}: converted {} value(s) to ASCII", self.name, changes.len()));
            changes.iter().for_each(terminal::fixed);
        }
    }
}

impl ChoiceArgs {
    pub fn is_given(&self) -> bool {
        self.service.is_some() || !self.options.is_empty()
    }
}

/// Puts the login from the environment, the date, the service and the options into a Shipping request.
fn supply(choice: &ChoiceArgs) -> Result<impl FnOnce(&mut Draft<'_, Request>, Option<Date>)> {
    let (username, password) = (variable("TNT_USERNAME")?, variable("TNT_PASSWORD")?);
    Ok(move |draft: &mut Draft<'_, Request>, date: Option<Date>| {
        username.into_iter().for_each(|username| draft.set_username(username));
        password.into_iter().for_each(|password| draft.set_password(password));
        date.into_iter().for_each(|date| draft.set_ship_date(date));
        choice.service.iter().for_each(|service| draft.set_service(service));
        draft.add_options(&choice.options);
        draft.order_papers_for_dangerous_goods();
    })
}

/// The date that `--date` asks for.
pub fn ship_date(args: &ValidationArgs, now: DateTime) -> Option<Date> {
    args.date.map(|date| if let ShipDate::On(date) = date { date } else { next_weekday(now.date()) })
}

impl Checked<'_> {
    /// The request, if only the passing of time has made it invalid.
    pub fn without_clock(&self, args: &ValidationArgs) -> Option<Valid<Request>> {
        // Only the file shows a correction, so validating the request again would not find it.
        let is_corrected = self.findings().iter().any(|finding| self.corrections.contains(finding.rule));
        if args.strict && is_corrected {
            return None;
        }
        self.request.clone()?.validate(&policy_without_clock(args)).ok()
    }
}

impl<T> Checked<'_, T> {
    pub fn findings(&self) -> &[Finding] {
        self.verdict.as_ref().map_or_else(|findings| &findings[..], Valid::warnings)
    }

    /// The findings, as standard error will show them.
    pub fn render(&self) -> String {
        diagnostics::each(self.name, self.source.as_ref(), self.findings(), std::io::stderr().is_terminal()).collect()
    }

    pub fn show(&self, findings: &[Finding]) {
        diagnostics::show(self.name, self.source.as_ref(), findings);
    }

    /// Prints the findings, and returns the request if it is valid.
    pub fn accepted(&self) -> Result<&Valid<T>> {
        let Ok(valid) = &self.verdict else { return Err(self.refusal()) };
        self.show(self.findings());
        Ok(valid)
    }

    /// Prints the findings, and returns the failure for a request that is not valid.
    pub fn refusal(&self) -> Failure {
        self.show(self.findings());
        Failure::new(Exit::Rejected, format_args!("{} has {}, so nothing was sent", self.name, tally(self.findings())))
    }

    /// The warnings, or all findings if the request is not valid.
    pub fn into_findings(self) -> std::result::Result<Vec<Finding>, Findings> {
        self.verdict.map(|valid| valid.warnings().to_vec())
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

/// Turns findings into one failure, for a request that was built from arguments or from another request.
pub fn accepted<T>(verdict: std::result::Result<T, Findings>, what: &str) -> Result<T> {
    verdict.map_err(|findings| {
        let causes: Vec<String> = findings.iter().map(|finding| finding.message.clone()).collect();
        Failure::new(Exit::Rejected, format_args!("{what}: {}", causes.join(". ")))
    })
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

pub fn policy(args: &ValidationArgs, now: DateTime) -> Policy {
    policy_without_clock(args).as_of(now)
}

/// `--strict` is left to the caller, because a label repeats warnings that Shipping has given.
pub fn label_policy(args: &ValidationArgs, now: DateTime) -> Policy {
    ruled_policy(args).as_of(now)
}

fn ruled_policy(args: &ValidationArgs) -> Policy {
    args.deny.iter().copied().fold(agreed_policy(&args.agreement), Policy::deny_rule)
}

fn policy_without_clock(args: &ValidationArgs) -> Policy {
    let policy = ruled_policy(args);
    if args.strict { policy.strict() } else { policy }
}

pub fn agreed_policy(args: &AgreementArgs) -> Policy {
    let mut policy = args.allow.iter().fold(Policy::without_clock(), |policy, waiver| match waiver {
        Waiver::Codes(codes) => codes.iter().copied().fold(policy, Policy::allow_code),
        Waiver::Rule(name) => policy.allow_rule(*name),
    });
    policy = args.max_weight.into_iter().fold(policy, Policy::max_package_weight);
    policy = args.max_length.into_iter().fold(policy, Policy::max_package_length);
    policy = args.max_height.into_iter().fold(policy, Policy::max_package_height);
    args.max_width.into_iter().fold(policy, Policy::max_package_width)
}
