//! Replays messages that we did not generate.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use quick_xml::events::{BytesStart, Event};
use tnt_bindings::Source;
use tnt_bindings::prelude::*;

use crate::oracle::{Oracle, without_invoice_fields};

/// Replays each `.xml` file in `folder`, and returns a line about each.
///
/// A file with `refused` in its name is a request that TNT refused: `xmllint` and strict reading
/// must refuse it too. Any other must be read, and lose no value through XML or JSON.
pub fn replay(folder: &Path, oracle: &Oracle) -> Result<Vec<String>> {
    let entries = std::fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "xml"));
    paths.sort();
    ensure!(!paths.is_empty(), "{} holds no .xml file", folder.display());
    let line = |path: &std::path::PathBuf| {
        Ok(format!("{}: {}", path.display(), replay_file(path, oracle).with_context(|| path.display().to_string())?))
    };
    paths.iter().map(line).collect()
}

fn replay_file(path: &Path, oracle: &Oracle) -> Result<String> {
    let text = std::fs::read_to_string(path)?;
    if path.file_name().is_some_and(|name| name.to_string_lossy().contains("refused")) {
        ensure!(!oracle.complaints(&[&text])?[0].is_empty(), "xmllint accepts it");
        ensure!(Request::from_xml_strict(&text).is_err(), "strict reading accepts it");
        return Ok("refused, as TNT refused it".to_owned());
    }
    let (message, warnings) = Message::read(&Source::new(text.as_bytes())?)?;
    ensure!(warnings.is_empty(), "it needs correcting: {}", warnings[0]);
    let written = message.to_xml()?;
    ensure!(Message::from_xml(&written)? == message, "XML changes its value");
    ensure!(Message::read(&Source::new(message.to_json()?.as_bytes())?)?.0 == message, "JSON changes its value");
    let (before, after) = (values(&text)?, values(&written)?);
    ensure!(
        before.keys().eq(after.keys()),
        "the paths with values differ: {:?} became {:?}",
        before.keys(),
        after.keys()
    );
    for ((path, before), after) in before.iter().zip(after.values()) {
        ensure!(
            before.len() == after.len() && before.iter().zip(after).all(|(a, b)| is_same(a, b)),
            "{path} was {before:?}, and is written as {after:?}"
        );
    }
    if let Message::Request(request) = message {
        let complaints = oracle.complaints(&[without_invoice_fields(request).to_xml()?])?;
        ensure!(complaints[0].is_empty(), "xmllint refuses what we write: {complaints:?}");
    }
    Ok(format!("{} values kept", before.values().map(Vec::len).sum::<usize>()))
}

/// Canonical form may add a zero before a point, or a colon to a time.
fn is_same(original: &str, written: &str) -> bool {
    original == written
        || written.strip_prefix('0').is_some_and(|rest| rest.starts_with('.') && rest == original)
        || written.replacen(':', "", 1) == original
}

/// Every attribute and text by path, read without the bindings.
fn values(xml: &str) -> Result<BTreeMap<String, Vec<String>>> {
    let mut reader = quick_xml::Reader::from_str(xml);
    (reader.config_mut().allow_dangling_amp, reader.config_mut().expand_empty_elements) = (true, true);
    let (mut values, mut open) = (BTreeMap::<String, Vec<String>>::new(), Vec::<(String, String)>::new());
    loop {
        let event = reader.read_event()?;
        let path = open.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join("/");
        let text = match event {
            // Markup nested here is part of the text.
            Event::Start(tag) if path.ends_with("error_srcText") => {
                let name = tag.name().0;
                format!("<{name}>{}</{name}>", &*reader.read_text(tag.name())?)
            }
            Event::Start(tag) => {
                add_attributes(&tag, &path, &mut values)?;
                open.push((tag.name().0.to_owned(), String::new()));
                continue;
            }
            Event::End(_) => {
                if let Some((_, text)) = open.pop().filter(|(_, text)| !text.trim().is_empty()) {
                    values.entry(path).or_default().push(text.trim().replace("\r\n", "\n"));
                }
                continue;
            }
            Event::PI(instruction) => {
                values.entry("?".to_owned()).or_default().push(instruction.replace("\r\n", "\n"));
                continue;
            }
            Event::Text(text) => text.into_inner().into_owned(),
            Event::CData(text) => text.into_inner().into_owned(),
            Event::GeneralRef(name) => quick_xml::escape::unescape(&format!("&{};", &*name))?.into_owned(),
            Event::Eof => return Ok(values),
            _ => continue,
        };
        open.last_mut().into_iter().for_each(|(_, content)| content.push_str(&text));
    }
}

fn add_attributes(tag: &BytesStart<'_>, parent: &str, values: &mut BTreeMap<String, Vec<String>>) -> Result<()> {
    for attribute in tag.attributes() {
        let attribute = attribute?;
        if !attribute.value.trim().is_empty() && !attribute.key.0.contains("xsi") {
            let value = quick_xml::escape::unescape(attribute.value.trim())?.into_owned();
            values.entry(format!("{parent}/{}/@{}", tag.name().0, attribute.key.0)).or_default().push(value);
        }
    }
    Ok(())
}
