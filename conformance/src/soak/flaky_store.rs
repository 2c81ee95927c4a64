//! A store that sometimes fails, before or after it has written.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tnt_transport::journal::{MemoryStore, Store};

#[derive(Clone)]
pub(super) struct FlakyStore {
    inner: MemoryStore,
    weather: Arc<Mutex<Weather>>,
}

struct Weather {
    /// `None` once it is calm.
    random: Option<fastrand::Rng>,
    faults: usize,
}

impl FlakyStore {
    pub(super) fn new(random: fastrand::Rng) -> Self {
        Self {
            inner: MemoryStore::default(),
            weather: Arc::new(Mutex::new(Weather { random: Some(random), faults: 0 })),
        }
    }

    pub(super) fn calm_down(&self) {
        self.weather().random = None;
    }

    pub(super) fn forget(&mut self) {
        self.inner = MemoryStore::default();
    }

    pub(super) fn faults(&self) -> usize {
        self.weather().faults
    }

    /// Yields too, so that a crash can come between any two steps.
    async fn chance(&self) -> io::Result<()> {
        tokio::task::yield_now().await;
        let mut weather = self.weather();
        if weather.random.as_mut().is_some_and(|random| random.usize(..300) == 0) {
            weather.faults += 1;
            return Err(io::ErrorKind::StorageFull.into());
        }
        Ok(())
    }

    fn weather(&self) -> MutexGuard<'_, Weather> {
        self.weather.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Store for FlakyStore {
    type Lock = <MemoryStore as Store>::Lock;

    async fn lock(&self, names: &[String]) -> io::Result<Self::Lock> {
        self.chance().await?;
        self.inner.lock(names).await
    }

    async fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        self.chance().await?;
        self.inner.read(name).await
    }

    async fn write(&self, name: &str, value: &[u8]) -> io::Result<()> {
        self.chance().await?;
        self.inner.write(name, value).await?;
        self.chance().await
    }
}
