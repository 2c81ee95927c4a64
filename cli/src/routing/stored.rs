//! The label requests in an output folder, and their reply.

use std::path::Path;

use serde::{Deserialize, Serialize};
use tnt_bindings::label::{Address, Answer, Consignment, Request, Response};
use tnt_bindings::prelude::Element;

use super::choices::Choices;
use crate::exit::{Exit, Failure, Result};
use crate::folder::{Folder, ROUTING_LABEL, ROUTING_REQUEST, ROUTING_STATE, file_name};

/// The state that a later run needs about the folder's labels.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct State {
    pub choices: Choices,
    /// The consignment that each saved label was requested for. The request files are not reliable for this, because
    /// the user may edit them.
    pub answered: Vec<Consignment>,
}

impl State {
    pub fn read(folder: &Folder) -> Result<Self> {
        let Some(bytes) = folder.read(ROUTING_STATE)? else { return Ok(Self::default()) };
        serde_json::from_slice(&bytes).map_err(|error| {
            Failure::file("read", &folder.path(ROUTING_STATE), error)
                .help("delete it, and give the label's options again")
        })
    }

    pub fn write(&self, folder: &Folder) -> Result<()> {
        let json =
            serde_json::to_vec(self).map_err(|error| Failure::file("write", &folder.path(ROUTING_STATE), error))?;
        folder.write(ROUTING_STATE, &json)
    }
}

/// Reads the saved options before the folder is locked. [`State::read`] reports a damaged file later.
pub fn kept_choices(folder: &Path) -> Choices {
    let bytes = std::fs::read(folder.join(ROUTING_STATE)).unwrap_or_default();
    serde_json::from_slice(&bytes).map(|state: State| state.choices).unwrap_or_default()
}

/// A damaged file is treated as missing, so its labels are fetched again.
pub fn labels(folder: &Folder) -> Result<Response> {
    let bytes = folder.read(&file_name(ROUTING_LABEL, 1, "xml"))?;
    Ok(bytes.and_then(|bytes| Response::from_xml(bytes).ok()).unwrap_or_default())
}

/// The consignments of the saved requests.
pub fn asked(folder: &Folder) -> Result<Vec<Consignment>> {
    let mut consignments = Vec::new();
    for name in request_files(folder, 1) {
        let request = folder.read(&name)?.and_then(|bytes| Request::from_xml(bytes).ok());
        consignments.extend(request.into_iter().flat_map(|request| request.consignments));
    }
    Ok(consignments)
}

pub fn save_requests(requests: &[Request], folder: &Folder) -> Result<()> {
    for (request, number) in requests.iter().zip(1..) {
        let name = file_name(ROUTING_REQUEST, number, "xml");
        let stored = folder.read(&name)?.and_then(|bytes| Request::from_xml(bytes).ok());
        if stored.as_ref() != Some(request) {
            let xml = request.to_xml_pretty().map_err(|findings| Failure::new(Exit::Rejected, findings))?;
            folder.write(&name, xml.as_bytes())?;
        }
    }
    request_files(folder, requests.len() + 1).iter().try_for_each(|name| folder.remove(name))
}

/// Keeps the user's edits to the towns, provinces and postcodes, which no option can set. Returns whether there were
/// any.
pub fn keep_edits(planned: &mut Consignment, asked: &[Consignment]) -> bool {
    let is_it = |other: &&Consignment| other.key == planned.key && other.identity.number == planned.identity.number;
    let Some(edited) = asked.iter().find(is_it) else { return false };
    let take_place = |own: &mut Address, edited: &Address| {
        let before = own.clone();
        (own.town, own.province) = (edited.town.clone(), edited.province.clone());
        (own.postcode, own.exact_match) = (edited.postcode.clone(), edited.exact_match);
        *own != before
    };
    take_place(&mut planned.sender, &edited.sender) | take_place(&mut planned.delivery, &edited.delivery)
}

/// Whether `labels` has the planned consignment's number and all its pieces.
pub fn has_labels(planned: &Consignment, labels: &Response) -> bool {
    let alone = Request::builder().consignments([planned.clone()]).build();
    alone.outcomes(labels).iter().all(|outcome| outcome.answer == Answer::Labelled)
}

/// The request as it would be read back from its file.
pub fn as_saved(request: &Request) -> Request {
    request.to_xml().and_then(Request::from_xml).unwrap_or_else(|_| request.clone())
}

fn request_files(folder: &Folder, first: usize) -> Vec<String> {
    (first..).map(|number| file_name(ROUTING_REQUEST, number, "xml")).take_while(|name| folder.has(name)).collect()
}
