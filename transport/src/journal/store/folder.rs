//! A store in a folder. It keeps each value in a file, and uses the operating system's file locks.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::NamedTempFile;

use super::{Store, folder_locks};

const LOCKS: &str = "locks";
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
        loop {
            let names = names.to_vec();
            let attempt = move |path: &Path| folder_locks::try_lock(&locks_of(path)?, &names);
            if let Some(file) = on_disk(self.path.clone(), attempt).await? {
                return Ok(vec![file]);
            }
            tokio::time::sleep(LOCK_POLL).await;
        }
    }

    async fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        on_disk(self.path.join(name), read_if_present).await
    }

    async fn write(&self, name: &str, value: &[u8]) -> io::Result<()> {
        self.replace(name, value, |_| Ok(true)).await.map(drop)
    }

    async fn write_if(&self, name: &str, expected: Option<&[u8]>, value: &[u8]) -> io::Result<bool> {
        let expected = expected.map(<[u8]>::to_vec);
        self.replace(name, value, move |path| Ok(read_if_present(path)? == expected)).await
    }

    async fn list(&self, prefix: &str) -> io::Result<Vec<String>> {
        let prefix = prefix.to_owned();
        on_disk(self.path.clone(), move |path| file_names(path, &prefix)).await
    }

    async fn delete(&self, name: &str) -> io::Result<()> {
        match on_disk(self.path.join(name), |path| fs::remove_file(path)).await {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            outcome => outcome,
        }
    }
}

impl FolderStore {
    /// Replaces a file if `may_replace` returns true. No other writer can run between the check and the replacement.
    async fn replace(
        &self,
        name: &str,
        value: &[u8],
        may_replace: impl FnOnce(&Path) -> io::Result<bool> + Send + 'static,
    ) -> io::Result<bool> {
        let (folder, value) = (self.path.clone(), value.to_vec());
        let replace = move |path: &Path| {
            let locks = locks_of(&folder)?;
            let file = synced_file(&folder, &value)?;
            let turn = folder_locks::wait_for_turn(&locks)?;
            if !may_replace(path)? {
                return Ok(false);
            }
            file.persist(path)?;
            drop(turn);
            sync_folder(&folder)?;
            Ok(true)
        };
        on_disk(self.path.join(name), replace).await
    }
}

fn locks_of(store: &Path) -> io::Result<PathBuf> {
    let locks = store.join(LOCKS);
    if !locks.is_dir() {
        create_private_folder(&locks)?;
    }
    Ok(locks)
}

fn read_if_present(path: &Path) -> io::Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        outcome => outcome.map(Some),
    }
}

fn file_names(folder: &Path, prefix: &str) -> io::Result<Vec<String>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut names = Vec::new();
    for entry in entries {
        let Ok(name) = entry?.file_name().into_string() else { continue };
        // Temporary files have a dot in their name.
        if name.starts_with(prefix) && name != LOCKS && !name.contains('.') {
            names.push(name);
        }
    }
    names.sort_unstable();
    Ok(names)
}

/// Runs `work` on a blocking thread, and adds the path to any error.
async fn on_disk<T: Send + 'static>(
    path: PathBuf,
    work: impl FnOnce(&Path) -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    let named =
        move || work(&path).map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())));
    tokio::task::spawn_blocking(named).await?
}

/// Creates a folder, with its parents, that only its owner can read and that survives a crash.
pub(super) fn create_private_folder(path: &Path) -> io::Result<()> {
    let missing = path.ancestors().take_while(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()).count();
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)?;
    // A file survives a crash only if the entries of its parent folders do too.
    for parent in path.canonicalize()?.ancestors().skip(1).take(missing) {
        if let Err(error) = sync_folder(parent) {
            tracing::debug!(%error, "a parent folder could not be synced");
        }
    }
    Ok(())
}

fn synced_file(folder: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(file)
}

/// Only Unix can open a folder to sync it.
fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}
