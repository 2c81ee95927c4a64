//! Everything that one submit produced.

use std::collections::BTreeMap;

use tnt_bindings::shipping::report::{Answer, Report, Task};
use tnt_bindings::shipping::{DocumentKind, PrintDocument, Request, ShipmentResult};

use super::access_key::AccessKey;
use crate::services::reply::Reply;

/// The fetched documents, by kind.
pub type Documents = BTreeMap<DocumentKind, Reply<PrintDocument>>;

/// Everything that one submit produced. Ask for its [`report`](Self::report): the result may hold errors,
/// or pass over what was asked.
///
/// Serialised, it holds the access key.
#[derive(Debug, Clone, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Shipment {
    /// Fetches it all again, for 26 days.
    pub key: AccessKey,
    /// What TNT did.
    pub result: Reply<ShipmentResult>,
    /// Each document that the result marks CREATED.
    pub documents: Documents,
}

impl Shipment {
    /// What became of each thing that `request` asks for. A document counts only if it is here.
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
