//! CSV for spreadsheets.

use crate::exit::{Exit, Failure, Result};

/// A cell that a spreadsheet would run as a formula gets a leading `'`.
pub fn csv<const N: usize>(heading: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> Result<String> {
    let as_text = |cell: String| {
        let cell: String = cell.chars().map(|own| if super::terminal::is_unsafe(own) { ' ' } else { own }).collect();
        if cell.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{cell}") } else { cell }
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut rows = [heading.map(str::to_owned)].into_iter().chain(rows);
    rows.try_for_each(|row| writer.write_record(row.map(as_text))).map_err(|error| Failure::new(Exit::Usage, error))?;
    let bytes = writer.into_inner().map_err(|error| Failure::new(Exit::Usage, error))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// An empty cell for `None`.
pub fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}
