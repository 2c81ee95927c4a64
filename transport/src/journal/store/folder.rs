//! A store in a folder: a file for each value, and the system's file locks.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Store;

/// Names share this many lock files, which bounds the open files of a call. Processes must agree on it.
const LOCK_FILES: u32 = 61;
const LOCK_POLL: Duration = Duration::from_millis(20);

/// A [`Store`] that the processes on one machine can share. Only its owner can read it.
#[derive(Debug, Clone)]
pub struct FolderStore {
    path: PathBuf,
}

impl FolderStore {
    /// The store in this folder, which is created when it is first used.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into() }
    }
}

impl Store for FolderStore {
    type Lock = Vec<File>;

    async fn lock(&self, names: &[String]) -> io::Result<Vec<File>> {
        let folder = self.path.join("locks");
        // Taking them in one order rules out deadlock.
        let numbers: BTreeSet<u32> =
            names.iter().map(|name| name.bytes().map(u32::from).sum::<u32>() % LOCK_FILES).collect();
        let files = on_disk(self.path.clone(), move |_| {
            create_private_folder(&folder)?;
            let open = |number: u32| File::options().create(true).append(true).open(folder.join(number.to_string()));
            numbers.into_iter().map(open).collect::<io::Result<Vec<_>>>()
        });
        let files = files.await?;
        for file in &files {
            while let Err(refusal) = file.try_lock() {
                match refusal {
                    TryLockError::WouldBlock => tokio::time::sleep(LOCK_POLL).await,
                    TryLockError::Error(error) => return Err(error),
                }
            }
        }
        Ok(files)
    }

    async fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        match on_disk(self.path.join(name), |path| fs::read(path)).await {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    async fn write(&self, name: &str, value: &[u8]) -> io::Result<()> {
        let value = value.to_vec();
        on_disk(self.path.join(name), move |path| write_atomically(path, &value)).await
    }
}

/// Works off the runtime's threads, and names the path in an error.
async fn on_disk<T: Send + 'static>(
    path: PathBuf,
    work: impl FnOnce(&Path) -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    let named =
        move || work(&path).map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())));
    tokio::task::spawn_blocking(named).await?
}

/// Creates a folder, with its parents, that only its owner can read and that survives a crash.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    let missing = path.ancestors().take_while(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()).count();
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)?;
    // A file is only as durable as the entries that lead to it.
    for parent in path.canonicalize()?.ancestors().skip(1).take(missing) {
        if let Err(error) = sync_folder(parent) {
            tracing::debug!(%error, "a parent folder could not be synced");
        }
    }
    Ok(())
}

/// Writes a file that only its owner can read. After a crash, it is either whole or as it was.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    sync_folder(folder)
}

/// Only Unix can open a folder to sync it.
fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}
