//! Measures `tnt ship` in a directory with many output folders.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use tnt_bindings::prelude::*;
use tnt_conformance::exchange::NOW;
use tnt_conformance::timing::{in_turns, median, print_heading, print_row};
use tnt_conformance::workload;
use tnt_sandbox::Sandbox;

const FOLDERS: usize = 100_000;
const RUNS_PER_TURN: usize = 5;

pub fn print() -> Result<()> {
    let (sandbox, template) = (Sandbox::builder().time(NOW).start()?, workload::request(1, 1)?);
    let desks = [tempfile::tempdir()?, tempfile::tempdir()?];
    let ship = |desk: &Path| ship(desk, &sandbox, &template);
    ship(desks[0].path())?;
    let mut shipped = desks[0].path().join("shipments").read_dir()?.flatten();
    let record = shipped.find_map(|folder| fs::read(folder.path().join("record.json")).ok()).context("no record")?;
    for number in 0..FOLDERS {
        let folder = desks[1].path().join(format!("shipments/endpoint-{number:016x}"));
        fs::create_dir_all(&folder)?;
        fs::write(folder.join("record.json"), &record)?;
    }
    Command::new("sync").status()?;
    let first = ship(desks[1].path())?;
    let turns = in_turns(&desks, |desk| (0..RUNS_PER_TURN).map(|_| ship(desk.path())).collect::<Result<Vec<_>>>())?;
    let times = turns.into_iter().map(|turns| median(turns.into_iter().flatten())).chain([Some(first)]);
    let columns = ["Few folders".to_owned(), format!("{FOLDERS} folders"), "The first run there".to_owned()];
    print_heading("Milliseconds", columns.into());
    print_row("`tnt ship`", times.map(|time| time.map(|time| format!("{time:.0}"))));
    Ok(())
}

/// Ships a new order, and returns the milliseconds.
fn ship(desk: &Path, sandbox: &Sandbox, template: &Request) -> Result<f64> {
    fs::write(desk.join("ca.pem"), sandbox.ca_pem())?;
    fs::write(desk.join("request.xml"), crate::order(template, fastrand::u64(..).to_string()).to_xml()?)?;
    let mut command = Command::new(crate::sibling("tnt")?);
    command.args(["ship", "request.xml", "--ca", "ca.pem", "--endpoint", sandbox.url(), "--now", &NOW.to_string()]);
    let began = Instant::now();
    let output = command.env_clear().env("TNT_JOURNAL", desk.join("journal")).current_dir(desk).output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(began.elapsed().as_secs_f64() * 1000.0)
}
