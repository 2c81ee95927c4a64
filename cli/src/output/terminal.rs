//! Terminal output. Control characters in text from files and from TNT are escaped.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::{Mutex, PoisonError};

use clap::builder::styling::{AnsiColor, Style};

use crate::exit::{Exit, Failure, Result};

/// Whether the character could control a terminal, or change the direction of the text.
pub fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

pub fn escaped(text: impl Display) -> String {
    let escape = |character: char| {
        if is_unsafe(character) { character.escape_default().collect() } else { String::from(character) }
    };
    text.to_string().chars().map(escape).collect()
}

/// Writes text that is already escaped to standard output. A closed pipe is not an error.
pub fn write(text: &str) -> Result<()> {
    let mut out = anstream::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::new(Exit::Usage, format_args!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn line(text: impl Display) -> Result<()> {
    write(&(escaped(text) + "\n"))
}

pub fn json_line(json: &impl serde::Serialize) -> Result<()> {
    write(&(json_text(json) + "\n"))
}

pub fn json_text(json: &impl serde::Serialize) -> String {
    let text =
        serde_json::to_string(json).unwrap_or_else(|error| serde_json::Value::from(error.to_string()).to_string());
    let escape = |character: char| {
        if is_unsafe(character) { format!("\\u{:04x}", u32::from(character)) } else { character.into() }
    };
    if text.contains(is_unsafe) { text.chars().map(escape).collect() } else { text }
}

/// Prints rows in columns. The columns whose indices are in `right` are aligned to the right.
pub fn table(rows: &[Vec<String>], right: &[usize]) -> Result<()> {
    let width = |column: usize| rows.iter().filter_map(|row| Some(escaped(row.get(column)?).chars().count())).max();
    // One very long cell must not widen every row.
    const WIDEST: usize = 60;
    let widths: Vec<usize> = (0..).map_while(width).map(|width| width.min(WIDEST)).collect();
    for row in rows {
        let pad = |(column, (cell, &width)): (usize, (&String, &usize))| match right.contains(&column) {
            true => format!("{:>width$}", escaped(cell)),
            false => format!("{:<width$}", escaped(cell)),
        };
        line(row.iter().zip(&widths).enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}

/// Writes text that is already escaped to standard error. A failure is ignored, because there is nowhere to report it.
pub fn write_diagnostics(text: &str) {
    drop(anstream::stderr().write_all(text.as_bytes()));
}

/// Shows a failure, and returns its exit status.
pub fn report(failure: Failure) -> Exit {
    labelled("error", AnsiColor::Red, &failure.message);
    failure.help.iter().for_each(help);
    failure.exit
}

static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// Shows a warning, and keeps it for [`take_warnings`].
pub fn warning(message: impl Display) {
    WARNINGS.lock().unwrap_or_else(PoisonError::into_inner).push(message.to_string());
    unrecorded_warning(message);
}

/// Shows a warning that must stay out of the JSON output.
pub fn unrecorded_warning(message: impl Display) {
    labelled("warning", AnsiColor::Yellow, message);
}

/// The warnings so far, for a script that reads only the JSON output.
pub fn take_warnings() -> Vec<String> {
    std::mem::take(&mut WARNINGS.lock().unwrap_or_else(PoisonError::into_inner))
}

pub fn help(message: impl Display) {
    labelled("help", AnsiColor::Cyan, message);
}

pub fn fixed(message: impl Display) {
    labelled("fixed", AnsiColor::Green, message);
}

pub fn note(message: impl Display) {
    labelled("note", AnsiColor::Green, message);
}

fn labelled(label: &str, colour: AnsiColor, message: impl Display) {
    let style = Style::new().bold().fg_color(Some(colour.into()));
    write_diagnostics(&format!("{style}{label}{style:#}: {}\n", escaped(message)));
}

/// Says what the command is about to wait for.
pub fn progress(message: impl Display) {
    write_diagnostics(&format!("{}...\n", escaped(message)));
}
