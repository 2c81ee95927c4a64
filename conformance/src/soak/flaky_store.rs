//! A store that sometimes fails, before or after it has written, and sometimes loses a lock.

use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use tnt_transport::journal::Store;

use super::Tally;
use crate::stores::AnyStore;

const ACCESSES_PER_FAULT: usize = 600;
const LOCKS_PER_LOSS: usize = 10;

pub(super) struct FlakyStore {
    pub inner: AnyStore,
    /// `None` if no faults are injected.
    pub faults: Option<Arc<Mutex<(fastrand::Rng, Tally)>>>,
}

impl FlakyStore {
    /// Also yields, so that a crash can happen between any two steps.
    async fn fail_sometimes(&self) -> io::Result<()> {
        tokio::task::yield_now().await;
        if self.happens("faults of the store", ACCESSES_PER_FAULT) {
            Err(io::ErrorKind::StorageFull.into())
        } else {
            Ok(())
        }
    }

    fn happens(&self, what: &'static str, one_in: usize) -> bool {
        let Some(faults) = &self.faults else { return false };
        let (random, tally) = &mut *faults.lock().unwrap_or_else(PoisonError::into_inner);
        let happens = random.usize(..one_in) == 0;
        tally.count(what, usize::from(happens));
        happens
    }

    async fn around<T>(&self, write: impl Future<Output = io::Result<T>>) -> io::Result<T> {
        self.fail_sometimes().await?;
        let outcome = write.await?;
        self.fail_sometimes().await.map(|()| outcome)
    }
}

impl Store for FlakyStore {
    type Lock = Option<<AnyStore as Store>::Lock>;

    async fn lock(&self, names: &[String]) -> io::Result<Self::Lock> {
        self.fail_sometimes().await?;
        let lock = self.inner.lock(names).await?;
        Ok((!self.happens("lost locks", LOCKS_PER_LOSS)).then_some(lock))
    }

    async fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        self.fail_sometimes().await?;
        self.inner.read(name).await
    }

    async fn write(&self, name: &str, value: &[u8]) -> io::Result<()> {
        self.around(self.inner.write(name, value)).await
    }

    async fn write_if(&self, name: &str, expected: Option<&[u8]>, value: &[u8]) -> io::Result<bool> {
        self.around(self.inner.write_if(name, expected, value)).await
    }
}
