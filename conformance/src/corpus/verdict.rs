//! Compares TNT's verdict on a request with our validation of it.

use tnt_bindings::jiff::tz::TimeZone;
use tnt_bindings::services::{AnyMessage, Api};
use tnt_bindings::{
    Checked, Code, Explanation, Finding, Policy, ServiceError, Source, label, pricing, shipping, tracking,
};
use tnt_sandbox::RecordedCall;

/// TNT's errors about a request. With none, TNT accepted it.
pub(super) struct Verdict(Vec<TntError>);

struct TntError {
    code: Option<Code>,
    explanation: Option<&'static Explanation>,
    text: String,
}

impl Verdict {
    /// For HTTP 406, which has no code.
    pub(super) fn unreadable(reason: &str) -> Self {
        Self(vec![TntError { code: None, explanation: None, text: reason.to_owned() }])
    }

    /// `None` if the reply does not judge the request, as when TNT itself failed.
    pub(super) fn of(reply: &AnyMessage) -> Option<Self> {
        let mut errors = Vec::new();
        let mut add = |error: &dyn ServiceError| {
            errors.push(TntError { code: error.code(), explanation: error.explanation(), text: error.text() });
        };
        match reply {
            AnyMessage::Shipping(shipping::Message::Result(result)) => {
                result.all_errors().iter().for_each(|error| add(error));
            }
            AnyMessage::Shipping(shipping::Message::ParseError(error)) => add(error),
            AnyMessage::Label(label::Message::Response(response)) if response.faults.is_empty() => {
                response.broken_rules.iter().for_each(|error| add(error));
            }
            AnyMessage::Pricing(pricing::Message::Response(response)) => {
                let listed = response.errors.clone().unwrap_or_default();
                if !listed.runtime_errors.is_empty() {
                    return None;
                }
                listed.parse_errors.iter().for_each(|error| add(error));
                listed.broken_rules.iter().filter(|rule| rule.is_error()).for_each(|error| add(error));
            }
            AnyMessage::Pricing(pricing::Message::TownResponse(_)) => {}
            AnyMessage::Tracking(tracking::Message::Response(response)) => {
                response.all_errors().iter().for_each(|error| add(error));
            }
            AnyMessage::Shipping(_) | AnyMessage::Label(_) | AnyMessage::Pricing(_) | AnyMessage::Tracking(_) => {
                return None;
            }
        }
        Some(Self(errors))
    }
}

pub(super) fn disagreements(request: &RecordedCall, Verdict(errors): &Verdict) -> Vec<String> {
    // The sender's own clock is not recorded. So a rule about dates can explain a refusal, but is not held against TNT.
    let undated = findings(request, &Policy::without_clock().as_tnt());
    let dated = findings(request, &Policy::at(TimeZone::system().to_datetime(request.started)).as_tnt());
    if errors.is_empty() {
        let ours = undated.iter().filter(|finding| finding.is_error());
        return ours.map(|finding| format!("TNT accepted the request, but we report {finding}")).collect();
    }
    let is_foreseen = |error: &&TntError| match error.explanation.map(|explanation| explanation.checked) {
        Some(Checked::OnlyByTnt(_)) => true,
        Some(Checked::LocallyAs(ours)) => dated.iter().any(|finding| finding.code == Some(ours)),
        _ if error.code.is_some() => dated.iter().any(|finding| finding.code == error.code),
        _ => dated.iter().any(Finding::is_error),
    };
    let describe = |error: &TntError| {
        let code = error.code.map(|code| format!(" {code}")).unwrap_or_default();
        format!("TNT reports error{code} ({}), but our validation does not", error.text)
    };
    errors.iter().filter(|error| !is_foreseen(error)).map(describe).collect()
}

fn findings(request: &RecordedCall, policy: &Policy) -> Vec<Finding> {
    let checked = Source::new(request.payload.as_bytes()).and_then(|source| Api::of(&source)?.check(&source, policy));
    checked.unwrap_or_else(|findings| findings.to_vec())
}
