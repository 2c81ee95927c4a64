//! The shops' calls, through the `tnt` program. Each shop has its own directory.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};
use tempfile::TempDir;
use tnt_bindings::prelude::*;
use tnt_sandbox::Sandbox;
use tnt_transport::journal::Resolution;

use super::driver::{Answer, Call, Driver, Round};

const USUAL_CALL: Duration = Duration::from_millis(200);

pub(super) struct Program<'a> {
    sandbox: &'a Sandbox,
    tnt: PathBuf,
    folder: TempDir,
}

impl<'a> Program<'a> {
    pub fn new(sandbox: &'a Sandbox, tnt: &Path) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("ca.pem"), sandbox.ca_pem())?;
        Ok(Self { sandbox, tnt: tnt.canonicalize().with_context(|| tnt.display().to_string())?, folder })
    }

    fn directory(&self, shop: usize) -> PathBuf {
        self.folder.path().join(shop.to_string())
    }

    /// Clears the environment, because it could name a login, a journal or a proxy.
    fn command(&self, shop: usize) -> Command {
        let mut command = Command::new(&self.tnt);
        command.env_clear().current_dir(self.directory(shop)).stdout(Stdio::piped()).stderr(Stdio::null());
        command
    }

    fn start(&self, call: &Call, round: Round) -> Result<Child> {
        let mut command = self.command(call.shop);
        command.args(["ship", "request.xml", "--json", "--ca", "../ca.pem", "--endpoint", self.sandbox.url()]);
        command.args(["--now", &round.now.to_string(), "--timeout", &round.timeout().as_secs().to_string()]);
        command.args(call.sends_conflicts.then_some("--new")).args(call.resubmit.map(|_| "--resubmit"));
        Ok(command.spawn()?)
    }

    fn make(&self, call: &Call, round: Round) -> Result<Option<Answer>> {
        fs::create_dir_all(self.directory(call.shop))?;
        fs::write(self.directory(call.shop).join("request.xml"), call.request.to_xml()?)?;
        let racer = call.is_raced.then(|| self.start(call, round)).transpose()?;
        let mut child = self.start(call, round)?;
        if let Some(part) = call.patience {
            std::thread::sleep(USUAL_CALL.mul_f64(part));
            child.kill()?;
        }
        let output = child.wait_with_output()?;
        racer.map(Child::wait_with_output).transpose()?;
        let is_whole = output.status.code().is_some();
        is_whole.then(|| serde_json::from_slice(&output.stdout).context("tnt printed no JSON")).transpose()
    }
}

impl Driver for Program<'_> {
    fn ship(&mut self, calls: &[Call], round: Round) -> Result<Vec<Option<Answer>>> {
        let program = &*self;
        std::thread::scope(|scope| {
            let running: Vec<_> = calls.iter().map(|call| scope.spawn(move || program.make(call, round))).collect();
            running
                .into_iter()
                .map(|call| call.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        })
    }

    fn resolve(&mut self, resolutions: &[(usize, String, Resolution)]) -> Result<Vec<String>> {
        let mut refusals = Vec::new();
        for (shop, id, resolution) in resolutions {
            let mut command = self.command(*shop);
            command.args(["journal", "resolve", id, "--json"]);
            match resolution {
                Resolution::Booked(number) => command.args(["--booked", number.as_str()]),
                Resolution::NotSent => command.arg("--not-sent"),
                _ => command.arg("--abandon"),
            };
            let output = command.output()?;
            refusals.extend((!output.status.success()).then(|| String::from_utf8_lossy(&output.stdout).into_owned()));
        }
        Ok(refusals)
    }
}
