//! A store for tests, and for programs that only need to prevent duplicates within one process.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, io};

use tokio::sync::Notify;

use super::Store;

/// A [`Store`] in memory, which is lost when the process ends. Clones share their content.
#[derive(Clone, Default)]
pub struct MemoryStore(Arc<Shared>);

#[derive(Default)]
struct Shared {
    values: Mutex<BTreeMap<String, Vec<u8>>>,
    locked: Mutex<HashSet<String>>,
    released: Notify,
}

/// The locks of a [`MemoryStore`].
pub struct MemoryLock {
    shared: Arc<Shared>,
    names: Vec<String>,
}

impl Store for MemoryStore {
    type Lock = MemoryLock;

    async fn lock(&self, names: &[String]) -> io::Result<MemoryLock> {
        loop {
            let released = self.0.released.notified();
            if self.try_lock(names) {
                return Ok(MemoryLock { shared: self.0.clone(), names: names.to_vec() });
            }
            released.await;
        }
    }

    async fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        Ok(unpoisoned(&self.0.values).get(name).cloned())
    }

    async fn write(&self, name: &str, value: &[u8]) -> io::Result<()> {
        unpoisoned(&self.0.values).insert(name.to_owned(), value.to_vec());
        Ok(())
    }

    async fn write_if(&self, name: &str, expected: Option<&[u8]>, value: &[u8]) -> io::Result<bool> {
        let mut values = unpoisoned(&self.0.values);
        if values.get(name).map(Vec::as_slice) != expected {
            return Ok(false);
        }
        values.insert(name.to_owned(), value.to_vec());
        Ok(true)
    }

    async fn list(&self, prefix: &str) -> io::Result<Vec<String>> {
        let values = unpoisoned(&self.0.values);
        let names = values.range(prefix.to_owned()..).map(|(name, _)| name);
        Ok(names.take_while(|name| name.starts_with(prefix)).cloned().collect())
    }

    async fn delete(&self, name: &str) -> io::Result<()> {
        unpoisoned(&self.0.values).remove(name);
        Ok(())
    }
}

impl MemoryStore {
    fn try_lock(&self, names: &[String]) -> bool {
        let mut locked = unpoisoned(&self.0.locked);
        let are_free = !names.iter().any(|name| locked.contains(name));
        if are_free {
            locked.extend(names.iter().cloned());
        }
        are_free
    }
}

impl Drop for MemoryLock {
    fn drop(&mut self) {
        let mut locked = unpoisoned(&self.shared.locked);
        for name in &self.names {
            locked.remove(name);
        }
        self.shared.released.notify_waiters();
    }
}

fn unpoisoned<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl fmt::Debug for MemoryStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemoryStore").finish_non_exhaustive()
    }
}
