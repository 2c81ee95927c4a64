//! Exit statuses, and the error that ends a command.

use std::error::Error;
use std::fmt::Display;
use std::io;
use std::path::Path;
use std::process::ExitCode;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Done = 0,
    Rejected = 1,
    Usage = 2,
    Retry = 3,
    Unknown = 4,
    /// What a shell reports for a program that Ctrl-C ended.
    Interrupted = 130,
}

#[derive(Debug)]
pub struct Failure {
    pub exit: Exit,
    pub message: String,
    pub help: Option<String>,
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(exit: Exit, message: impl Display) -> Self {
        Self { exit, message: message.to_string(), help: None }
    }

    /// An error with all of its causes.
    pub fn caused_by(exit: Exit, error: &(dyn Error + 'static)) -> Self {
        let mut causes: Vec<_> =
            std::iter::successors(Some(error), |&error| error.source()).map(in_plain_words).collect();
        causes.dedup();
        Self::new(exit, causes.join(": "))
    }

    pub fn file(verb: &str, path: &Path, cause: impl Display) -> Self {
        Self::new(Exit::Usage, format_args!("cannot {verb} {}: {cause}", path.display()))
    }

    pub fn help(self, help: impl Display) -> Self {
        Self { help: Some(help.to_string()), ..self }
    }
}

/// rustls describes a closed connection for programmers, with a link to its manual.
fn in_plain_words(error: &(dyn Error + 'static)) -> String {
    match error.downcast_ref::<io::Error>().map(io::Error::kind) {
        Some(io::ErrorKind::UnexpectedEof) if error.to_string().contains("close_notify") => {
            "the server closed the connection".to_owned()
        }
        _ => error.to_string(),
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}
