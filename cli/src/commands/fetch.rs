//! `tnt fetch`, and the part of `tnt ship` that follows the submit.

use std::path::Path;

use serde_json::json;
use tnt_bindings::prelude::*;
use tnt_paperwork::Options;
use tnt_transport::{AccessKey, CauseKind, Error};

use crate::args::{FetchArgs, OutputArgs};
use crate::exit::{Exit, Failure, Result};
use crate::folder::{Folder, RESULT, UNREADABLE, pdf_name, xml_name};
use crate::input::Input;
use crate::record::{Record, State};
use crate::target::Target;
use crate::{summary, terminal};

/// What there is after trying to get everything.
pub struct Collected {
    pub result: Option<ShipmentResult>,
    pub error: Option<Error>,
    /// The first file that could not be saved.
    unsaved: Option<Failure>,
}

pub fn run(args: &FetchArgs) -> Result<Exit> {
    let key = if args.key == "-" {
        String::from_utf8_lossy(&Input::read(Path::new("-"))?.bytes).into_owned()
    } else {
        args.key.clone()
    };
    let key: AccessKey = key.parse().map_err(|error| Failure::new(Exit::Usage, error))?;
    let target = Target::open(&args.target, None)?;
    let folder = Folder::open(&args.out)?;
    match Record::load(&folder)? {
        Some(record)
            if record.target == target.name && record.access_keys.last().is_some_and(|last| last == key.expose()) => {}
        // A fetch that got nothing, with a mistyped key for one, has no claim on the folder.
        Some(record) if record.request.is_some() || folder.has_replies() => {
            return Err(Failure::new(Exit::Usage, format_args!("{folder} holds another submission"))
                .help("choose another --out"));
        }
        _ => {
            let mut record = Record::new(&target.name, None);
            record.access_keys.push(key.expose().to_owned());
            record.save(State::Accepted, &folder)?;
        }
    }
    let collected = collect(&target, &key, &folder, &args.output)?;
    let failure = collected.error.as_ref().map(|error| match error.cause().map(|cause| cause.kind()) {
        Some(CauseKind::Service(_)) => {
            Failure::caused_by(Exit::Rejected, error).help("check the key; TNT keeps replies for 26 days")
        }
        _ => explain(error),
    });
    collected.conclude(failure, &folder, &args.output)
}

/// The stored result, if it is there with every document that it lists.
pub fn complete_result(folder: &Folder) -> Result<Option<ShipmentResult>> {
    let has_documents =
        |result: &ShipmentResult| result.created_documents().iter().all(|&kind| folder.path(&xml_name(kind)).is_file());
    Ok(stored_result(folder)?.filter(has_documents))
}

fn stored_result(folder: &Folder) -> Result<Option<ShipmentResult>> {
    Ok(folder.read(RESULT)?.and_then(|bytes| ShipmentResult::from_xml(bytes).ok()))
}

/// Fetches unless the folder is complete, saves whatever came, and makes the PDFs that are missing.
pub fn collect(target: &Target, key: &AccessKey, folder: &Folder, output: &OutputArgs) -> Result<Collected> {
    let mut collected = Collected { result: complete_result(folder)?, error: None, unsaved: None };
    if collected.result.is_none() {
        let fetched = terminal::while_waiting("Fetching the result and documents", || target.client.fetch(key));
        let (result, documents) = match &fetched {
            Ok(shipment) => (Some(&shipment.result), Some(&shipment.documents)),
            Err(Error::Incomplete(partial)) => (partial.result.as_ref(), Some(&partial.documents)),
            Err(_) => (None, None),
        };
        let files = result.map(|result| (RESULT.to_owned(), result.bytes())).into_iter();
        let files =
            files.chain(documents.into_iter().flatten().map(|(&kind, document)| (xml_name(kind), document.bytes())));
        for (name, bytes) in files.chain(fetched.as_ref().err().and_then(reply_to_keep)) {
            collected.unsaved = collected.unsaved.or(folder.write(&name, bytes).err());
        }
        collected.result = match result {
            Some(result) => Some(ShipmentResult::clone(result)),
            None => stored_result(folder)?,
        };
        collected.error = fetched.err();
    }
    for &kind in DocumentKind::ALL {
        if let Err(failure) = save_pdf(kind, folder, output) {
            terminal::warning(format_args!(
                "{}; the booking is not affected, and {} is saved",
                failure.message,
                xml_name(kind)
            ));
        }
    }
    Ok(collected)
}

/// The file name and bytes of a reply that came in place of the one wanted.
pub fn reply_to_keep(error: &Error) -> Option<(String, &[u8])> {
    match error {
        Error::Refused(refusal) => Some((RESULT.to_owned(), refusal.reply())),
        _ => Some((UNREADABLE.to_owned(), error.cause()?.reply()?)),
    }
}

fn save_pdf(kind: DocumentKind, folder: &Folder, output: &OutputArgs) -> Result<()> {
    let (xml, pdf) = (xml_name(kind), pdf_name(kind));
    if !folder.path(&xml).is_file() || folder.path(&pdf).is_file() {
        return Ok(());
    }
    let Message::PrintDocument(document) = Input::read(&folder.path(&xml))?.message(false)? else {
        return Err(Failure::new(Exit::Rejected, format_args!("{xml} is not a print document")));
    };
    let options = Options::default().layout(document.layout().unwrap_or(kind.into())).label_stock(output.paper.into());
    folder.write(&pdf, &super::print::render(&document, options, Path::new(&xml))?.0)
}

/// The exit status and advice for a failed call.
pub fn explain(error: &Error) -> Failure {
    let failure = |exit: Exit| Failure::caused_by(exit, error);
    match error {
        Error::Refused(refusal) => {
            let remedy = CodeTable::Shipping.explain(refusal.code()).map_or("", |explanation| explanation.remedy);
            failure(Exit::Rejected).help(format_args!("nothing was created. {remedy}"))
        }
        Error::NotSent(_) => {
            failure(Exit::Retry).help("nothing was created, so it is safe to run the same command again")
        }
        Error::Incomplete(_) | Error::Unreadable(_) => {
            failure(Exit::Retry).help("run the same command again to finish; it will only fetch")
        }
        _ => failure(Exit::Unknown).help(super::ship::AFTER_UNKNOWN),
    }
}

impl Collected {
    /// Shows the result, whatever else went wrong.
    pub fn conclude(self, failure: Option<Failure>, folder: &Folder, output: &OutputArgs) -> Result<Exit> {
        let failure = failure.or(self.unsaved);
        let Some(result) = self.result else { return failure.map_or(Ok(Exit::Retry), Err) };
        let message = failure.as_ref().map(|failure| failure.message.clone());
        let exit = failure.map_or(if result.is_success() { Exit::Done } else { Exit::Rejected }, Failure::report);
        if output.json {
            let mut json = summary::to_json(&result, folder);
            (json["exit"], json["message"]) = (json!(exit as u8), json!(message));
            terminal::json_line(&json)?;
        } else {
            summary::print(&result, folder)?;
        }
        Ok(exit)
    }
}
