//! Shows each exchange to the user's hooks. They run on a thread of their own, so none can break a call.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use bytes::Bytes;
use tokio::sync::oneshot;
use tracing::{Dispatch, Span};

use super::config_error::ConfigError;
use super::exchange::Exchange;
use super::post::Post;

/// How long a call waits for the hooks before it returns.
const LONGEST_WAIT: Duration = Duration::from_secs(5);
/// How many exchanges may queue behind a slow hook. Each holds its bodies in memory.
const QUEUE_LENGTH: usize = 10_000;

type HookFunction = Box<dyn Fn(&Exchange) + Send + Sync>;
/// The wrapper keeps `ClientBuilder` unwind-safe. A hook's panic never unwinds into the caller.
pub(crate) type Hook = Arc<AssertUnwindSafe<HookFunction>>;

pub(super) struct Hooks {
    queue: mpsc::SyncSender<Job>,
    /// Set when a call gives up waiting. Later calls do not wait until the queue is empty again.
    is_behind: Arc<AtomicBool>,
}

/// An exchange whose bodies still hold their secrets.
pub(super) struct Unmasked {
    /// Its `request` and `reply` are empty.
    pub exchange: Exchange,
    pub post: Post,
    pub reply: Bytes,
}

struct Job {
    unmasked: Unmasked,
    tracing: (Dispatch, Span),
    /// Dropped when the hooks have run, which wakes the call.
    _done: oneshot::Sender<()>,
}

impl Hooks {
    /// The thread ends when this is dropped and the queue is empty.
    pub(super) fn start(hooks: Vec<Hook>) -> Result<Self, ConfigError> {
        let (queue, jobs) = mpsc::sync_channel::<Job>(QUEUE_LENGTH);
        let is_behind = Arc::new(AtomicBool::new(false));
        let own_flag = is_behind.clone();
        let serve = move || {
            while let Ok(first) = jobs.recv() {
                for job in std::iter::once(first).chain(jobs.try_iter()) {
                    let (dispatch, span) = job.tracing;
                    tracing::dispatcher::with_default(&dispatch, || span.in_scope(|| run(&hooks, job.unmasked)));
                }
                own_flag.store(false, Ordering::Relaxed);
            }
        };
        let thread = std::thread::Builder::new().name("tnt-hooks".to_owned()).spawn(serve);
        thread.map_err(|error| ConfigError(format!("could not start the thread for the hooks: {error}")))?;
        Ok(Self { queue, is_behind })
    }

    /// Queues an exchange. The returned future waits for the hooks, and need not be awaited.
    pub(super) fn show(&self, unmasked: Unmasked) -> impl Future<Output = ()> {
        let (done, finished) = oneshot::channel();
        let tracing = (tracing::dispatcher::get_default(Dispatch::clone), Span::current());
        if self.queue.try_send(Job { unmasked, tracing, _done: done }).is_err() {
            tracing::error!("the hooks are too far behind, and will not see this exchange");
        }
        async {
            if !self.is_behind.load(Ordering::Relaxed) && tokio::time::timeout(LONGEST_WAIT, finished).await.is_err() {
                self.is_behind.store(true, Ordering::Relaxed);
                tracing::warn!("a hook is slow, so calls go on without waiting for it");
            }
        }
    }
}

fn run(hooks: &[Hook], Unmasked { mut exchange, post, reply }: Unmasked) {
    (exchange.request, exchange.reply) = (post.mask)(&post.payload, &reply);
    for hook in hooks {
        if catch_unwind(AssertUnwindSafe(|| (hook.0)(&exchange))).is_err() {
            tracing::error!(kind = exchange.kind, "a hook panicked");
        }
    }
}
