//! A private PostgreSQL server on loopback.

use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

/// Debian installs the server's programs outside `PATH`, in a folder for each version.
const DEBIAN_VERSIONS: &str = "/usr/lib/postgresql";
/// The server refuses to run as root, so root runs it as the user that its package created.
const SERVER_USER: &str = "postgres";

/// A running server. Dropping it stops the server and removes its data.
pub struct Server {
    folder: TempDir,
    port: u16,
    is_root: bool,
}

impl Server {
    /// Makes an empty database, and starts serving it on a free port.
    pub fn start() -> Result<Self> {
        let is_root = run(Command::new("id").arg("-u"))?.trim() == "0";
        let port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
        let server = Self { folder: tempfile::tempdir()?, port, is_root };
        if is_root {
            run(Command::new("chown").arg(SERVER_USER).arg(server.folder.path()))?;
        }
        run(server.program("initdb").args(["--username=tnt", "--auth=trust", "--no-sync", "--encoding=UTF8"]))
            .context("this needs PostgreSQL's server; on Debian, install `postgresql`")?;
        server.resume()?;
        Ok(server)
    }

    /// The URL to connect to.
    pub fn url(&self) -> String {
        format!("postgres://tnt@127.0.0.1:{}/postgres", self.port)
    }

    /// Stops the server immediately, as a crash would.
    pub fn crash(&self) -> Result<()> {
        run(self.program("pg_ctl").args(["stop", "--mode=immediate", "--wait"])).map(drop)
    }

    /// Starts the server again after a crash.
    pub fn resume(&self) -> Result<()> {
        let options = format!("-h 127.0.0.1 -p {} -k ''", self.port);
        run(self.program("pg_ctl").args(["start", "--wait", "--log=log", "-o", &options])).map(drop)
    }

    fn program(&self, name: &str) -> Command {
        let mut command = Command::new(if self.is_root { "runuser".into() } else { path_of(name) });
        if self.is_root {
            command.args(["-u", SERVER_USER, "--"]).arg(path_of(name));
        }
        command.current_dir(self.folder.path()).args(["-D", "data"]);
        command
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // It fails only if the server has stopped already.
        drop(self.crash());
    }
}

fn path_of(program: &str) -> PathBuf {
    let versions = Path::new(DEBIAN_VERSIONS).read_dir().into_iter().flatten().flatten();
    let installed = versions.map(|version| version.path().join("bin").join(program)).filter(|path| path.is_file());
    installed.max().unwrap_or_else(|| program.into())
}

fn run(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}
