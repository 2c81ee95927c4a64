//! An output folder: locked, private, and written atomically.

mod additions;
pub mod archive;
pub mod record;

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tnt_bindings::shipping::DocumentKind;

use tnt_transport::journal::COPIES;

use crate::exit::{Failure, Result};
use crate::files::{create_private_folder, write_atomically};
use crate::output::terminal;

// The file names are part of the stored format.
pub const RESULT: &str = "result";
pub const ROUTING_LABEL: &str = "routing-label";
pub const ROUTING_REQUEST: &str = "routing-label-request";
pub const ROUTING_STATE: &str = ".routing-label.json";
pub const LOGO: &str = ".logo.png";
pub const EXPORT_REASON: &str = ".export-reason.txt";
pub const FOLLOW_UP: &str = "follow-up.xml";
pub const UNREADABLE: &str = "unreadable-reply.txt";
pub const PARTIAL: &str = "partial-reply";

/// Such as `label.pdf`, and `label-2.pdf` for the next one.
pub fn file_name(stem: &str, number: usize, extension: &str) -> String {
    if number == 1 { format!("{stem}.{extension}") } else { format!("{stem}-{number}.{extension}") }
}

pub struct Folder {
    path: PathBuf,
    /// The file that the command reads, which is never replaced or removed.
    input: Option<PathBuf>,
    /// Whether this run had to wait for another run that was using the folder.
    pub was_busy: bool,
    /// The operating system releases the lock when the process ends, even in a crash.
    _lock: File,
}

impl Folder {
    /// Creates the folder if necessary, and waits until no other run is using it.
    pub fn open(path: &Path, input: Option<&Path>) -> Result<Self> {
        let (lock, was_busy) = lock(path).map_err(|error| Failure::file("use the folder", path, error))?;
        Ok(Self {
            path: path.to_owned(),
            input: input.and_then(|input| input.canonicalize().ok()),
            was_busy,
            _lock: lock,
        })
    }

    pub fn root(&self) -> &Path {
        &self.path
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// An empty file counts as missing, so that it is made again.
    pub fn has(&self, name: &str) -> bool {
        self.path(name).metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
    }

    pub fn is_input(&self, name: &str) -> bool {
        self.input.is_some() && self.path(name).canonicalize().ok() == self.input
    }

    pub fn read(&self, name: &str) -> Result<Option<Vec<u8>>> {
        read_if_present(&self.path(name))
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.path(name);
        if self.is_input(name) {
            return Err(Failure::file("write", &path, "it is the request that is being shipped"));
        }
        write_atomically(&path, bytes).map_err(|error| Failure::file("write", &path, error))
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        if !self.has(name) || self.is_input(name) {
            return Ok(());
        }
        fs::remove_file(self.path(name)).map_err(|error| Failure::file("remove", &self.path(name), error))
    }

    /// Removes all that earlier submits left.
    pub fn clear(&self) -> Result<()> {
        self.replies().iter().map(String::as_str).chain([FOLLOW_UP]).try_for_each(|name| self.remove(name))?;
        match fs::remove_dir_all(self.path(COPIES)) {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                Err(Failure::file("remove", &self.path(COPIES), error))
            }
            _ => Ok(()),
        }
    }

    /// The names of the results, documents, PDFs and ZPL files in the folder.
    pub fn replies(&self) -> Vec<String> {
        let numbered = |number: usize| {
            let stems = DocumentKind::ALL.iter().map(|kind| kind.as_str()).chain([ROUTING_LABEL]);
            let documents = stems.flat_map(|stem| ["xml", "pdf", "zpl"].map(|extension| (stem, extension)));
            let names =
                [(RESULT, "xml")].into_iter().chain(documents).map(|(stem, kind)| file_name(stem, number, kind));
            names.filter(|name| self.has(name)).collect::<Vec<_>>()
        };
        (1..).map(numbered).take_while(|names| !names.is_empty()).flatten().collect()
    }

    pub fn has_replies(&self) -> bool {
        !self.replies().is_empty()
    }
}

pub fn read_if_present(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some).map_err(|error| Failure::file("read", path, error)),
    }
}

/// Locks the folder. Also returns whether it had to wait for the lock.
fn lock(folder: &Path) -> io::Result<(File, bool)> {
    create_private_folder(folder)?;
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let lock = options.create(true).append(true).open(folder.join(".lock"))?;
    match lock.try_lock() {
        Ok(()) => return Ok((lock, false)),
        Err(TryLockError::Error(error)) => return Err(error),
        Err(TryLockError::WouldBlock) => {}
    }
    terminal::progress("Waiting for another tnt that is using this folder");
    lock.lock()?;
    Ok((lock, true))
}

impl std::fmt::Display for Folder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.path.display().fmt(f)
    }
}
