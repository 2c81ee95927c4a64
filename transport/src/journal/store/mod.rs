//! Where a journal keeps its records.

pub mod checks;
mod dyn_store;
mod folder;
mod folder_locks;
mod memory;

use std::io;
use std::sync::Arc;

pub(super) use dyn_store::{DynLock, DynStore};
pub use folder::FolderStore;
pub use memory::MemoryStore;

/// Storage for named values, with locks. A database table with two columns is enough. The crate `tnt-stores` has stores
/// for SQLite and PostgreSQL. Test your own store with [`checks::run`].
///
/// A name has at most 80 lower-case letters, digits and hyphens. Values contain addresses and access keys, but no
/// password from a request.
///
/// Shipping needs only `lock`, `read` and `write`. A store with only those methods is safe as long as it never loses a
/// lock.
pub trait Store: Send + Sync + 'static {
    /// Holds its locks until it is dropped, or its process ends.
    type Lock: Send + Sync + 'static;

    /// Waits until no other task or process holds any of `names`, and locks them. `names` is sorted. It is also correct
    /// to lock more names, or the whole store; that is only slower.
    fn lock(&self, names: &[String]) -> impl Future<Output = io::Result<Self::Lock>> + Send;

    /// The value last written under `name`. The journal also calls this without holding the lock on `name`.
    fn read(&self, name: &str) -> impl Future<Output = io::Result<Option<Vec<u8>>>> + Send;

    /// Replaces the value atomically, and returns once the new value would survive a crash.
    fn write(&self, name: &str, value: &[u8]) -> impl Future<Output = io::Result<()>> + Send;

    /// As [`write`](Self::write), but only if the stored value is `expected`, where `None` means that there
    /// is none. Returns whether it wrote.
    ///
    /// Implement the comparison and the write as one atomic step. Then a writer that has lost its lock cannot overwrite
    /// a newer value. The default implementation is not atomic.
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
