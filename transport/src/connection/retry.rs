//! Repeats a call that is safe to repeat.

use std::time::Duration;

/// If the server asks for a longer wait than this, the error is returned and the caller decides.
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(60);

#[derive(Debug, Clone, Copy)]
pub(crate) struct Retries {
    pub count: u32,
    pub backoff: Duration,
}

/// What to do after a failed attempt.
pub(crate) enum Next {
    Stop,
    /// With the wait that the server asked for.
    Retry(Option<Duration>),
}

impl Retries {
    /// `attempt` is given its number, counting from 1.
    pub(crate) async fn run<T, E, F>(&self, attempt: impl Fn(u32) -> F, next: impl Fn(&E) -> Next) -> Result<T, E>
    where
        F: Future<Output = Result<T, E>>,
    {
        let mut retry = 0;
        loop {
            let outcome = attempt(retry + 1).await;
            let Some(wait) = outcome.as_ref().err().and_then(|error| self.wait(retry, next(error))) else {
                tracing::debug!(retries = retry, succeeded = outcome.is_ok(), "finished");
                return outcome;
            };
            drop(outcome);
            retry += 1;
            tracing::warn!(retry, ?wait, "the call failed, and is safe to repeat");
            tokio::time::sleep(wait).await;
        }
    }

    /// `None` if there is no further attempt.
    fn wait(&self, retries_so_far: u32, next: Next) -> Option<Duration> {
        let Next::Retry(asked) = next else { return None };
        let asked = asked.unwrap_or_default();
        let longest = self.backoff.saturating_mul(1 << retries_so_far.min(5));
        let backoff = longest - (longest / 2).mul_f64(fastrand::f64());
        (retries_so_far < self.count && asked <= LONGEST_RETRY_AFTER).then(|| backoff.max(asked))
    }
}
