//! Shipping's protocol: parses a payload, and builds the reply.

mod activities;
mod documents;

use std::collections::HashMap;

use tnt_bindings::prelude::*;
use tnt_bindings::{Draft, Finding, Source};

use crate::fault::{Fault, Step};
use crate::store::{Store, Submission};

const FAILED: &str = "The sandbox could not complete this call";

#[derive(Clone, Copy)]
pub(crate) enum Call<'a> {
    Submit(&'a str),
    Result(&'a str),
    Document(DocumentKind, &'a str),
}

impl<'a> Call<'a> {
    pub(crate) fn parse(payload: &'a str) -> Self {
        let Some((what, key)) = payload.strip_prefix("GET_").and_then(|rest| rest.split_once(':')) else {
            return Self::Submit(payload);
        };
        match DocumentKind::ALL.iter().find(|kind| kind.as_str().to_ascii_uppercase() == what) {
            Some(&kind) => Self::Document(kind, key),
            None if what == "RESULT" => Self::Result(key),
            None => Self::Submit(payload),
        }
    }

    pub(crate) fn step(self) -> Step {
        match self {
            Self::Submit(_) => Step::Submit,
            Self::Result(_) => Step::Result,
            Self::Document(kind, _) => Step::Document(kind),
        }
    }
}

/// The reply's text; `None` is HTTP 500.
pub(crate) fn answer(call: Call<'_>, fault: Option<Fault>, now: DateTime, store: &mut Store) -> Option<String> {
    let text = match call {
        _ if matches!(fault, Some(Fault::DropBefore | Fault::NoData)) => no_data(),
        Call::Submit(xml) if xml.trim().is_empty() => no_data(),
        Call::Submit(xml) => submit(xml, fault, now, store),
        Call::Result(key) => {
            store.submission(key, now).map_or_else(no_data, |submission| Some(submission.result.clone()))
        }
        Call::Document(kind, key) => {
            store.submission(key, now).and_then(|submission| submission.documents.get(&kind).cloned())
        }
    };
    match fault {
        Some(Fault::StorageError) => runtime_error(FAILED, Some("Error persisting the request.")),
        _ => text,
    }
}

fn submit(xml: &str, fault: Option<Fault>, now: DateTime, store: &mut Store) -> Option<String> {
    let (request, findings) = read_and_validate(xml, now, store.agreement.as_ref());
    let submission = match (request, findings.iter().find(|finding| finding.breaks_schema)) {
        (Some(request), _) if !store.accepts(&request.login.username, request.login.password.expose()) => {
            return refused_login();
        }
        (_, Some(finding)) => parse_error(&finding.message, finding.location.map(|place| (place.line, place.column)))?,
        // Our reader accepts text before the declaration, and also JSON, so refuse them here.
        _ if !xml.starts_with('<') && (xml.contains("<?xml") || !xml.trim_start().starts_with('<')) => {
            parse_error("the payload must be XML, with nothing before its declaration", Some((1, 1)))?
        }
        (request, None) => activities::perform(request.as_ref(), &findings, fault, now, store).ok()?,
    };
    Some(format!("COMPLETE:{}", store.keep(submission, now)))
}

/// Returns the request if it can be read completely, and every error that TNT would report.
fn read_and_validate(xml: &str, now: DateTime, agreement: Option<&Policy>) -> (Option<Request>, Vec<Finding>) {
    let outcome = Source::new(xml.as_bytes()).and_then(|source| {
        let draft = source.read::<Request>()?;
        let request = draft.value().cloned();
        // TNT refuses the mistakes that our reader corrects.
        let mut findings: Vec<_> =
            draft.findings().iter().filter(|finding| !finding.is_error() && finding.code.is_some()).cloned().collect();
        let errors = |draft: Draft<'_, Request>, policy: Policy| {
            draft.validate(&policy.as_tnt()).err().into_iter().flatten().filter(Finding::is_error)
        };
        let standard = errors(draft, Policy::at(now));
        match agreement {
            None => findings.extend(standard),
            Some(agreement) => {
                findings.extend(standard.filter(|finding| finding.code.is_none()));
                findings.extend(
                    errors(source.read()?, agreement.clone().as_of(now)).filter(|finding| finding.code.is_some()),
                );
            }
        }
        Ok((request, findings))
    });
    outcome.unwrap_or_else(|fatal| (None, fatal.into_iter().collect()))
}

fn parse_error(reason: &str, place: Option<(usize, usize)>) -> Option<Submission> {
    let (line, column) =
        place.and_then(|(line, column)| Some((line.try_into().ok()?, column.try_into().ok()?))).unzip();
    let error = ParseError::builder().reason(reason).maybe_line(line).maybe_column(column).build();
    Some(Submission { result: error.to_xml().ok()?, documents: HashMap::new() })
}

/// Refuses a call at once. Only the refusal of a submit may tell the client that nothing was created.
pub(crate) fn refusal(step: Step, reason: &str) -> Option<String> {
    match step {
        Step::Submit => parse_error(reason, None).map(|submission| submission.result),
        _ => runtime_error(reason, None),
    }
}

fn no_data() -> Option<String> {
    runtime_error("No data received at the sandbox's gateway", None)
}

/// TNT nests this reason as unescaped markup, which an XML writer cannot produce.
fn refused_login() -> Option<String> {
    let nested = "Unexpected text: \"?><runtime_error><error_reason>login details not recognised</error_reason></runtime_error>\"";
    Some(runtime_error(FAILED, Some("NESTED"))?.replace("NESTED", nested))
}

fn runtime_error(reason: &str, detail: Option<&str>) -> Option<String> {
    RuntimeError::builder().reason(reason).maybe_source_text(detail).build().to_xml().ok()
}
