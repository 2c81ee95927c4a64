//! Finds the header and the rows of an orders file, however a spreadsheet has saved it.

use csv::{ReaderBuilder, StringRecord};

use super::columns::{Column, plain};
use super::config::Config;
use super::{FileError, MOST_ROWS};

/// How many rows may stand above the header.
const MOST_TITLE_ROWS: usize = 50;

pub(super) struct Table {
    pub delimiter: u8,
    /// Each heading, with its column unless it is the shop's own.
    pub columns: Vec<(String, Option<Column>)>,
    /// Each with its line. None is empty.
    pub rows: Vec<(usize, StringRecord)>,
}

impl Table {
    pub(super) fn read(text: &str, config: &Config) -> Result<Self, FileError> {
        let known =
            |record: &StringRecord| record.iter().filter(|own| matches!(config.column(cell(own)), Ok(Some(_)))).count();
        let candidates = [b'\t', b';', b','].into_iter().flat_map(|delimiter| {
            let rows = records(text, delimiter).take(MOST_TITLE_ROWS).enumerate();
            rows.map(move |(position, (_, record))| (known(&record), std::cmp::Reverse(position), delimiter))
        });
        let Some((_, position, delimiter)) = candidates.filter(|&(count, ..)| count > 0).max() else {
            return Err(FileError("no row has the names of the columns, such as order, street and city".to_owned()));
        };
        let mut rows = records(text, delimiter).skip(position.0);
        let (header_line, header) = rows.next().unwrap_or_default();
        let columns = columns_of(&header, config).map_err(|cause| FileError(format!("line {header_line}: {cause}")))?;
        let rows = rows.filter(|(_, row)| row.iter().any(|own| !cell(own).is_empty()) && *row != header);
        let rows: Vec<(usize, StringRecord)> = rows.take(MOST_ROWS + 1).collect();
        if rows.len() > MOST_ROWS {
            return Err(FileError(format!("it has more than {MOST_ROWS} rows, which is the limit; split it")));
        }
        for (index, (line, row)) in rows.iter().enumerate() {
            let (is_short, is_last) = (row.len() < header.len(), index + 1 == rows.len());
            let cause = if row.iter().skip(header.len()).any(|own| !cell(own).is_empty()) {
                "has more cells than the header; put quotes around a cell that contains the separator"
            } else if row.iter().any(|own| {
                own.contains('\n') && (is_short || own.matches(char::from(delimiter)).count() >= header.len() - 1)
            }) {
                "has a quotation mark that is never closed"
            } else if is_short && is_last && !text.ends_with('\n') {
                "has fewer cells than the header, so the file may be cut off"
            } else {
                continue;
            };
            return Err(FileError(format!("line {line} {cause}")));
        }
        Ok(Self { delimiter, columns, rows })
    }
}

fn columns_of(header: &StringRecord, config: &Config) -> Result<Vec<(String, Option<Column>)>, String> {
    let mut columns: Vec<(String, Option<Column>)> = Vec::new();
    for heading in header.iter().map(cell) {
        let advice = |cause| {
            format!(
                "the column {heading:?} is unknown, but {cause}. Rename it, or map it under [columns], to a name or to \"ignore\""
            )
        };
        let column = if plain(heading).is_empty() { None } else { config.column(heading).map_err(advice)? };
        if let Some((other, _)) =
            columns.iter().find(|(_, own)| own.zip(column).is_some_and(|(own, new)| own.name == new.name))
        {
            return Err(format!("the columns {other:?} and {heading:?} mean the same"));
        }
        columns.push((heading.to_owned(), column));
    }
    Ok(columns)
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    let reader =
        ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // Text in memory cannot fail to be read.
    reader.into_records().flatten().map(|record| {
        // A record's position is before the empty lines above it.
        let (line, byte) = record.position().map_or((1, 0), |own| (own.line() as usize, own.byte() as usize));
        (line + text.bytes().skip(byte).take_while(|&own| own == b'\n').count(), record)
    })
}

/// A cell without the marks by which a spreadsheet keeps it as text.
pub(super) fn cell(text: &str) -> &str {
    let text = text.trim();
    let text = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
    // A place such as 's-Hertogenbosch has its own apostrophe.
    let is_dutch = |rest: &&str| ["s-", "s ", "t-", "t "].iter().any(|start| rest.to_lowercase().starts_with(start));
    text.strip_prefix('\'').filter(|rest| !is_dutch(rest)).unwrap_or(text).trim()
}
