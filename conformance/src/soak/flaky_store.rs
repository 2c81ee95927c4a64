//! A store that sometimes fails, before or after it has committed.

use std::io;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use tnt_bindings::prelude::Date;
use tnt_transport::journal::store::{Access, Changes, Lookup, OrderRow, Store, SubmissionRow, Transaction, Work};

use super::Tally;

const ACCESSES_PER_FAULT: usize = 200;

/// `None` if no faults are injected.
#[derive(Clone)]
pub(super) struct Faults(pub Option<Arc<Mutex<(fastrand::Rng, Tally)>>>);

pub(super) struct Flaky<T>(pub T, pub Faults);

impl Faults {
    /// Also yields, so that a crash can happen between any two steps.
    async fn strike(&self) -> io::Result<()> {
        tokio::task::yield_now().await;
        let Some(faults) = &self.0 else { return Ok(()) };
        let (random, tally) = &mut *faults.lock().unwrap_or_else(PoisonError::into_inner);
        let happens = random.usize(..ACCESSES_PER_FAULT) == 0;
        tally.count("faults of the store", usize::from(happens));
        if happens { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }
    }
}

impl Store for Flaky<Arc<dyn Store>> {
    fn begin<'a>(&'a self, access: Access<'a>) -> Work<'a, Box<dyn Transaction>> {
        Box::pin(async move {
            self.1.strike().await?;
            Ok(Box::new(Flaky(self.0.begin(access).await?, self.1.clone())) as Box<dyn Transaction>)
        })
    }
}

impl Transaction for Flaky<Box<dyn Transaction>> {
    fn find<'a>(&'a mut self, lookups: &'a [Lookup]) -> Work<'a, Vec<Vec<String>>> {
        self.0.find(lookups)
    }

    fn list(&mut self, dates: RangeInclusive<Date>, only_open: bool) -> Work<'_, Vec<String>> {
        self.0.list(dates, only_open)
    }

    fn orders<'a>(&'a mut self, ids: &'a [String]) -> Work<'a, Vec<OrderRow>> {
        self.0.orders(ids)
    }

    fn submissions<'a>(&'a mut self, ids: &'a [String]) -> Work<'a, Vec<SubmissionRow>> {
        self.0.submissions(ids)
    }

    fn commit(self: Box<Self>, changes: Changes) -> Work<'static, bool> {
        let Self(transaction, faults) = *self;
        Box::pin(async move {
            faults.strike().await?;
            let is_committed = transaction.commit(changes).await?;
            faults.strike().await.map(|()| is_committed)
        })
    }
}
