//! Everything that one submit produced.

use std::collections::BTreeMap;

use tnt_bindings::shipping::report::{Answer, Report, Task};
use tnt_bindings::shipping::{DocumentKind, PrintDocument, Request, ShipmentResult};

use super::access_key::AccessKey;
use crate::services::reply::Reply;

/// The fetched documents, by kind.
pub type Documents = BTreeMap<DocumentKind, Reply<PrintDocument>>;

/// Everything that one submit produced. Always check its [`report`](Self::report): the result may contain errors, or
/// omit something that was requested.
///
/// A serialised shipment contains the access key.
#[derive(Debug, Clone, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Shipment {
    /// The access key, which can fetch the result and documents again for 26 days.
    pub key: AccessKey,
    /// What TNT did.
    pub result: Reply<ShipmentResult>,
    /// Each document that the result marks CREATED.
    pub documents: Documents,
}

impl Shipment {
    /// The outcome of each task in `request`. A document counts as done only if it is in `documents`.
    pub fn report(&self, request: &Request) -> Report {
        let mut report = request.report(&self.result);
        for (task, answer) in report.lines.iter_mut().flat_map(|line| &mut line.answers) {
            if matches!(task, Task::Print(kind) if !self.documents.contains_key(kind)) && *answer == Answer::Done {
                *answer = Answer::NotAnswered;
            }
        }
        report
    }
}
