//! The shops' calls, through the `tnt` program. Each shop has its own user and directory.
//!
//! Every third shop keeps changing its directory. The others keep theirs, but restore backups and lose their journals.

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
use super::{SHOPS_PER_SANDBOX, Tally};

const USUAL_CALL: Duration = Duration::from_millis(400);
const ROUNDS_PER_HARM: usize = 30;

pub(super) struct Program<'a> {
    sandbox: &'a Sandbox,
    tnt: PathBuf,
    folder: TempDir,
    random: fastrand::Rng,
    tally: Tally,
}

impl<'a> Program<'a> {
    pub fn new(sandbox: &'a Sandbox, tnt: &Path, random: fastrand::Rng) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("ca.pem"), sandbox.ca_pem())?;
        Ok(Self {
            sandbox,
            tnt: tnt.canonicalize().with_context(|| tnt.display().to_string())?,
            folder,
            random,
            tally: Tally::default(),
        })
    }

    fn home(&self, shop: usize) -> PathBuf {
        self.folder.path().join(shop.to_string())
    }

    /// Clears the environment, because it could name a login, a journal or a proxy.
    fn command(&self, shop: usize) -> Result<Command> {
        let directory =
            self.home(shop).join(format!("desk-{}", if shop.is_multiple_of(3) { fastrand::u8(..4) } else { 0 }));
        fs::create_dir_all(&directory)?;
        let mut command = Command::new(&self.tnt);
        command.env_clear().env("HOME", self.home(shop)).env("XDG_DATA_HOME", self.home(shop).join("data"));
        command.current_dir(directory).stdout(Stdio::piped()).stderr(Stdio::null());
        Ok(command)
    }

    fn start(&self, call: &Call, round: Round) -> Result<Child> {
        let mut command = self.command(call.shop)?;
        command.args(["ship", "../request.xml", "--json", "--ca", "../../ca.pem", "--endpoint", self.sandbox.url()]);
        command.args(["--now", &round.now.to_string(), "--timeout", &round.timeout().as_secs().to_string()]);
        command.args(call.sends_conflicts.then_some("--new")).args(call.resubmit.map(|_| "--resubmit"));
        Ok(command.spawn()?)
    }

    fn make(&self, call: &Call, round: Round) -> Result<Option<Answer>> {
        fs::create_dir_all(self.home(call.shop))?;
        fs::write(self.home(call.shop).join("request.xml"), call.request.to_xml()?)?;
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

    fn resolve(&mut self, resolutions: &[(usize, String, Resolution)]) -> Result<Vec<Option<String>>> {
        let mut refusals = Vec::new();
        for (shop, id, resolution) in resolutions {
            let mut command = self.command(*shop)?;
            command.args(["journal", "resolve", id, "--json"]);
            match resolution {
                Resolution::Booked(number) => command.args(["--booked", number.as_str()]),
                Resolution::NotSent => command.arg("--not-sent"),
                _ => command.arg("--abandon"),
            };
            let output = command.output()?;
            refusals.push((!output.status.success()).then(|| String::from_utf8_lossy(&output.stdout).into_owned()));
        }
        Ok(refusals)
    }

    fn harm_journal(&mut self) -> Result<Vec<(usize, &'static str)>> {
        let mut harms = Vec::new();
        let homes = (0..SHOPS_PER_SANDBOX).filter(|shop| !shop.is_multiple_of(3)).map(|shop| (shop, self.home(shop)));
        for (shop, home) in homes.filter(|(_, home)| home.join("data").exists()).collect::<Vec<_>>() {
            let (journal, backup) = (home.join("data/tnt"), home.join("backup"));
            let (what, from, to) = match self.random.usize(..ROUNDS_PER_HARM) {
                0 => ("backups made", Some(&journal), &backup),
                1 => ("backups restored", Some(&backup), &journal),
                2 => ("journals lost", None, &journal),
                _ => continue,
            };
            self.tally.count(what, 1);
            harms.push((shop, what));
            fs::create_dir_all(to).and_then(|()| fs::remove_dir_all(to)).and_then(|()| fs::create_dir(to))?;
            for file in from.and_then(|from| from.read_dir().ok()).into_iter().flatten().flatten() {
                fs::copy(file.path(), to.join(file.file_name()))?;
            }
        }
        Ok(harms)
    }

    fn tally(&mut self) -> Tally {
        std::mem::take(&mut self.tally)
    }
}
