//! Handles Ctrl-C, SIGTERM and SIGHUP, so that they neither lose the access key of a submit nor hide a booking.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, PoisonError, mpsc};

use tokio::runtime::Runtime;

use crate::exit::{Exit, Failure};
use crate::output::{advice, summary, terminal};

static IS_SUBMITTING: AtomicBool = AtomicBool::new(false);
static WAS_ASKED_TO_STOP: AtomicBool = AtomicBool::new(false);
/// A mutex, so that only one thread reports the outcome.
static HAS_REPORTED: Mutex<bool> = Mutex::new(false);

/// How a run reports that it was interrupted.
#[derive(Clone, Copy)]
pub struct Reporter {
    pub json: bool,
}

impl Reporter {
    /// Does nothing if the run is reporting its outcome already, because its status must match that report.
    pub fn exit_with(self, failure: Failure) {
        let has_reported = HAS_REPORTED.lock().unwrap_or_else(PoisonError::into_inner);
        if !*has_reported {
            std::process::exit(summary::fail(failure, self.json, &[]) as i32);
        }
    }
}

/// Defers the first signal until [`end_submit`].
pub fn begin_submit(reporter: Reporter) {
    static HANDLER: Once = Once::new();
    IS_SUBMITTING.store(true, Ordering::SeqCst);
    HANDLER.call_once(|| {
        if let Err(error) = handle_signals(reporter) {
            terminal::warning(format_args!("an interruption now would lose the access key: {error}"));
        }
    });
}

/// Returns whether a signal arrived during the submit.
pub fn end_submit() -> bool {
    IS_SUBMITTING.store(false, Ordering::SeqCst);
    WAS_ASKED_TO_STOP.load(Ordering::SeqCst)
}

/// The caller now reports the outcome, and ends the run itself.
pub fn begin_report() {
    *HAS_REPORTED.lock().unwrap_or_else(PoisonError::into_inner) = true;
}

/// Calls [`on_signal`] for every signal from now on. It needs its own thread, because a submit can block the client's.
fn handle_signals(reporter: Reporter) -> io::Result<()> {
    let (ready, started) = mpsc::channel();
    std::thread::Builder::new().spawn(move || match listening_runtime(reporter) {
        Ok(runtime) => {
            drop(ready.send(Ok(())));
            runtime.block_on(std::future::pending())
        }
        Err(error) => drop(ready.send(Err(error))),
    })?;
    started.recv().map_err(io::Error::other)?
}

fn listening_runtime(reporter: Reporter) -> io::Result<Runtime> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let _entered = runtime.enter();
    // A macro, because each of Windows's signals has its own type.
    macro_rules! listen {
        ($signal:expr) => {
            let mut signal = $signal?;
            runtime.spawn(async move {
                while signal.recv().await.is_some() {
                    on_signal(reporter);
                }
            });
        };
    }
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        listen!(signal(SignalKind::interrupt()));
        listen!(signal(SignalKind::terminate()));
        listen!(signal(SignalKind::hangup()));
    }
    #[cfg(windows)]
    {
        use tokio::signal::windows;
        listen!(windows::ctrl_c());
        listen!(windows::ctrl_break());
        listen!(windows::ctrl_close());
    }
    Ok(runtime)
}

fn on_signal(reporter: Reporter) {
    let is_repeat = WAS_ASKED_TO_STOP.swap(true, Ordering::SeqCst);
    if !IS_SUBMITTING.load(Ordering::SeqCst) {
        let failure = Failure::new(Exit::Interrupted, "interrupted after the submit, so TNT may have booked the order");
        reporter.exit_with(failure.help("run the same command again to finish; it will not book twice"));
        // The report may be waiting for a pipe that nobody reads.
        if is_repeat {
            std::process::exit(Exit::Interrupted as i32);
        }
    } else if is_repeat {
        let failure = Failure::new(Exit::Unknown, "aborted during the submit, so its outcome is unknown");
        let help = format!("{}. If it does, use `tnt journal resolve`", advice::AFTER_UNKNOWN);
        reporter.exit_with(failure.help(help));
    } else {
        terminal::warning(
            "interrupted during the submit; waiting for TNT's access key. Interrupt again to abort and lose the key",
        );
    }
}
