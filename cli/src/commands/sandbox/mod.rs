//! `tnt sandbox`.

mod steering;

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use tnt_sandbox::{Recording, Sandbox};

use crate::args::SandboxArgs;
use crate::exit::{Exit, Failure, Result};
use crate::input::{Input, agreed_policy};
use crate::output::terminal;

pub fn run(args: &SandboxArgs) -> Result<Exit> {
    let failed = |error: io::Error| Failure::new(Exit::Usage, format_args!("cannot serve on {}: {error}", args.listen));
    let mut builder =
        args.now.into_iter().fold(Sandbox::builder().listen(args.listen), |builder, now| builder.time(now));
    for login in &args.login {
        let (username, password) =
            login.split_once(':').ok_or_else(|| Failure::new(Exit::Usage, "--login takes USER:PASSWORD"))?;
        builder = builder.login(username, password);
    }
    for path in &args.replay {
        builder = builder.replay(read_recording(path)?);
    }
    let sandbox = Arc::new(builder.agree_to(agreed_policy(&args.agreement)).start().map_err(failed)?);
    let mut ca = tempfile::Builder::new().prefix("tnt-sandbox-ca-").suffix(".pem").tempfile().map_err(failed)?;
    ca.write_all(sandbox.ca_pem().as_bytes()).map_err(failed)?;
    let path = terminal::escaped(ca.path().display());
    terminal::write(&format!("url: {}\npin: {}\nca: {path}\n", sandbox.url(), sandbox.pin()))?;
    let is_replay = !args.replay.is_empty();
    let source = if is_replay { "it only repeats recorded replies" } else { "its prices and routing are invented" };
    terminal::note(format_args!("this is not TNT, and {source}; stop it with Ctrl-C"));
    if args.commands {
        let sandbox = sandbox.clone();
        std::thread::spawn(move || steering::take_commands(&sandbox, is_replay));
    }
    if is_replay {
        let sandbox = sandbox.clone();
        std::thread::spawn(move || report_unmatched(&sandbox));
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(failed)?;
    runtime.block_on(tokio::signal::ctrl_c()).map_err(failed).map(|()| Exit::Done)
}

fn read_recording(path: &Path) -> Result<Recording> {
    let input = Input::read(path)?;
    let refusal = |cause: String| Failure::new(Exit::Rejected, format_args!("cannot replay {}: {cause}", input.name));
    let recording = Recording::from_har(&input.bytes).map_err(|error| refusal(error.to_string()))?;
    if recording.calls.is_empty() {
        return Err(refusal("it has no call that reached a server".to_owned()));
    }
    Ok(recording)
}

/// The client gets the same words, but may not show them.
fn report_unmatched(sandbox: &Sandbox) -> ! {
    let mut reported = 0;
    loop {
        for reason in sandbox.unmatched().iter().skip(reported) {
            terminal::unrecorded_warning(reason);
            reported += 1;
        }
        std::thread::sleep(Duration::from_millis(100));
    }
}
