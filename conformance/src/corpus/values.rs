//! Checks that reading and writing a message loses none of its values.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use quick_xml::events::{BytesStart, Event};
use tnt_bindings::services::AnyMessage;

use super::read;

/// `message` was read from `text`. Returns how many values it has.
pub(super) fn check_kept(text: &str, message: &AnyMessage) -> Result<usize> {
    let written = message.to_xml()?;
    ensure!(read(&written)?.0 == *message, "XML changes its value");
    ensure!(read(&message.to_json()?)?.0 == *message, "JSON changes its value");
    let (before, after) = (values(text)?, values(&written)?);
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
    Ok(before.values().map(Vec::len).sum())
}

/// Canonical form may add a zero before a point or a colon to a time, and spells out a boolean.
fn is_same(original: &str, written: &str) -> bool {
    original == written
        || matches!((original, written), ("1", "true") | ("0", "false"))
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
