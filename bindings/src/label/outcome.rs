//! A reply, held against its request.

use std::fmt;

use super::generated::codes::FAMILY;
use super::{BrokenRule, Pieces, RenderInstruction, Rendered, Request, Response, RoutedConsignment};
use crate::runtime::code::Code;

/// What became of one consignment of a request.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Outcome {
    /// Its key in the request.
    pub key: String,
    /// What the reply says of it.
    pub answer: Answer,
}

/// What a reply says of one consignment.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Answer {
    /// The reply has its number, and one label for each piece that was asked for.
    Labelled,
    /// The reply has TNT's dummy, which must not go on a parcel. Ask TNT why.
    TestLabel,
    /// TNT refused it, for these reasons.
    Refused(Vec<BrokenRule>),
    /// TNT failed on it. Asking again may help.
    Fault,
    /// The reply passes over it, or has another number or other pieces than were asked for.
    NotAnswered,
}

impl Request {
    /// What `response` did with each consignment, in this request's order. A batch can half succeed.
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
    /// Whether it has the number, and a barcode for each piece that was asked for, and no other.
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

    /// Whether it is TNT's dummy: addressed to "TEST LABEL", or with a barcode of zeros.
    pub fn is_test_label(&self) -> bool {
        let name = self.routing.as_ref().and_then(|routing| routing.delivery.as_ref()?.name.as_deref());
        let mut barcodes = self.pieces.iter().filter_map(|piece| piece.barcode.as_ref()?.data.as_deref());
        name.is_some_and(|name| name.starts_with("**TEST LABEL"))
            || barcodes.any(|data| data.bytes().all(|byte| byte == b'0'))
    }
}

impl Rendered {
    /// The text, unless there is none or it is not to be printed.
    pub fn printed(&self) -> Option<&str> {
        self.text.as_deref().filter(|_| self.instruction != Some(RenderInstruction::NO))
    }

    /// Whether it is printed white on black.
    pub fn is_highlighted(&self) -> bool {
        self.instruction == Some(RenderInstruction::HIGHLIGHTED)
    }
}

impl BrokenRule {
    /// Its code; see [`Code::explanation`].
    pub fn code(&self) -> Option<Code> {
        Some(Code::of(Some(FAMILY), self.number?.try_into().ok()?))
    }
}

impl fmt::Display for BrokenRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = self.number.map(|number| format!(" {number}")).unwrap_or_default();
        write!(f, "error{number}: {}", self.description.as_deref().unwrap_or("no reason given"))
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
                f.write_str("TNT's reply lacks some or all of its labels, or has others than were asked for")
            }
        }
    }
}
