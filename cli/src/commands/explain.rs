//! `tnt explain`.

use tnt_bindings::Checked;
use tnt_bindings::shipping::CodeTable;

use crate::exit::{Exit, Failure, Result};
use crate::terminal;

pub fn run(code: u16) -> Result<Exit> {
    let tables = [(CodeTable::Shipping, "Shipping error"), (CodeTable::Rating, "Rating error (inside RATE)")];
    let entries = tables.into_iter().filter_map(|(table, title)| {
        let explanation = table.explain(code)?;
        let checked = match explanation.checked {
            Checked::Locally => "`tnt check` finds it.".to_owned(),
            Checked::LocallyAs(other) => format!("`tnt check` finds it, and reports it as {other}."),
            Checked::OnlyByTnt(why) => format!("Only TNT raises it: {why}."),
            _ => "It is retired: TNT no longer raises it.".to_owned(),
        };
        Some(format!("{title} {code}\n  {}\n  What to do: {}\n  {checked}\n", explanation.meaning, explanation.remedy))
    });
    match entries.collect::<Vec<_>>().join("\n") {
        text if text.is_empty() => {
            Err(Failure::new(Exit::Rejected, format_args!("{code} is in neither of TNT's tables of error codes")))
        }
        text => terminal::write(&text).map(|()| Exit::Done),
    }
}
