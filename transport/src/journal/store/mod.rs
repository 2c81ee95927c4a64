//! Where a journal keeps its records.

pub mod checks;
mod folder;
mod folder_locks;
mod memory;

use std::io;
use std::sync::Arc;

pub use folder::{FolderStore, create_private_folder, write_atomically};
pub use memory::MemoryStore;

/// Named values, and locks. A table of two columns is enough. `tnt-stores` has one for SQLite and one for
/// PostgreSQL. Test your own with [`checks::run`].
///
/// A name has at most 80 lower-case letters, digits and hyphens. Values hold addresses and access
/// keys, but no password from a request.
///
/// A store with only `lock`, `read` and `write` can ship. It is safe as long as it never loses a lock.
pub trait Store: Send + Sync + 'static {
    /// Holds its locks until it is dropped, or its process ends.
    type Lock: Send + Sync + 'static;

    /// Waits until no other task or process holds any of `names`, which are sorted. Locking more than
    /// is asked, even the whole store, is right too, and only slower.
    fn lock(&self, names: &[String]) -> impl Future<Output = io::Result<Self::Lock>> + Send;

    /// The value last written under `name`. The caller may not hold its lock.
    fn read(&self, name: &str) -> impl Future<Output = io::Result<Option<Vec<u8>>>> + Send;

    /// Replaces the value as a whole or not at all, and returns once it would survive a crash.
    fn write(&self, name: &str, value: &[u8]) -> impl Future<Output = io::Result<()>> + Send;

    /// As [`write`](Self::write), but only if the stored value is `expected`, where `None` means that there
    /// is none. Returns whether it wrote.
    ///
    /// Compare and write in one atomic step. Then a writer that has lost its lock cannot overwrite a newer
    /// value. The default takes two steps.
    fn write_if(
        &self,
        name: &str,
        expected: Option<&[u8]>,
        value: &[u8],
    ) -> impl Future<Output = io::Result<bool>> + Send {
        async move {
            if self.read(name).await?.as_deref() != expected {
                return Ok(false);
            }
            self.write(name, value).await?;
            Ok(true)
        }
    }

    /// The names that start with `prefix`, sorted. The default fails with [`io::ErrorKind::Unsupported`].
    fn list(&self, prefix: &str) -> impl Future<Output = io::Result<Vec<String>>> + Send {
        let _ = prefix;
        std::future::ready(Err(unsupported("list")))
    }

    /// Deletes the value, if there is one. The default fails with [`io::ErrorKind::Unsupported`].
    fn delete(&self, name: &str) -> impl Future<Output = io::Result<()>> + Send {
        let _ = name;
        std::future::ready(Err(unsupported("delete")))
    }
}

impl<S: Store> Store for Arc<S> {
    type Lock = S::Lock;

    fn lock(&self, names: &[String]) -> impl Future<Output = io::Result<Self::Lock>> + Send {
        S::lock(self, names)
    }

    fn read(&self, name: &str) -> impl Future<Output = io::Result<Option<Vec<u8>>>> + Send {
        S::read(self, name)
    }

    fn write(&self, name: &str, value: &[u8]) -> impl Future<Output = io::Result<()>> + Send {
        S::write(self, name, value)
    }

    fn write_if(
        &self,
        name: &str,
        expected: Option<&[u8]>,
        value: &[u8],
    ) -> impl Future<Output = io::Result<bool>> + Send {
        S::write_if(self, name, expected, value)
    }

    fn list(&self, prefix: &str) -> impl Future<Output = io::Result<Vec<String>>> + Send {
        S::list(self, prefix)
    }

    fn delete(&self, name: &str) -> impl Future<Output = io::Result<()>> + Send {
        S::delete(self, name)
    }
}

fn unsupported(method: &str) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, format!("this store does not implement `Store::{method}`"))
}
