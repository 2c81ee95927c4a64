//! One made-up request to each service. None of them creates, books or ships anything.

use std::collections::BTreeSet;

use tnt_bindings::prelude::*;
use tnt_bindings::services::{AnyMessage, Api};
use tnt_bindings::{ServiceError, Source, label, pricing, tracking};
use tnt_transport::{Cause, CauseKind, Error, QueryError, Reply};

use crate::exit::{Exit, Failure, Result};
use crate::input::{accepted, next_weekday, variable};
use crate::login;
use crate::output::advice;
use crate::samples::Sample;
use crate::target::Target;

/// Returns what works.
type Probe = fn(&mut Doctor<'_>) -> Result<String>;

/// Shipping comes first, because its answer explains a refusal by the services that share its login.
/// A service's checks, each with its name.
pub fn probes(api: Api) -> Vec<(&'static str, Probe)> {
    match api {
        Api::Shipping => vec![("shipping", shipping)],
        Api::Label => vec![("label", routing_label)],
        Api::Pricing => vec![("pricing", prices), ("towns", towns)],
        Api::Tracking => vec![("tracking", track)],
    }
}

const ACCEPTED: &str = "the login is accepted";

pub struct Doctor<'a> {
    target: &'a Target,
    now: DateTime,
    has_shipping_login: bool,
    /// What the last reply held that the schemas do not know.
    pub unknown: Vec<String>,
}

fn shipping(doctor: &mut Doctor<'_>) -> Result<String> {
    let mut request: Request = doctor.sample(Sample::Parcel)?;
    request.login = login::login(doctor.target, None)?;
    // With no activity, TNT checks the login and does nothing.
    request.activity = Activity::builder().build();
    let request = doctor.valid(request)?;
    let client = &doctor.target.client;
    let result = client.submit(&request).and_then(|key| client.result(&key)).map_err(shipping_failure)?;
    doctor.note_unknown(&result);
    let problems = request.report(&result).problems;
    if problems.iter().any(|problem| problem.code() == Some(codes::LOGIN_REFUSED)) {
        return Err(login_refused(format_args!("TNT refused the login: {}", advice::list(&problems))));
    }
    if !problems.is_empty() {
        return Err(request_refused(advice::list(&problems)));
    }
    doctor.has_shipping_login = true;
    Ok(match doctor.unknown.is_empty() {
        true => ACCEPTED.to_owned(),
        false => "TNT took the request, but its result has unknown parts. Read them with --verbose".to_owned(),
    })
}

fn routing_label(doctor: &mut Doctor<'_>) -> Result<String> {
    let credentials = login::label_credentials(doctor.target, None)?;
    let request = doctor.valid(doctor.sample::<label::Request>(Sample::Label)?)?;
    let has_own_login = variable("TNT_LABEL_USERNAME")?.is_some();
    let reply = doctor.target.client.label(&credentials, &request).map_err(|error| match refusal_of_login(&error) {
        Some(failure) if has_own_login => failure.help(
            "check TNT_LABEL_USERNAME and TNT_LABEL_PASSWORD. If they are right, ask TNT to enable this login for the ExpressLabel web service",
        ),
        Some(failure) => failure.help(
            "ExpressLabel has its own login. Ask TNT to enable that web service, and set TNT_LABEL_USERNAME and TNT_LABEL_PASSWORD",
        ),
        None => doctor.query_failure(&error),
    })?;
    doctor.note_unknown(&reply);
    for outcome in request.outcomes(&reply) {
        match &outcome.answer {
            label::Answer::Refused(rules) => return Err(request_refused(advice::list(rules))),
            _ => advice::for_label(&outcome).map_or(Ok(()), Err)?,
        }
    }
    Ok("it made a label. ExpressLabel may not check logins, so this does not prove yours".to_owned())
}

fn prices(doctor: &mut Doctor<'_>) -> Result<String> {
    let credentials = login::credentials(doctor.target, None)?;
    let mut request: pricing::Request = doctor.sample(Sample::Price)?;
    // TNT refuses an account that does not belong to the login. With none, it gives list prices.
    request.checks.iter_mut().for_each(|check| check.account = None);
    let request = doctor.valid(request)?;
    let reply = doctor.target.client.prices(&credentials, &request).map_err(|error| doctor.query_failure(&error))?;
    doctor.note_unknown(&reply);
    let answer = request.answers(&reply).remove(0);
    if answer.is_success() {
        Ok(format!("{ACCEPTED}, and it gave {} prices", answer.quotes.len()))
    } else if answer.errors.iter().all(ServiceError::is_retryable) {
        let causes = advice::list(answer.errors.iter().map(ToString::to_string).chain(answer.failures));
        Err(service_failed(format_args!("{ACCEPTED}, but no price came. {causes}")))
    } else {
        Err(request_refused(advice::list(&answer.errors)))
    }
}

fn towns(doctor: &mut Doctor<'_>) -> Result<String> {
    let credentials = login::credentials(doctor.target, None)?;
    let request = doctor.valid(doctor.sample::<pricing::TownRequest>(Sample::Towns)?)?;
    let reply = doctor.target.client.towns(&credentials, &request).map_err(|error| doctor.query_failure(&error))?;
    doctor.note_unknown(&reply);
    match reply.towns.len() {
        0 => Err(service_failed(format_args!("{ACCEPTED}, but a large city was not found"))),
        _ => Ok(format!("{ACCEPTED}, and it found the town")),
    }
}

fn track(doctor: &mut Doctor<'_>) -> Result<String> {
    let credentials = login::credentials(doctor.target, None)?;
    let request = doctor.valid(doctor.sample::<tracking::Request>(Sample::Track)?)?;
    for page in doctor.target.client.track(&credentials, [request]).take(1) {
        let page = page.map_err(|error| doctor.query_failure(&error))?;
        doctor.note_unknown(&page);
    }
    Ok(ACCEPTED.to_owned())
}

impl<'a> Doctor<'a> {
    pub fn new(target: &'a Target, now: DateTime) -> Self {
        Self { target, now, has_shipping_login: false, unknown: Vec::new() }
    }

    fn sample<T: Element>(&self, sample: Sample) -> Result<T> {
        accepted(T::from_xml(sample.text(next_weekday(self.now.date()))), "the made-up request cannot be read")
    }

    fn valid<T: Validate>(&self, request: T) -> Result<Valid<T>> {
        accepted(
            request.validate(&Policy::at(self.now).allow_rule("no-activity").allow_rule("unused-consignment")),
            "the made-up request was not sent",
        )
    }

    fn note_unknown<T>(&mut self, reply: &Reply<T>) {
        let message = Source::new(reply.bytes()).and_then(|source| AnyMessage::read(&source));
        let paths = message.map(|(message, _)| message.unknown_parts()).unwrap_or_default();
        // Without their positions, the parts of a repeated element are listed once.
        let names = |path: &tnt_bindings::Path| -> String {
            let name =
                |step: &tnt_bindings::Step| format!("/{}{}", if step.is_attribute() { "@" } else { "" }, step.name());
            path.steps().iter().map(name).collect()
        };
        self.unknown = paths.iter().map(names).collect::<BTreeSet<_>>().into_iter().collect();
    }

    fn query_failure(&self, error: &QueryError) -> Failure {
        match (refusal_of_login(error), error) {
            (Some(failure), _) if self.has_shipping_login => failure.help(
                "Shipping accepts the same login, so TNT has not enabled it for this web service. Ask your TNT representative to enable it",
            ),
            (Some(failure), _) => login_refused(failure.message),
            (None, QueryError::Failed(cause)) => call_failed(cause),
            (None, QueryError::ServiceFailed(_)) => service_failed(error),
            (None, QueryError::Unsendable(_)) => Failure::new(Exit::Usage, error).help("check TNT_USERNAME"),
            (None, _) => request_refused(error),
        }
    }
}

fn refusal_of_login(error: &QueryError) -> Option<Failure> {
    match error {
        QueryError::LoginRefused(_) => Some(Failure::new(Exit::Rejected, error)),
        QueryError::Failed(cause) if is_forbidden(cause) => Some(Failure::new(Exit::Rejected, cause)),
        _ => None,
    }
}

fn is_forbidden(cause: &Cause) -> bool {
    matches!(cause.kind(), CauseKind::Status(401 | 403) | CauseKind::Service(codes::LOGIN_REFUSED))
}

fn shipping_failure(error: Error) -> Failure {
    match error.cause() {
        Some(cause) if is_forbidden(cause) => login_refused(cause),
        Some(cause) => call_failed(cause),
        None if error.code() == Some(codes::LOGIN_REFUSED) => login_refused(error),
        None if error.is_retryable() => service_failed(error),
        None => request_refused(error),
    }
}

/// TNT gives the same answer for a wrong password and for a login that it has not enabled.
fn login_refused(message: impl std::fmt::Display) -> Failure {
    Failure::new(Exit::Rejected, message).help(
        "check TNT_USERNAME and TNT_PASSWORD. If they are right, TNT has not enabled this login for web services; a login for its website is not enough. Ask your TNT representative to register you for ExpressConnect",
    )
}

fn request_refused(cause: impl std::fmt::Display) -> Failure {
    let failure = Failure::new(Exit::Rejected, format_args!("the made-up request was refused: {cause}"));
    if advice::is_unrecorded(&failure.message) {
        return failure.help(advice::UNRECORDED);
    }
    failure
        .help("the cause may be your login, or the made-up data. Run again with --record FILE, and show TNT that file")
}

fn service_failed(message: impl std::fmt::Display) -> Failure {
    Failure::new(Exit::Retry, message)
        .help("try again later. If it lasts, run with --record FILE, and show TNT that file")
}

fn call_failed(cause: &Cause) -> Failure {
    let failure = Failure::caused_by(Exit::Retry, cause);
    match cause.kind() {
        CauseKind::Connect | CauseKind::Tls | CauseKind::PinMismatch | CauseKind::Status(407) => {
            failure.help("see the connection check")
        }
        CauseKind::Status(300..=499) | CauseKind::Unreadable if cause.retry_after().is_none() => failure
            .help("check that the URL is TNT's, and that no proxy answers in its place. --verbose shows the reply"),
        _ => service_failed(failure.message),
    }
}
