//! Where the numbers come from: arguments, lists, output folders, the journal's list, and request files.

use std::path::Path;

use serde::Deserialize;
use tnt_bindings::mask_passwords;
use tnt_bindings::prelude::*;
use tnt_bindings::services::{AnyMessage, Api};
use tnt_bindings::tracking::{self, NotANumber, pasted_numbers};

use crate::args::TextArgs;
use crate::exit::{Exit, Failure, Result};
use crate::folder::{RESULT, file_name, read_if_present};
use crate::input::Input;
use crate::output::terminal;

pub enum Source {
    Number(String, Option<Known>),
    Request(Box<tracking::Request>),
}

/// The route and reference that a folder or the journal has for a number.
#[derive(Clone)]
pub struct Known {
    pub route: Route,
    pub reference: Option<String>,
}

/// Which of TNT's systems to ask.
#[derive(Clone, PartialEq)]
pub struct Route {
    pub origin: Option<Country>,
    pub is_domestic: bool,
}

/// The output of `tnt journal list --json`.
#[derive(Deserialize)]
struct Listing {
    entries: Vec<Listed>,
}

#[derive(Deserialize)]
struct Listed {
    number: Option<String>,
    customer_reference: Option<String>,
    origin: Country,
    destination: Option<Country>,
}

/// More would take TNT over 2,000 requests.
const MOST_NUMBERS: usize = 100_000;

pub fn read(arguments: &[String], text: &TextArgs) -> Result<Vec<Source>> {
    let is_path =
        |argument: &str| argument == "-" || (pasted_numbers(argument).is_err() && Path::new(argument).exists());
    let mut sources = Vec::new();
    for run in arguments.chunk_by(|one, next| !is_path(one) && !is_path(next)) {
        let path = Path::new(&run[0]);
        sources.extend(match is_path(&run[0]) {
            true if path.is_dir() => of_folder(path)?,
            true => of_file(&Input::read_text(path, text)?)?,
            false => of_arguments(run)?,
        });
        if sources.len() > MOST_NUMBERS {
            return Err(too_many());
        }
    }
    Ok(sources)
}

fn too_many() -> Failure {
    Failure::new(Exit::Rejected, format_args!("the list has more than {MOST_NUMBERS} numbers, which is the limit"))
        .help("split it")
}

fn of_arguments(arguments: &[String]) -> Result<Vec<Source>> {
    // Without quotes, the shell splits a number at its spaces.
    let numbers = pasted_numbers(&arguments.join("\n"))
        .or_else(|error| pasted_numbers(&arguments.join(" ")).map_err(|_| error))
        .map_err(|error| {
            Failure::new(Exit::Rejected, error)
                .help("no file or folder has that name either; for a reference, use --reference")
        })?;
    plain(numbers, "the arguments contain no number")
}

fn of_file(input: &Input) -> Result<Vec<Source>> {
    let name = if input.name == "-" { "standard input" } else { &input.name };
    let refusal = |cause: &dyn std::fmt::Display| Failure::new(Exit::Rejected, format_args!("{name}: {cause}"));
    let source = input.source().map_err(|findings| refusal(&findings))?;
    let text = source.checked_text().map_err(|findings| refusal(&findings))?;
    if !text.trim_start().starts_with(['<', '{']) {
        // Counted before anything is stored, because a number takes far more memory than its text.
        const LONGEST_NUMBER: usize = 16;
        if text.bytes().filter(u8::is_ascii_digit).count() > MOST_NUMBERS * LONGEST_NUMBER {
            return Err(too_many());
        }
        let on_line = |error: NotANumber| refusal(&format_args!("line {}: {error}", error.line));
        return plain(pasted_numbers(&without_header(text)).map_err(on_line)?, &format!("{name} contains no number"));
    }
    if text.trim_start().starts_with('{') && input.api() != Api::Tracking {
        let listing: Listing = serde_json::from_str(text)
            .map_err(|_| refusal(&"this is neither a tracking request nor the output of `tnt journal list --json`"))?;
        return Ok(of_listing(listing.entries));
    }
    match input.message(false)? {
        AnyMessage::Tracking(tracking::Message::Request(request)) => Ok(vec![Source::Request(Box::new(request))]),
        _ => Err(refusal(&"this is not a tracking request").help("to track a shipment, give its output folder")),
    }
}

/// Empties the lines above the first number: a title or a header. A line with as many digits as a mistyped number
/// stays, so that it is reported.
fn without_header(text: &str) -> String {
    const MOST_DIGITS: usize = 4;
    let is_header = |line: &&str| line.bytes().filter(u8::is_ascii_digit).count() <= MOST_DIGITS;
    let headers = text.lines().take_while(is_header).count();
    let lines = text.lines().enumerate().map(|(index, line)| if index < headers { "" } else { line });
    mask_passwords(&lines.collect::<Vec<_>>().join("\n"))
}

fn plain(numbers: Vec<String>, if_none: &str) -> Result<Vec<Source>> {
    if numbers.is_empty() {
        return Err(Failure::new(Exit::Rejected, if_none));
    }
    Ok(numbers.into_iter().map(|number| Source::Number(number, None)).collect())
}

fn of_listing(entries: Vec<Listed>) -> Vec<Source> {
    let unnumbered = entries.iter().filter(|entry| entry.number.is_none()).count();
    if unnumbered > 0 {
        terminal::note(format_args!("{unnumbered} of the journal's entries have no number to track"));
    }
    let source = |Listed { number, customer_reference, origin, destination }| {
        Some(Source::Number(number?, Some(known(origin, destination, customer_reference))))
    };
    entries.into_iter().filter_map(source).collect()
}

fn known(origin: Country, destination: Option<Country>, reference: Option<String>) -> Known {
    Known { route: Route { is_domestic: destination.as_ref() == Some(&origin), origin: Some(origin) }, reference }
}

fn of_folder(folder: &Path) -> Result<Vec<Source>> {
    let mut numbers: Vec<ConsignmentNumber> = Vec::new();
    for result in replies::<ShipmentResult>(folder, RESULT)? {
        for number in result.report().lines.iter().filter_map(|line| line.subject.number.as_ref()) {
            numbers.extend(numbers.iter().all(|known| !known.is_same_as(number)).then(|| number.clone()));
        }
    }
    if numbers.is_empty() {
        let failure =
            Failure::new(Exit::Rejected, format_args!("{} contains no result with a number", folder.display()));
        return Err(failure.help("give an output folder of `tnt ship`; for all of them, use --shipped"));
    }
    let routes = routes_in(folder)?;
    let source = |number: ConsignmentNumber| {
        let route = routes.iter().find(|(known, _)| known.is_same_as(&number)).map(|(_, route)| route.clone());
        Source::Number(number.to_string(), route)
    };
    Ok(numbers.into_iter().map(source).collect())
}

/// Takes each route from the documents. The journal knows more, if it has the number.
fn routes_in(folder: &Path) -> Result<Vec<(ConsignmentNumber, Known)>> {
    let mut routes = Vec::new();
    for kind in DocumentKind::ALL {
        let documents = replies::<PrintDocument>(folder, kind.as_str())?;
        for printed in documents.into_iter().flat_map(|document| document.consignments) {
            let is_domestic = printed.market_type.as_deref() == Some("DOMESTIC");
            let route = printed.origin_country.map(|origin| Route { origin: Some(origin), is_domestic });
            routes
                .extend(printed.number.zip(route.map(|route| Known { route, reference: printed.customer_reference })));
        }
    }
    Ok(routes)
}

/// A result may be TNT's refusal, which names no number.
fn replies<T: Element>(folder: &Path, stem: &str) -> Result<Vec<T>> {
    let mut replies = Vec::new();
    for path in (1..).map(|number| folder.join(file_name(stem, number, "xml"))) {
        let Some(bytes) = read_if_present(&path)? else { break };
        match T::from_xml(bytes) {
            Ok(reply) => replies.push(reply),
            Err(findings) if findings.iter().any(|finding| finding.rule == "wrong-root") => {}
            Err(findings) => return Err(Failure::file("read", &path, findings)),
        }
    }
    Ok(replies)
}
