//! `tnt towns`.

use std::path::Path;

use serde::Serialize;
use tnt_bindings::pricing::{Message, Town, TownRequest};
use tnt_bindings::services::AnyMessage;
use tnt_bindings::{Policy, Validate};

use crate::args::queries::TownsArgs;
use crate::exit::{Exit, Failure, Result};
use crate::input::{Input, accepted};
use crate::login;
use crate::output::{advice, summary, terminal};
use crate::target::Target;

#[derive(Serialize)]
struct TownsJson {
    towns: Vec<TownJson>,
}

#[derive(Serialize)]
struct TownJson {
    town: Option<String>,
    postcode_from: Option<String>,
    postcode_to: Option<String>,
}

pub fn run(args: &TownsArgs) -> Result<Exit> {
    Ok(look_up(args).unwrap_or_else(|failure| summary::fail(failure, args.json, &[])))
}

fn look_up(args: &TownsArgs) -> Result<Exit> {
    let target = Target::open(&args.target, None)?;
    let request = accepted(request(args)?.validate(&Policy::without_clock()), "the lookup was not sent")?;
    request.warnings().iter().for_each(|warning| terminal::warning(&warning.message));
    let credentials = login::credentials(&target, None)?;
    terminal::progress("Looking up");
    let outcome = target.client.towns(&credentials, &request);
    let reply = outcome.map_err(|error| advice::for_query(&error))?;
    target.note_if_invented("its few towns");
    if !args.json {
        print(&reply.towns)?;
    }
    let town = |Town { name, postcode_from, postcode_to, .. }| TownJson { town: name, postcode_from, postcode_to };
    let line = TownsJson { towns: reply.towns.iter().cloned().map(town).collect() };
    summary::conclude_query(&line, Vec::new(), args.json, request.warnings())
}

fn request(args: &TownsArgs) -> Result<TownRequest> {
    let (country, path) = (args.country.trim(), Path::new(&args.country));
    if country != "-" && (country.len() == 2 || !path.is_file()) {
        return Ok(TownRequest::new(country.to_ascii_uppercase(), args.town.as_deref(), args.postcode.as_deref()));
    }
    if args.town.is_some() || args.postcode.is_some() {
        let failure = Failure::new(Exit::Usage, "a town request names its own town and postcode");
        return Err(failure.help("leave out --town and --postcode"));
    }
    match Input::read_text(path, &args.text)?.message(false)? {
        AnyMessage::Pricing(Message::TownRequest(request)) => Ok(request),
        _ => Err(Failure::new(Exit::Rejected, format_args!("{} is not a town request", path.display()))),
    }
}

fn print(towns: &[Town]) -> Result<()> {
    if towns.is_empty() {
        return terminal::line("No town matches. Try the postcode alone, or the town's local name.");
    }
    let mut rows = vec![["Town", "From", "To"].map(str::to_owned).to_vec()];
    let cells = |town: &Town| {
        [&town.name, &town.postcode_from, &town.postcode_to].map(|cell| cell.clone().unwrap_or_default()).to_vec()
    };
    rows.extend(towns.iter().map(cells));
    terminal::table(&rows, &[])
}
