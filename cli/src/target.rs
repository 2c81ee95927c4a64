//! The server that requests are sent to: TNT, another endpoint or the in-process sandbox.

use std::path::PathBuf;

use tnt_bindings::prelude::{DateTime, Policy};
use tnt_sandbox::{Sandbox, SandboxBuilder};
use tnt_transport::{Client, ClientBuilder, ConfigError, LIVE_URL, Pin, Recorder, blocking, with_shipping_path};

use crate::args::{TargetArgs, ValidationArgs};
use crate::exit::{Exit, Failure, Result};
use crate::input::{Input, agreed_policy};
use crate::output::{exchanges, terminal};

pub struct Target {
    pub client: blocking::Client,
    /// `sandbox`, or the URL.
    pub name: String,
    sandbox: Option<Sandbox>,
    recording: Option<(PathBuf, Recorder)>,
}

impl Target {
    /// The name of the sandbox inside this process.
    pub const IN_PROCESS: &str = "sandbox";

    /// Checks the options, and starts the sandbox if that is the target. It opens no connection.
    pub fn open(args: &TargetArgs, validation: Option<&ValidationArgs>) -> Result<Self> {
        let agreement = validation.map(|validation| agreed_policy(&validation.agreement));
        Self::open_at(args, validation.and_then(|validation| validation.now), agreement)
    }

    /// `now` and `agreement` are for the sandbox.
    pub fn open_at(args: &TargetArgs, now: Option<DateTime>, agreement: Option<Policy>) -> Result<Self> {
        Self::open_with(args, now, agreement, |builder| builder)
    }

    /// `adjust` is applied after all other client settings.
    pub fn open_with(
        args: &TargetArgs,
        now: Option<DateTime>,
        agreement: Option<Policy>,
        adjust: impl FnOnce(ClientBuilder) -> ClientBuilder,
    ) -> Result<Self> {
        let invalid = |error: ConfigError| Failure::new(Exit::Usage, error);
        let sandbox = args.service.sandbox.then(|| start_sandbox(now, agreement)).transpose()?;
        let (name, mut builder) = match (&sandbox, &args.service.endpoint) {
            (Some(sandbox), _) => {
                let own_pin = args.pin.is_empty().then(|| sandbox.pin().parse()).transpose().map_err(invalid)?;
                let builder = Client::builder(sandbox.url()).add_roots(sandbox.ca_pem()).no_system_roots().no_proxy();
                (Self::IN_PROCESS, own_pin.into_iter().fold(builder, |builder, pin| builder.pin(pin)))
            }
            (None, Some(url)) => (url.as_str(), Client::builder(with_shipping_path(url))),
            (None, None) => (LIVE_URL, Client::builder(LIVE_URL)),
        };
        for path in &args.ca {
            let pem = Input::read(path)?.bytes;
            Pin::from_pem(&pem).map_err(|error| Failure::file("use", path, error))?;
            builder = builder.add_roots(pem);
        }
        builder = args.pin.iter().fold(builder, |builder, &pin| builder.pin(pin));
        builder = args.timeout.into_iter().fold(builder, |builder, timeout| builder.timeout(timeout));
        if args.verbose {
            builder = builder.on_exchange(exchanges::show);
        }
        let recording = args.record.clone().map(open_recording).transpose()?;
        builder = recording.iter().fold(builder, |builder, (_, recorder)| builder.record(recorder));
        let client = adjust(builder).build_blocking().map_err(invalid)?;
        Ok(Self { client, name: name.to_owned(), sandbox, recording })
    }

    /// Whether the target is the sandbox that runs inside this process.
    pub fn is_in_process(&self) -> bool {
        self.sandbox.is_some()
    }

    /// Whether this entry's number is one of this target's.
    pub fn has_sent(&self, entry: &tnt_transport::journal::Entry) -> bool {
        entry.endpoint.as_ref().is_none_or(|endpoint| *endpoint == self.client.as_async().url())
    }

    /// Tells the user that the output is invented, if it came from the in-process sandbox.
    pub fn note_if_invented(&self, what: &str) {
        if self.is_in_process() {
            terminal::note(format_args!("this was the sandbox, which invents {what}"));
        }
    }

    /// The prefix of default output folder names.
    pub fn kind(&self) -> &'static str {
        match self.name.as_str() {
            _ if self.is_in_process() => "sandbox",
            LIVE_URL => "live",
            _ => "endpoint",
        }
    }
}

/// A failure to record does not change the exit status, because the status must report what happened at TNT.
impl Drop for Target {
    fn drop(&mut self) {
        let Some((path, recorder)) = &self.recording else { return };
        match recorder.check() {
            Ok(()) => terminal::note(format_args!(
                "recorded in {}. It contains names and addresses, but no password or access key",
                path.display()
            )),
            Err(error) => terminal::warning(format_args!("{} lacks some exchanges: {error}", path.display())),
        }
    }
}

fn open_recording(path: PathBuf) -> Result<(PathBuf, Recorder)> {
    if path.as_os_str() == "-" {
        return Err(Failure::new(Exit::Usage, "--record needs a file").help("to see the exchanges, use --verbose"));
    }
    let recorder = Recorder::open(&path).map_err(|error| Failure::file("record in", &path, error))?;
    Ok((path, recorder))
}

fn start_sandbox(now: Option<DateTime>, agreement: Option<Policy>) -> Result<Sandbox> {
    let builder = now.into_iter().fold(Sandbox::builder(), SandboxBuilder::time);
    let builder = agreement.into_iter().fold(builder, SandboxBuilder::agree_to);
    builder.start().map_err(|error| Failure::new(Exit::Retry, format_args!("cannot start the sandbox: {error}")))
}
