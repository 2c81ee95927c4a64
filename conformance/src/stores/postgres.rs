//! A private PostgreSQL server on loopback.

use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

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
        let port = free_port()?;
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

/// PgBouncer in transaction mode, in front of a [`Server`]. Dropping it stops it.
pub struct Pooler {
    process: Child,
    port: u16,
}

impl Pooler {
    /// Starts it on a free port, with fewer server connections than its clients will have.
    pub fn start(server: &Server) -> Result<Self> {
        let (port, folder) = (free_port()?, server.folder.path());
        let settings = format!(
            "[databases]\npostgres = host=127.0.0.1 port={} user=tnt\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
             listen_port = {port}\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 3\n",
            server.port
        );
        std::fs::write(folder.join("pgbouncer.ini"), settings)?;
        let program = Some("/usr/sbin/pgbouncer").filter(|path| Path::new(path).is_file()).unwrap_or("pgbouncer");
        let mut command = Command::new(program);
        command.args(server.is_root.then_some(["-u", SERVER_USER]).into_iter().flatten()).arg("pgbouncer.ini");
        let process = command.current_dir(folder).stderr(Stdio::null()).spawn().context("this needs PgBouncer")?;
        let (pooler, began) = (Self { process, port }, Instant::now());
        while TcpStream::connect(("127.0.0.1", port)).is_err() {
            ensure!(began.elapsed() < Duration::from_secs(30), "PgBouncer did not start");
            std::thread::sleep(Duration::from_millis(20));
        }
        Ok(pooler)
    }

    /// The URL to connect to.
    pub fn url(&self) -> String {
        format!("postgres://tnt@127.0.0.1:{}/postgres", self.port)
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        drop(self.process.kill().and_then(|()| self.process.wait()));
    }
}

fn free_port() -> Result<u16> {
    Ok(TcpListener::bind("127.0.0.1:0")?.local_addr()?.port())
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
