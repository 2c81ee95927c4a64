//! The `tnt` program, run as users run it.

mod conflicts;
mod depot;
mod dispatching;
mod doctor;
mod fixing;
mod groups;
mod help;
mod journal;
#[cfg(target_os = "linux")]
mod memory;
mod mock;
mod offline;
mod omissions;
mod papers;
mod queries;
mod quotes;
mod reading;
mod recordings;
mod rehearsal;
mod reruns;
mod rescue;
mod resolving;
mod routing;
mod safeguards;
mod shipping;
mod stored;
mod tracking;

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

/// The day before the samples' ship date.
const NOW: &str = "2026-12-29T08:00";
const PASSWORD: &str = "sandbox-secret";
/// The file in a [`Desk`] that stands for the system's roots. It is absent unless a test writes it.
const SYSTEM_ROOTS: &str = "system-roots.pem";

/// An empty folder to run `tnt` in.
struct Desk(TempDir);

struct Ran {
    status: Option<i32>,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `request.xml`: the parcel sample, with some text replaced.
    fn with_request(replacements: &[(&str, &str)]) -> Self {
        let desk = Self::new();
        let xml = std::fs::read_to_string(sample("parcel.xml")).unwrap();
        desk.write("request.xml", &replacements.iter().fold(xml, |xml, (from, to)| xml.replace(from, to)));
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `arguments` are separated by spaces.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tnt"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            // No test depends on the machine's roots, or spends time on loading them.
            .env("SSL_CERT_FILE", self.path(SYSTEM_ROOTS))
            .env("HOME", self.0.path())
            .env("XDG_DATA_HOME", self.path("data"))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        for variable in [
            "TNT_USERNAME",
            "TNT_PASSWORD",
            "TNT_LABEL_USERNAME",
            "TNT_LABEL_PASSWORD",
            "TNT_JOURNAL",
            "TNT_SCOPE",
            "HTTPS_PROXY",
            "https_proxy",
            "NO_PROXY",
            "no_proxy",
            "CLICOLOR_FORCE",
            "SSL_CERT_DIR",
        ] {
            command.env_remove(variable);
        }
        command
    }

    fn run(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }
}

/// Runs a test for each case at the same time. It is for cases that spend their time waiting.
fn at_once<T: Send>(cases: impl IntoIterator<Item = T>, test: impl Fn(T) + Sync) {
    std::thread::scope(|scope| {
        for case in cases {
            scope.spawn(|| test(case));
        }
    });
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Ran {
    /// Asserts the exit status, and that each of `parts` was printed.
    #[track_caller]
    fn expect(self, status: i32, parts: &[&str]) -> Self {
        let printed = format!("{}{}", self.out, self.err);
        assert_eq!(self.status, Some(status), "{printed}");
        parts.iter().for_each(|part| assert!(printed.contains(part), "{part:?} is not in {printed}"));
        self
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("samples").join(name)
}
