//! Replays messages that we did not generate.

mod recording;
mod values;
mod verdict;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use quick_xml::events::Event;
use tnt_bindings::services::AnyMessage;
use tnt_bindings::{Finding, Findings, Source};

use crate::oracle::Oracle;
use crate::xmllint::is_structural;

/// What a corpus showed.
#[derive(Debug, Default)]
pub struct Replayed {
    /// A line about each file.
    pub summaries: Vec<String>,
    /// Each unknown element, lost value and disagreement with TNT in the recordings.
    pub faults: Vec<String>,
}

/// Replays one file, or each `.xml` file and `.har` recording in a folder.
///
/// An XML file with `refused` in its name is a request that TNT refused: `xmllint` and strict reading
/// must refuse it too, unless the name has `broken-rule`, which only TNT can judge. Any other
/// must be read, and lose no value through XML or JSON.
pub fn replay(corpus: &Path, oracle: &Oracle) -> Result<Replayed> {
    let mut replayed = Replayed::default();
    for path in files(corpus)? {
        let name = path.display().to_string();
        let summary = if has_extension(&path, "xml") {
            replay_file(&path, oracle).context(name.clone())?
        } else {
            let (summary, faults) = recording::examine(&path).context(name.clone())?;
            replayed.faults.extend(faults.iter().map(|fault| format!("{name}: {fault}")));
            summary
        };
        replayed.summaries.push(format!("{name}: {summary}"));
    }
    Ok(replayed)
}

fn files(corpus: &Path) -> Result<Vec<PathBuf>> {
    if corpus.is_file() {
        return Ok(vec![corpus.to_owned()]);
    }
    let entries = std::fs::read_dir(corpus).with_context(|| format!("cannot list {}", corpus.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| has_extension(path, "xml") || has_extension(path, "har"));
    paths.sort();
    ensure!(!paths.is_empty(), "{} holds no .xml or .har file", corpus.display());
    Ok(paths)
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

fn read(text: &str) -> Result<(AnyMessage, Vec<Finding>), Findings> {
    AnyMessage::read(&Source::new(text.as_bytes())?)
}

fn replay_file(path: &Path, oracle: &Oracle) -> Result<String> {
    let text = std::fs::read_to_string(path)?;
    let source = Source::new(text.as_bytes())?;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name.contains("refused") && !name.contains("broken-rule") {
        ensure!(!oracle.xmllint(&root_of(&text)?)?.complaints(&[&text])?[0].is_empty(), "xmllint accepts it");
        ensure!(!AnyMessage::read(&source).is_ok_and(|(_, warnings)| warnings.is_empty()), "strict reading accepts it");
        return Ok("refused, as TNT refused it".to_owned());
    }
    let (message, warnings) = read(&text)?;
    ensure!(warnings.is_empty(), "it needs correcting: {}", warnings[0]);
    let kept = values::check_kept(&text, &message)?;
    if message.is_request() {
        let written = message.to_xml()?;
        let xmllint = oracle.xmllint(&root_of(&written)?)?;
        let mut complaints = xmllint.complaints(&[xmllint.as_published(&written)?])?.concat();
        complaints.retain(|complaint| is_structural(complaint));
        ensure!(complaints.is_empty(), "xmllint refuses what we write: {complaints:?}");
    }
    Ok(format!("{kept} values kept"))
}

fn root_of(xml: &str) -> Result<String> {
    let mut reader = quick_xml::Reader::from_str(xml);
    loop {
        match reader.read_event()? {
            Event::Start(tag) => return Ok(tag.name().0.to_owned()),
            event => ensure!(event != Event::Eof, "it has no root"),
        }
    }
}
