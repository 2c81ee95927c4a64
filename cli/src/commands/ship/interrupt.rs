//! Handles Ctrl-C, SIGTERM and SIGHUP, so that they do not lose the access key of a submit.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::exit::{Exit, Failure};
use crate::output::{advice, summary, terminal};

/// The exit status that a shell reports for a program ended by Ctrl-C.
const INTERRUPTED: i32 = 130;

static IS_SUBMITTING: AtomicBool = AtomicBool::new(false);
static WAS_ASKED_TO_STOP: AtomicBool = AtomicBool::new(false);

/// Defers the first signal until [`end_submit`].
pub fn begin_submit(json: bool) {
    static HANDLER: Once = Once::new();
    IS_SUBMITTING.store(true, Ordering::SeqCst);
    HANDLER.call_once(|| {
        if let Err(error) = ctrlc::set_handler(move || on_signal(json)) {
            terminal::warning(format_args!("an interruption now would lose the access key: {error}"));
        }
    });
}

/// Returns whether a signal arrived during the submit.
pub fn end_submit() -> bool {
    IS_SUBMITTING.store(false, Ordering::SeqCst);
    WAS_ASKED_TO_STOP.load(Ordering::SeqCst)
}

pub fn exit_with(failure: Failure, json: bool) -> ! {
    std::process::exit(summary::fail(failure, json, &[]) as i32)
}

fn on_signal(json: bool) {
    if !IS_SUBMITTING.load(Ordering::SeqCst) {
        std::process::exit(INTERRUPTED);
    }
    if WAS_ASKED_TO_STOP.swap(true, Ordering::SeqCst) {
        let failure = Failure::new(Exit::Unknown, "aborted during the submit, so its outcome is unknown");
        exit_with(failure.help(format_args!("{}. If it does, use `tnt journal resolve`", advice::AFTER_UNKNOWN)), json);
    }
    terminal::warning(
        "interrupted during the submit; waiting for TNT's access key. Interrupt again to abort and lose the key",
    );
}
