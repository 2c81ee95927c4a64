//! `tnt ship` and `tnt fetch`, against a sandbox that outlives each run.

use std::io::{BufRead, BufReader};
use std::time::Duration;

use tnt_bindings::shipping::DocumentKind;
use tnt_sandbox::{Fault, Sandbox, Step};

use crate::depot::{ALL_FILES, Depot};
use crate::{Desk, NOW, PASSWORD, Ran};

#[test]
fn a_shipment_is_saved_privately_and_shown_again_without_a_call() {
    let depot = Depot::new();
    let pin = format!("--pin {}", depot.sandbox.pin());
    let first = depot.ship(&pin).expect(
        0,
        &["order-1042: GE700000013NL", "price 99.00 EUR", "booking reference SBX", "first-time trader", ALL_FILES],
    );
    let printed = format!("{}{}", first.out, first.err);
    assert!(
        !printed.contains(&depot.key())
            && !printed.contains(PASSWORD)
            && !depot.desk.read("out/record.json").contains(PASSWORD)
    );
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&depot.desk.path("out/record.json").metadata().unwrap()) & 0o777,
        0o600
    );

    let calls = depot.sandbox.received().len();
    let much_later = depot.arguments("--resubmit").replace(NOW, "2030-01-01T08:00");
    assert_eq!(depot.desk.run(&much_later).expect(0, &["submitted before"]).out, first.out);
    assert_eq!(depot.ship("--json").expect(0, &[]).json()["consignments"][0]["price"]["amount"], "99.00");
    assert_eq!(depot.sandbox.received().len(), calls);

    depot.desk.run(&format!("fetch {} {} --out again", depot.key(), depot.target)).expect(0, &[ALL_FILES]);
    assert_eq!(depot.desk.read("again/label.xml"), depot.desk.read("out/label.xml"));
    depot.desk.run(&format!("fetch 1 {} --out again", depot.target)).expect(2, &["another submission"]);
}

#[test]
fn killing_it_at_any_step_never_submits_twice() {
    for step in [Step::Connect, Step::Submit, Step::Result]
        .into_iter()
        .chain(DocumentKind::ALL.iter().copied().map(Step::Document))
    {
        let depot = Depot::new();
        let mut child = depot.ship_until(step, Duration::from_secs(600));
        child.kill().and_then(|()| child.wait()).unwrap();
        match step {
            Step::Connect | Step::Submit => depot.ship("").expect(4, &["outcome is unknown", "--resubmit"]),
            _ => depot.ship("").expect(0, &[ALL_FILES]),
        };
        assert_eq!(depot.submits(), usize::from(step != Step::Connect), "{step:?}");
    }
}

#[test]
fn two_runs_at_once_submit_once() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Submit, Fault::Stall(Duration::from_secs(1)));
    let children = [(); 2].map(|()| depot.desk.command(&depot.arguments("")).spawn().unwrap());
    for child in children {
        Ran::from(child.wait_with_output().unwrap()).expect(0, &["GE700000013NL"]);
    }
    assert_eq!(depot.submits(), 1);
}

#[test]
fn an_unknown_outcome_waits_for_resubmit() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Submit, Fault::HtmlPage);
    depot.ship("").expect(4, &["HTML page", "--resubmit"]);
    assert_eq!(depot.ship("--json").expect(4, &[]).json()["exit"], 4);
    assert!(depot.submits() == 1 && depot.desk.read("out/unreadable-reply.txt").contains("<html>"));
    depot.ship("--resubmit").expect(0, &[ALL_FILES]);
    assert_eq!(depot.submits(), 2);
    depot.desk.write("out/record.json", "{\"format\": 1");
    depot.ship("").expect(4, &["damaged"]);
}

#[test]
fn what_certainly_created_nothing_can_be_run_again() {
    let depot = Depot::with(Sandbox::builder().login("sandbox-user", "right"), &[]);
    depot.ship(&format!("--pin sha256//{}=", "A".repeat(43))).expect(3, &["not sent", depot.sandbox.pin()]);
    assert_eq!(depot.submits(), 0);
    depot.ship("").expect(1, &["999: login details not recognised"]);
    Ran::from(depot.desk.command(&depot.arguments("")).env("TNT_PASSWORD", "right").output().unwrap())
        .expect(0, &[ALL_FILES]);
    assert_eq!(depot.sandbox.consignments().len(), 1);
}

#[test]
fn errors_stop_it_here_or_come_back_from_tnt() {
    let depot = Depot::with(Sandbox::builder(), &[("Basel", "")]);
    depot.ship("").expect(1, &["error[303]", "nothing was sent"]);
    assert!(depot.submits() == 0 && !depot.desk.path("out").exists());
    depot.ship("--allow 303").expect(1, &["order-1042: error 303", "Fill in CITY"]);
}

#[test]
fn a_failed_fetch_is_finished_by_the_next_run() {
    let depot = Depot::new();
    depot.sandbox.script(|step| (step == Step::Document(DocumentKind::Invoice)).then_some(Fault::Http500));
    depot
        .ship("")
        .expect(3, &["GE700000013NL", "label.pdf", "fetching the invoice failed", "run the same command again"]);
    depot.sandbox.script(|_| None);
    depot.ship("").expect(0, &[ALL_FILES]);
    assert_eq!(depot.submits(), 1);
}

#[test]
fn papers_with_the_old_date_of_a_moved_booking_are_pointed_out() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Submit, Fault::FailBook);
    assert!(!depot.ship("").expect(1, &["NOT booked"]).err.contains("these papers"));
    depot.ship("--date 2026-12-31").expect(0, &["is now for 2026-12-31. Replace any papers that show 2026-12-30"]);
}

#[test]
fn a_failed_booking_leaves_a_follow_up() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Submit, Fault::FailBook);
    depot.ship("").expect(1, &["NOT booked", "follow-up.xml"]);
    assert!(!depot.desk.read("out/follow-up.xml").contains(PASSWORD));
    let mut again = depot.desk.command(&format!("ship out/follow-up.xml {} --now {NOW}", depot.target));
    Ran::from(again.env("TNT_PASSWORD", PASSWORD).output().unwrap()).expect(0, &["GE700000013NL, booked"]);
    depot.ship("").expect(0, &["created, booked, shipped"]);
    assert_eq!(depot.sandbox.consignments().iter().map(|stored| stored.times_booked).collect::<Vec<_>>(), [1]);
}

#[test]
fn a_rendering_failure_does_not_hide_the_booking() {
    let depot = Depot::new();
    depot.ship("").expect(0, &[]);
    depot.desk.write("out/label.xml", &depot.desk.read("out/label.xml").replace("<ITEMS>2<", "<ITEMS>5000<"));
    std::fs::remove_file(depot.desk.path("out/label.pdf")).unwrap();
    depot.ship("").expect(1, &["GE700000013NL, created, booked", "the parcel is booked"]);
}

#[test]
fn folders_belong_to_one_request_and_one_target() {
    let depot = Depot::new();
    depot.ship("").expect(0, &[]);
    depot.ship("--date 2026-12-31 --new").expect(2, &["another request"]);
    depot.desk.run(&format!("ship request.xml --sandbox --now {NOW} --out out")).expect(2, &["another target"]);
    depot.desk.run(&format!("ship request.xml --sandbox --now {NOW}")).expect(0, &["sandbox-"]);
    // `next` means another day after midnight, so the same command may be a retry or the next order.
    for (now, exit) in [(NOW, 0), ("2026-12-30T00:01", 1)] {
        depot
            .desk
            .run(&format!("ship request.xml {} --date next --now {now}", depot.target))
            .expect(exit, &["GE700000013NL"]);
    }
    assert_eq!(depot.submits(), 1);
    depot.desk.run("ship request.xml").expect(2, &["--sandbox"]);
}

#[test]
fn the_proxy_comes_from_the_environment() {
    let depot = Depot::new();
    let ship = |exceptions: &str| {
        Ran::from(
            depot
                .desk
                .command(&depot.arguments(""))
                .env("HTTPS_PROXY", "not a URL")
                .env("NO_PROXY", exceptions)
                .output()
                .unwrap(),
        )
    };
    ship("example.com").expect(2, &["HTTPS_PROXY must be"]);
    ship("example.com,127.0.0.1").expect(0, &[ALL_FILES]);
}

#[test]
fn the_sandbox_command_serves_other_processes() {
    let desk = Desk::with_request(&[]);
    let mut server = desk.command("sandbox").env("TMPDIR", desk.path("")).spawn().unwrap();
    let lines = BufReader::new(server.stdout.take().unwrap()).lines().take(3);
    let [url, pin, ca]: [String; 3] =
        lines.map(|line| line.unwrap().split_once(": ").unwrap().1.to_owned()).collect::<Vec<_>>().try_into().unwrap();
    let ran = desk.command(&format!("ship request.xml --date next --endpoint {url} --pin {pin} --ca")).arg(ca).output();
    server.kill().and_then(|()| server.wait()).unwrap();
    Ran::from(ran.unwrap()).expect(0, &[ALL_FILES]);
}
