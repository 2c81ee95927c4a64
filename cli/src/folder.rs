//! An output folder: locked, private, and written atomically.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tnt_bindings::shipping::DocumentKind;

use crate::exit::{Failure, Result};
use crate::terminal;

pub const RESULT: &str = "result.xml";
pub const FOLLOW_UP: &str = "follow-up.xml";
pub const UNREADABLE: &str = "unreadable-reply.txt";

// A document's file names are part of the stored format.
pub fn xml_name(kind: DocumentKind) -> String {
    format!("{kind}.xml")
}

pub fn pdf_name(kind: DocumentKind) -> String {
    format!("{kind}.pdf")
}

pub struct Folder {
    path: PathBuf,
    /// The system releases it when the process ends, however that happens.
    _lock: File,
}

impl Folder {
    /// Creates the folder if need be, and waits until no other run is using it.
    pub fn open(path: &Path) -> Result<Self> {
        let lock = || -> io::Result<File> {
            let (mut folder, mut file) = (fs::DirBuilder::new(), File::options());
            #[cfg(unix)]
            {
                std::os::unix::fs::DirBuilderExt::mode(&mut folder, 0o700);
                std::os::unix::fs::OpenOptionsExt::mode(&mut file, 0o600);
            }
            folder.recursive(true).create(path)?;
            // A record is only as durable as the entries that lead to it.
            path.canonicalize()?.ancestors().skip(1).take(2).for_each(|parent| drop(sync_folder(parent)));
            let lock = file.create(true).append(true).open(path.join(".lock"))?;
            match lock.try_lock() {
                Err(TryLockError::WouldBlock) => {
                    terminal::while_waiting("Waiting for another tnt that is using this folder", || lock.lock())?
                }
                other => other?,
            }
            Ok(lock)
        };
        Ok(Self { path: path.to_owned(), _lock: lock().map_err(|error| Failure::file("use the folder", path, error))? })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn read(&self, name: &str) -> Result<Option<Vec<u8>>> {
        match fs::read(self.path(name)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            other => other.map(Some).map_err(|error| Failure::file("read", &self.path(name), error)),
        }
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        write_atomically(&self.path(name), bytes)
    }

    /// The replies and PDFs that are there.
    pub fn replies(&self) -> Vec<String> {
        let documents = DocumentKind::ALL.iter().flat_map(|&kind| [xml_name(kind), pdf_name(kind)]);
        [RESULT.to_owned()].into_iter().chain(documents).filter(|name| self.path(name).is_file()).collect()
    }

    pub fn has_replies(&self) -> bool {
        !self.replies().is_empty()
    }

    /// Removes what an earlier attempt left, so that it is not taken for the next one's.
    pub fn clear_replies(&self) -> Result<()> {
        let names = self.replies().into_iter().chain([FOLLOW_UP, UNREADABLE].map(str::to_owned));
        names
            .map(|name| self.path(&name))
            .filter(|path| path.is_file())
            .try_for_each(|path| fs::remove_file(&path).map_err(|error| Failure::file("remove", &path, error)))
    }
}

/// After a crash, the file is either whole or as it was. Only its owner can read it.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        sync_folder(folder)
    };
    write().map_err(|error| Failure::file("write", path, error))
}

/// Only Unix can open a folder to sync it.
fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

impl std::fmt::Display for Folder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.path.display().fmt(f)
    }
}
