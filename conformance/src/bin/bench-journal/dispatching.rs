//! Measures `tnt dispatch` with quotes and routing labels. It reads Linux's figures for the process.

use std::fs;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tnt_conformance::exchange::NOW;
use tnt_conformance::timing::{print_heading, print_row};
use tnt_sandbox::{Fault, Sandbox, Step};

const DELAY: Duration = Duration::from_millis(200);
const TICKS_PER_SECOND: f64 = 100.0;
const HEADER: &str =
    "order,company,street,city,postcode,country,phone,service,parcel_weight_kg,length_cm,width_cm,height_cm\n";

pub fn print() -> Result<()> {
    let columns = ["Calls", "Time ÷ sum of delays", "Most calls at once", "CPU", "Peak memory"];
    print_heading("Dispatch, with each call delayed by 200 ms", columns.map(str::to_owned).into());
    for orders in [1000, 10_000] {
        print_row(&format!("{orders} orders"), measure(orders)?.map(Some));
    }
    Ok(())
}

fn measure(orders: usize) -> Result<[String; 5]> {
    let (sandbox, desk, (sender, arrivals)) =
        (Sandbox::builder().time(NOW).start()?, tempfile::tempdir()?, mpsc::channel());
    sandbox
        .script(move |step| (step != Step::Connect).then(|| sender.send(Instant::now())).map(|_| Fault::Stall(DELAY)));
    let row =
        |id: usize| format!("{id},Kunde {id},Probeweg 5,Dresden,01067,DE,+49 351 5550142,cheapest,4.2,40,30,20\n");
    fs::write(desk.path().join("orders.csv"), HEADER.to_owned() + &String::from_iter((0..orders).map(row)))?;
    fs::write(desk.path().join("ca.pem"), sandbox.ca_pem())?;
    let tnt = crate::sibling("tnt")?;
    fs::write(desk.path().join("tnt.toml"), Command::new(&tnt).args(["sample", "settings"]).output()?.stdout)?;
    let mut command = Command::new(tnt);
    command.args(["dispatch", "orders.csv", "--routing-label", "--journal", "journal", "--ca", "ca.pem"]);
    command.args(["--endpoint", sandbox.url(), "--now", &NOW.to_string()]).current_dir(desk.path());
    command.env_clear().envs([("TNT_USERNAME", "shop"), ("TNT_PASSWORD", "sandbox-secret")]).stdout(Stdio::null());

    let (began, cpu_before, mut peak) = (Instant::now(), cpu_of_children()?, 0);
    let mut child = command.spawn()?;
    while child.try_wait()?.is_none() {
        peak = peak.max(peak_kilobytes(child.id()).unwrap_or_default());
        std::thread::sleep(Duration::from_millis(5));
    }
    let (time, arrivals) = (began.elapsed(), Vec::from_iter(arrivals.try_iter()));
    ensure!(child.wait()?.success(), "tnt dispatch failed");
    // A call lasts for at least the delay, so those that arrive within one delay overlap.
    let overlapping = |first: usize| arrivals[first..].partition_point(|&later| later - arrivals[first] < DELAY);
    Ok([
        arrivals.len().to_string(),
        format!("{:.2}", time.div_duration_f64(DELAY) / arrivals.len() as f64),
        (0..arrivals.len()).map(overlapping).max().unwrap_or_default().to_string(),
        format!("{:.1} s", cpu_of_children()? - cpu_before),
        format!("{} MB", peak / 1000),
    ])
}

fn cpu_of_children() -> Result<f64> {
    let line = fs::read_to_string("/proc/self/stat")?;
    let times = line.rsplit_once(')').context("the process has no status")?.1.split_whitespace().skip(13).take(2);
    Ok(times.map(str::parse::<f64>).sum::<Result<f64, _>>()? / TICKS_PER_SECOND)
}

fn peak_kilobytes(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}
