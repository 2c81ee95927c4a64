//! `tnt explain`.

use tnt_bindings::services::Api;
use tnt_bindings::{Checked, Explanation};

use crate::exit::{Exit, Failure, Result};
use crate::output::{hints, terminal};

pub fn run(code: &str, service: Option<Api>) -> Result<Exit> {
    let (service, code) = match code.split_once(':') {
        Some((name, code)) => (named_once(Api::named(name.trim()), service)?, code.trim()),
        None => (service, code),
    };
    let mut found = entries(service.unwrap_or(Api::Shipping), code);
    // A number that Shipping has means Shipping's code, unless it has a leading zero, as other services write it.
    if service.is_none() && (found.is_empty() || code.starts_with('0')) {
        found = Api::ALL.iter().flat_map(|&api| entries(api, code)).collect();
    }
    if found.is_empty() {
        let tables = service.map_or("none of TNT's tables".to_owned(), |api| format!("no {} table", api.name()));
        return Err(Failure::new(Exit::Rejected, format_args!("{code} is in {tables} of error codes")));
    }
    terminal::write(&found.join("\n")).map(|()| Exit::Done)
}

fn named_once(in_code: Option<Api>, in_option: Option<Api>) -> Result<Option<Api>> {
    if in_option.is_some_and(|api| Some(api) != in_code) {
        return Err(Failure::new(Exit::Usage, "the code and --service name different services; leave out --service"));
    }
    Ok(in_code)
}

fn entries(api: Api, code: &str) -> Vec<String> {
    let code = api.parse_code(code);
    let entry = |&(table, explanations): &(&str, &[Explanation])| {
        let Explanation { code, meaning, remedy, checked, .. } =
            explanations.iter().find(|entry| Some(entry.code) == code)?;
        let checked = match checked {
            Checked::Locally => "`tnt check` finds it.".to_owned(),
            Checked::LocallyAs(other) => format!("`tnt check` finds it, and reports it as {other}."),
            Checked::OnlyByTnt(why) => format!("Only TNT raises it: {why}."),
            _ => "It is retired: TNT no longer raises it.".to_owned(),
        };
        let remedy = hints::with_command(remedy);
        let (initial, rest) = table.split_at(1);
        let place = if table == "rating" { " (inside RATE)" } else { "" };
        Some(format!(
            "{}{rest} error{place} {code}\n  {meaning}\n  What to do: {remedy}\n  {checked}\n",
            initial.to_uppercase()
        ))
    };
    api.code_tables().iter().filter_map(entry).collect()
}
