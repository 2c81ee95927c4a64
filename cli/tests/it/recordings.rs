//! `--record`, `--verbose`, and `tnt sandbox` with `--replay` and `--commands`.

use std::io::{BufRead, BufReader, Lines, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};

use crate::depot::Depot;
use crate::{Desk, NOW, PASSWORD, Ran};

/// A running `tnt sandbox`.
struct Server {
    child: Child,
    answers: Lines<BufReader<ChildStdout>>,
    target: String,
}

impl Server {
    fn start(desk: &Desk, options: &str) -> Self {
        let mut command = desk.command(&format!("sandbox --commands {options}"));
        let mut child = command.env("TMPDIR", desk.path("")).stdin(Stdio::piped()).spawn().unwrap();
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
        let [url, _, ca] = [(); 3].map(|()| answers.next().unwrap().unwrap().split_once(' ').unwrap().1.to_owned());
        Self { child, answers, target: format!("--endpoint {url} --ca {ca}") }
    }

    fn say(&mut self, line: &str) -> String {
        writeln!(self.child.stdin.as_ref().unwrap(), "{line}").unwrap();
        self.answers.next().unwrap().unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        drop(self.child.kill().and_then(|()| self.child.wait()));
    }
}

fn run(desk: &Desk, arguments: &str) -> Ran {
    desk.command(arguments).env("TNT_USERNAME", "user").env("TNT_PASSWORD", PASSWORD).output().unwrap().into()
}

/// What each command of a journey through all services prints, and the label that it ends with.
fn journey(desk: &Desk, target: &str) -> (Vec<String>, String) {
    let commands = [
        "towns CH --postcode 4051".to_owned(),
        format!("quote request.xml --now {NOW}"),
        format!("ship request.xml --now {NOW} --out out --routing-label --zpl"),
        "track 700000013".to_owned(),
    ];
    let printed = commands.map(|command| run(desk, &format!("{command} {target}")).expect(0, &[]).out);
    (printed.into(), desk.read("out/routing-label.zpl") + &desk.read("out/invoice.xml"))
}

#[test]
fn a_recorded_journey_replays_to_the_same_output() {
    let depot = Depot::new();
    let recorded = journey(&depot.desk, &format!("{} --record calls.har", depot.target));
    let file = depot.desk.read("calls.har");
    assert!(file.contains("Basel") && !file.contains(PASSWORD) && !file.contains(&depot.key()));

    let desk = Desk::with_request(&[]);
    desk.write("calls.har", &file);
    let server = Server::start(&desk, "--replay calls.har");
    assert_eq!(journey(&desk, &server.target), recorded);
    run(&desk, &format!("towns CH --postcode 8001 {}", server.target)).expect(1, &["recording lacks", "8001"]);
    desk.write("calls.har", &file[..file.len() / 2]);
    desk.run("sandbox --replay calls.har").expect(1, &["ends too early"]);
}

/// Never change that file. It stands for the recordings that users keep.
#[test]
fn a_recording_of_format_1_still_replays_and_can_be_added_to() {
    let (desk, stored) = (Desk::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/it"));
    std::fs::copy(stored.join("recording-1/calls.har"), desk.path("calls.har")).unwrap();
    std::fs::copy(stored.join("recording-1/request.xml"), desk.path("request.xml")).unwrap();
    let before = desk.read("calls.har").lines().count();
    let server = Server::start(&desk, "--replay calls.har");
    let (printed, _) = journey(&desk, &format!("{} --record calls.har", server.target));
    assert!(printed[2].contains("GE700000013NL, created, booked, shipped"), "{}", printed[2]);
    assert_eq!(desk.read("calls.har").lines().count(), 2 * before - 2);
}

#[test]
fn an_injected_fault_is_met_and_the_failed_run_is_recorded() {
    let desk = Desk::with_request(&[]);
    let mut server = Server::start(&desk, &format!("--now {NOW}"));
    assert!(server.say("inject track fail-book").contains("no effect"));
    assert!(server.say("inject submit explode").contains("drop-after"));
    assert_eq!(server.say("inject submit drop-after"), "ok");
    let ship = format!("ship request.xml --now {NOW} --record calls.har -v {}", server.target);
    let ran = run(&desk, &ship).expect(4, &["* shipping submit, attempt 1", "<PASSWORD>***<", "no reply", "addresses"]);
    assert!(!ran.err.contains(PASSWORD));
    let recording: serde_json::Value = serde_json::from_str(&desk.read("calls.har")).unwrap();
    assert_eq!(recording["log"]["entries"][0]["response"]["status"], 0);
    assert_eq!(server.say("inject prices broken-rule P13"), "ok");
    run(&desk, &format!("quote request.xml --now {NOW} {}", server.target)).expect(1, &["P13"]);
}

#[test]
fn a_recording_that_cannot_be_opened_stops_the_command_first() {
    let depot = Depot::new();
    depot.ship("--record request.xml").expect(2, &["choose another name"]);
    assert_eq!(depot.submits(), 0);
}

#[test]
fn a_run_that_failed_and_was_resumed_replays_in_the_same_way() {
    let ship_twice = |desk: &Desk, target: &str| {
        [3, 0].map(|status| {
            run(desk, &format!("ship request.xml --now {NOW} --out out {target}")).expect(status, &[]).out
        })
    };
    let depot = Depot::new();
    for _ in 0..4 {
        depot.sandbox.inject(tnt_sandbox::Step::Result, tnt_sandbox::Fault::Http500);
    }
    let recorded = ship_twice(&depot.desk, &format!("{} --record calls.har", depot.target));
    let desk = Desk::with_request(&[]);
    desk.write("calls.har", &depot.desk.read("calls.har"));
    assert_eq!(ship_twice(&desk, &Server::start(&desk, "--replay calls.har").target), recorded);
}
