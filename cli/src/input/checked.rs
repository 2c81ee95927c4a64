//! Applying the options to a request file, and validating it.

use std::collections::BTreeSet;
use std::io::IsTerminal;

use tnt_bindings::prelude::*;
use tnt_bindings::{Draft, Source, label, pricing};

use super::policy::{policy, policy_without_clock};
use super::{Input, next_weekday, system_time, tally, variable};
use crate::args::{ChoiceArgs, ShipDate, ValidationArgs};
use crate::exit::{Exit, Failure, Result};
use crate::output::{diagnostics, terminal};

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
