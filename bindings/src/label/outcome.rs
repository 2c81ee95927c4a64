//! Compares a reply with its request.

use std::fmt;

use super::generated::codes::FAMILY;
use super::{BrokenRule, Pieces, RenderInstruction, Rendered, Request, Response, RoutedConsignment};
use crate::runtime::code::Code;
use crate::runtime::service_error::ServiceError;

/// The outcome for one consignment of a request.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Outcome {
    /// The consignment's key in the request.
    pub key: String,
    /// What the reply says about the consignment.
    pub answer: Answer,
}

/// What a reply says about one consignment.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Answer {
    /// The reply has the consignment's number, and one label for each requested piece.
    Labelled,
    /// The reply has TNT's test label, which must not go on a parcel. Ask TNT why it was sent.
    TestLabel,
    /// TNT refused the consignment, for these reasons.
    Refused(Vec<BrokenRule>),
    /// TNT failed to make the label. A retry may succeed.
    Fault,
    /// The reply omits the consignment, or its number or pieces differ from the request.
    NotAnswered,
}

impl Request {
    /// The outcome for each consignment, in this request's order. Some may succeed while others fail.
    pub fn outcomes(&self, response: &Response) -> Vec<Outcome> {
        let outcome = |consignment: &super::Consignment| {
            let key = consignment.key.trim();
            let is_own = |other: &Option<String>| other.as_deref() == Some(key);
            let routed = response.consignment(key);
            // A rule with no key is about the whole request.
            let applies = |rule: &&BrokenRule| is_own(&rule.key) || (rule.key.is_none() && routed.is_none());
            let broken: Vec<BrokenRule> = response.broken_rules.iter().filter(applies).cloned().collect();
            let is_single = response.consignments.iter().filter(|routed| is_own(&routed.key)).count() == 1;
            let answer = match routed {
                _ if !broken.is_empty() => Answer::Refused(broken),
                Some(routed) if routed.is_test_label() => Answer::TestLabel,
                Some(routed) if is_single && routed.answers(consignment) => Answer::Labelled,
                _ if response.faults.iter().any(|fault| is_own(&fault.key) || fault.key.is_none()) => Answer::Fault,
                _ => Answer::NotAnswered,
            };
            Outcome { key: key.to_owned(), answer }
        };
        self.consignments.iter().map(outcome).collect()
    }
}

impl Response {
    /// The labels of the consignment with this key.
    pub fn consignment(&self, key: &str) -> Option<&RoutedConsignment> {
        self.consignments.iter().find(|routed| routed.key.as_deref() == Some(key.trim()))
    }
}

impl RoutedConsignment {
    /// Whether this has the requested number and exactly the requested pieces, each with a barcode.
    fn answers(&self, asked: &super::Consignment) -> bool {
        let number = self.routing.as_ref().and_then(|routing| routing.number.as_ref());
        let listed = asked.piece_lines.iter().flat_map(|line| &line.pieces).filter_map(Pieces::numbers);
        let mut wanted: Vec<Option<u32>> = listed.flatten().map(Some).collect();
        let mut given: Vec<Option<u32>> = self.pieces.iter().map(|piece| piece.number).collect();
        wanted.sort_unstable();
        given.sort_unstable();
        let has_barcodes =
            self.pieces.iter().all(|piece| piece.barcode.as_ref().is_some_and(|barcode| barcode.data.is_some()));
        number.is_some_and(|number| number.is_same_as(&asked.identity.number)) && given == wanted && has_barcodes
    }

    /// Whether this is TNT's test label, which is addressed to "TEST LABEL" or has a barcode of zeros.
    pub fn is_test_label(&self) -> bool {
        let name = self.routing.as_ref().and_then(|routing| routing.delivery.as_ref()?.name.as_deref());
        let mut barcodes = self.pieces.iter().filter_map(|piece| piece.barcode.as_ref()?.data.as_deref());
        name.is_some_and(|name| name.starts_with("**TEST LABEL"))
            || barcodes.any(|data| data.bytes().all(|byte| byte == b'0'))
    }
}

impl Rendered {
    /// The text, or `None` if it is absent or must not be printed.
    pub fn printed(&self) -> Option<&str> {
        self.text.as_deref().filter(|_| self.instruction != Some(RenderInstruction::NO))
    }

    /// Whether the text is printed white on black.
    pub fn is_highlighted(&self) -> bool {
        self.instruction == Some(RenderInstruction::HIGHLIGHTED)
    }
}

impl BrokenRule {
    /// The error code. [`Code::explanation`] gives its meaning.
    pub fn code(&self) -> Option<Code> {
        Some(Code::of(Some(FAMILY), self.number?.try_into().ok()?))
    }
}

impl fmt::Display for BrokenRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = self.number.map(|number| format!(" {number}")).unwrap_or_default();
        write!(f, "error{number}: {}", self.text())
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.key)?;
        match &self.answer {
            Answer::Labelled => f.write_str("labelled"),
            Answer::TestLabel => f.write_str("TNT sent its test label, which must not go on a parcel"),
            Answer::Refused(rules) => {
                write!(f, "refused, {}", rules.iter().map(ToString::to_string).collect::<Vec<_>>().join("; "))
            }
            Answer::Fault => f.write_str("TNT failed to make the label"),
            Answer::NotAnswered => {
                f.write_str("TNT's reply lacks some or all of its labels, or has labels that were not requested")
            }
        }
    }
}
