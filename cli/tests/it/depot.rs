//! A desk with a sandbox that outlives each run.

use std::process::Child;
use std::sync::mpsc;
use std::time::Duration;

use tnt_sandbox::{Fault, Sandbox, SandboxBuilder, Step};

use crate::{Desk, NOW, Ran};

pub const ALL_FILES: &str =
    "result.xml, label.xml, label.pdf, connote.xml, connote.pdf, manifest.xml, manifest.pdf, invoice.xml, invoice.pdf";

pub struct Depot {
    pub desk: Desk,
    pub sandbox: Sandbox,
    pub target: String,
}

impl Depot {
    pub fn new() -> Self {
        Self::with(Sandbox::builder(), &[])
    }

    pub fn with(sandbox: SandboxBuilder, replacements: &[(&str, &str)]) -> Self {
        let (desk, sandbox) = (Desk::with_request(replacements), sandbox.time(NOW.parse().unwrap()).start().unwrap());
        desk.write("ca.pem", sandbox.ca_pem());
        Self { target: format!("--endpoint {} --ca ca.pem", sandbox.url()), desk, sandbox }
    }

    pub fn arguments(&self, more: &str) -> String {
        format!("ship request.xml {} --now {NOW} --out out {more}", self.target)
    }

    pub fn ship(&self, more: &str) -> Ran {
        self.desk.run(&self.arguments(more))
    }

    /// With no `--out`, unless `more` has one, and with an empty town left for TNT to refuse.
    pub fn ship_at(&self, now: &str, more: &str) -> Ran {
        self.sandbox.set_time(now.parse().unwrap());
        self.desk.run(&format!("ship request.xml {} --now {now} --allow 303,invoice-missing {more}", self.target))
    }

    pub fn edit(&self, from: &str, to: &str) {
        self.desk.write("request.xml", &self.desk.read("request.xml").replace(from, to));
    }

    pub fn submits(&self) -> usize {
        self.sandbox.received().iter().filter(|call| call.step == Step::Submit).count()
    }

    /// How often each consignment was booked and shipped.
    pub fn vans(&self) -> Vec<(u32, u32)> {
        self.sandbox.consignments().iter().map(|stored| (stored.times_booked, stored.times_shipped)).collect()
    }

    /// Starts `tnt ship`, and returns once it has reached `step`, whose answer then takes `delay`.
    pub fn ship_until(&self, step: Step, delay: Duration) -> Child {
        self.run_until(&self.arguments(""), step, delay)
    }

    pub fn run_until(&self, arguments: &str, step: Step, delay: Duration) -> Child {
        let (reached, has_reached) = mpsc::channel();
        self.sandbox.script(move |now| (now == step && reached.send(()).is_ok()).then_some(Fault::Stall(delay)));
        let child = self.desk.command(arguments).env("TMPDIR", self.desk.path("tmp")).spawn().unwrap();
        has_reached.recv_timeout(Duration::from_secs(60)).unwrap();
        self.sandbox.script(|_| None);
        child
    }

    pub fn key(&self) -> String {
        let record: serde_json::Value = serde_json::from_str(&self.desk.read("out/record.json")).unwrap();
        record["access_keys"][0].as_str().unwrap().to_owned()
    }
}
