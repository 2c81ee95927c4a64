//! Reading files.

mod checked;
mod environment;
mod policy;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub use checked::{Checked, ship_date};
pub use environment::{next_weekday, system_time, variable};
pub use policy::{agreed_policy, label_policy, policy};
use tnt_bindings::prelude::*;
use tnt_bindings::services::{AnyMessage, Api};
use tnt_bindings::{Encoding, MAX_INPUT_BYTES, Source};

use crate::args::TextArgs;
use crate::exit::{Exit, Failure, Result};
use crate::output::diagnostics;

pub struct Input {
    pub name: String,
    pub bytes: Vec<u8>,
    encoding: Option<Encoding>,
}

impl Input {
    /// Reads at most one byte more than the limit, which is enough to detect an input that is too large.
    pub fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        let mut read = |from: &mut dyn Read| from.take(MAX_INPUT_BYTES as u64 + 1).read_to_end(&mut bytes);
        let outcome = if path == Path::new("-") {
            read(&mut std::io::stdin())
        } else {
            File::open(path).and_then(|mut file| read(&mut file))
        };
        outcome.map_err(|error| Failure::file("read", path, error))?;
        Ok(Self { name: path.display().to_string(), bytes, encoding: None })
    }

    pub fn read_text(path: &Path, args: &TextArgs) -> Result<Self> {
        Ok(Self { encoding: args.encoding, ..Self::read(path)? })
    }

    pub fn of_text(name: &str, text: String) -> Self {
        Self { name: name.to_owned(), bytes: text.into_bytes(), encoding: None }
    }

    pub fn source(&self) -> std::result::Result<Source<'_>, Findings> {
        Source::with_encoding(&self.bytes, self.encoding)
    }

    /// Reads a message of any service, and prints its findings.
    pub fn message(&self, strict: bool) -> Result<AnyMessage> {
        let source = self.source();
        let (message, findings) = match source.as_ref().map_err(Clone::clone).and_then(AnyMessage::read) {
            Ok((message, warnings)) => ((!strict || warnings.is_empty()).then_some(message), warnings),
            Err(findings) => (None, findings.into_iter().collect()),
        };
        diagnostics::show(&self.name, source.as_ref().ok(), &findings);
        message.ok_or_else(|| Failure::new(Exit::Rejected, format_args!("{} has {}", self.name, tally(&findings))))
    }

    /// The service that the message belongs to. An unrecognised message counts as Shipping's, and Shipping's reader
    /// then reports the error.
    pub fn api(&self) -> Api {
        self.source().and_then(|source| Api::of(&source)).unwrap_or(Api::Shipping)
    }

    pub fn reads_as<T: Validate>(&self) -> bool {
        self.source().is_ok_and(|source| source.read::<T>().is_ok())
    }
}

/// Such as "2 errors and 1 warning".
pub fn tally(findings: &[Finding]) -> String {
    let errors = findings.iter().filter(|finding| finding.is_error()).count();
    let counts = [(errors, "error"), (findings.len() - errors, "warning")].into_iter().filter(|&(count, _)| count > 0);
    counts
        .map(|(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" }))
        .collect::<Vec<_>>()
        .join(" and ")
}

/// Turns findings into one failure, for a request that was built from arguments or from another request.
pub fn accepted<T>(verdict: std::result::Result<T, Findings>, what: &str) -> Result<T> {
    verdict.map_err(|findings| {
        let causes: Vec<String> = findings.iter().map(|finding| finding.message.clone()).collect();
        Failure::new(Exit::Rejected, format_args!("{what}: {}", causes.join(". ")))
    })
}
