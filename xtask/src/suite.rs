//! Runs the programs of the conformance crate. They are in a separate crate so that xtask still builds when the
//! bindings do not.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::process::{cargo, run};

pub fn with_arguments(root: &Path, name: &str, arguments: &[OsString]) -> Result<bool> {
    Ok(program(root, name).args(arguments).status().context("cannot run cargo")?.success())
}

pub fn slow_tests(root: &Path) -> Result<()> {
    let test = || {
        let mut command = cargo(root);
        command.args(["test", "--workspace"]);
        command
    };
    run(test().args(["--tests", "--", "--ignored"]))?;
    run(test().args(["--features", "tnt-conformance/printer", "--test", "printer"]))
}

pub fn bench(root: &Path) -> Result<()> {
    let environment = root.join("target/bench-python");
    let python = environment.join(if cfg!(windows) { "Scripts/python" } else { "bin/python" });
    if !environment.exists() {
        run(Command::new("python3").args(["-m", "venv"]).arg(&environment))
            .context("the comparison with other libraries needs Python 3.11 or later")?;
    }
    let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement"];
    run(Command::new(&python).args(install).arg(root.join("conformance/peers/requirements.txt")))?;
    let peer = root.join("target/peer");
    let build =
        ["build", "--quiet", "--release", "--manifest-path", "conformance/peers/rust/Cargo.toml", "--target-dir"];
    run(cargo(root).args(build).arg(&peer))?;
    run(program(root, "bench").arg(python).arg(peer.join("release/tnt-peer")))?;
    run(&mut program(root, "bench-memory"))
}

/// Builds both packages first, because `bench-journal` runs `worker` and `tnt` from its own folder.
pub fn bench_journal(root: &Path) -> Result<()> {
    let packages = ["--package", "tnt-conformance", "--package", "tnt-cli"];
    run(cargo(root).args(["build", "--quiet", "--release", "--features", "bench-journal"]).args(packages))?;
    let target = root.join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()));
    run(&mut Command::new(target.join("release/bench-journal")))
}

/// The program runs in the current folder, so that relative paths in its arguments work.
fn program(root: &Path, name: &str) -> Command {
    let mut command = cargo(Path::new("."));
    command.args(["run", "--release", "--package", "tnt-conformance", "--bin", name, "--manifest-path"]);
    command.arg(root.join("Cargo.toml")).arg("--");
    command
}
