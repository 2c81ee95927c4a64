//! Looks in a recording for what our schemas and rules get wrong.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;
use tnt_bindings::Source;
use tnt_sandbox::{RecordedCall, Recording};

use super::verdict::{self, Verdict};
use super::{read, values};

/// Returns a summary, and the faults.
pub(super) fn examine(path: &Path) -> Result<(String, Vec<String>)> {
    let recording = Recording::read(path)?;
    let mut examiner = Examiner::default();
    for call in &recording.calls {
        examiner.examine(call);
    }
    // A request that was not compared must not pass as one that agrees.
    let mut without_result: Vec<usize> = examiner.submits.values().map(|submit| submit.entry).collect();
    without_result.sort_unstable();
    for entry in without_result {
        examiner.report(entry, "not compared", "the recording has no result for this submit");
    }
    if examiner.verdicts == 0 && examiner.faults.is_empty() {
        examiner.faults.push("not compared: no request in the recording got a verdict".to_owned());
    }
    let Examiner { faults, values, verdicts, .. } = examiner;
    let calls = recording.calls.len();
    Ok((format!("{calls} calls, {values} values kept, {verdicts} verdicts compared, {} faults", faults.len()), faults))
}

#[derive(Default)]
struct Examiner<'a> {
    /// The submits whose result has not been seen yet, by the stand-in for their access key.
    submits: HashMap<String, &'a RecordedCall>,
    faults: Vec<String>,
    values: usize,
    verdicts: usize,
}

impl<'a> Examiner<'a> {
    fn examine(&mut self, call: &'a RecordedCall) {
        let Some(reply) = call.reply.as_ref().filter(|reply| reply.is_complete) else { return };
        let text = Source::new(&reply.body).map(|source| source.expose_text().to_owned());
        let text = text.unwrap_or_else(|_| String::from_utf8_lossy(&reply.body).into_owned());
        let verdict = match (reply.status, text.split_once(':')) {
            (406, _) => Some(Verdict::unreadable(&text)),
            (200, Some((word, key))) if word.trim().starts_with("COMPLETE") => {
                self.submits.insert(key.trim().to_owned(), call);
                None
            }
            (200, _) => self.examine_reply(call.entry, &text),
            _ => None,
        };
        let Some(verdict) = verdict else { return };
        let request = match call.payload.strip_prefix("GET_RESULT:") {
            Some(key) => self.submits.remove(key),
            None => Some(call).filter(|call| !call.payload.starts_with("GET_")),
        };
        if let Some(request) = request {
            self.verdicts += 1;
            for disagreement in verdict::disagreements(request, &verdict) {
                self.report(request.entry, "disagreement", disagreement);
            }
        }
    }

    /// Returns what the reply says about its request.
    fn examine_reply(&mut self, entry: usize, text: &str) -> Option<Verdict> {
        let (message, warnings) =
            read(text).map_err(|findings| self.report(entry, "unreadable reply", findings)).ok()?;
        for path in message.unknown_parts() {
            match warnings.iter().find(|warning| warning.path == path) {
                Some(warning) => self.report(entry, "lost value", format_args!("{path}: {}", warning.message)),
                None => self.report(entry, "unknown element", path),
            }
        }
        match values::check_kept(text, &message) {
            Ok(count) => self.values += count,
            Err(error) => self.report(entry, "lost value", error),
        }
        Verdict::of(&message)
    }

    fn report(&mut self, entry: usize, kind: &str, detail: impl std::fmt::Display) {
        let detail = detail.to_string().replace(char::is_control, " ");
        self.faults.push(format!("entry {entry}: {kind}: {detail}"));
    }
}
