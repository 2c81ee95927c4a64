//! No key is lost, no success is forgotten, and no failure is misreported.

use std::time::Duration;

use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Step};
use tnt_stores::sqlx::{self, Connection, SqliteConnection};

use crate::depot::{ALL_FILES, Depot};
use crate::mock::{self, Mock, SUBMIT};
use crate::{Desk, NOW, PASSWORD, Ran, SYSTEM_ROOTS};

#[cfg(unix)]
fn signal(child: &std::process::Child, name: &str) {
    let kill = format!("kill -{name} {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

#[cfg(unix)]
#[test]
fn the_first_signal_during_a_submit_waits_for_the_key() {
    crate::at_once(["INT", "TERM", "HUP"], |name| {
        let depot = Depot::new();
        let child = depot.ship_until(Step::Submit, Duration::from_secs(2));
        signal(&child, name);
        Ran::from(child.wait_with_output().unwrap()).expect(3, &["waiting for TNT's access key", "key is saved"]);
        depot.ship("").expect(0, &[ALL_FILES]);
        assert_eq!(depot.submits(), 1);
    });
}

#[cfg(unix)]
#[test]
fn a_signal_at_any_step_says_how_to_finish_on_a_later_day() {
    let steps =
        [(Step::Submit, 3), (Step::Result, 130), (Step::Document(DocumentKind::Invoice), 130), (Step::Label, 130)];
    crate::at_once(steps, |(step, status)| {
        let depot = Depot::new();
        let arguments = format!("ship request.xml {} --now {NOW} --date next --routing-label --json", depot.target);
        let child = depot.run_until(&arguments, step, Duration::from_secs(if status == 3 { 2 } else { 600 }));
        signal(&child, "INT");
        let ran = Ran::from(child.wait_with_output().unwrap()).expect(status, &["interrupted"]);
        let line = ran.json();
        assert!(line["exit"] == status, "{line}");
        assert!(line["help"].as_str().unwrap().contains("same command"), "{line}");
        depot.ship_at("2026-12-31T08:00", "--date next").expect(1, &["give --date 2026-12-30"]);
        let finished = depot.ship_at("2026-12-31T08:00", "--date 2026-12-30 --json").expect(0, &["invoice.pdf"]).json();
        assert_eq!(finished["findings"], serde_json::json!([]));
        assert_eq!(depot.vans(), [(1, 1)]);
    });
}

#[cfg(unix)]
#[test]
fn a_second_signal_aborts() {
    use std::io::{BufRead, BufReader};

    let depot = Depot::new();
    let mut child = depot.ship_until(Step::Submit, Duration::from_secs(600));
    signal(&child, "INT");
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("Interrupt again")));
    signal(&child, "INT");
    assert_eq!(child.wait().unwrap().code(), Some(4));
    depot.ship("").expect(4, &["--resubmit"]);
}

/// Makes every write under `name` fail, even for root, until the returned function is called.
fn block(desk: &Desk, name: &str) -> impl FnOnce() + use<> {
    let (path, aside) = (desk.path(name), desk.path("aside"));
    std::fs::rename(&path, &aside).unwrap();
    std::fs::write(&path, "").unwrap();
    move || {
        std::fs::remove_file(&path).unwrap();
        std::fs::rename(aside, path).unwrap();
    }
}

/// Makes the journal fail until the returned function is called.
fn break_journal(desk: &Desk) -> impl FnOnce() + use<> {
    let url = format!("sqlite://{}", desk.path("data/tnt/journal.sqlite").display());
    let rename = move |from: &str, to: &str| {
        let sql = sqlx::raw_sql(sqlx::AssertSqlSafe(format!("ALTER TABLE {from} RENAME TO {to}")));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        runtime.block_on(async { sql.execute(&mut SqliteConnection::connect(&url).await.unwrap()).await.unwrap() });
    };
    rename("tnt_submissions", "aside");
    move || rename("aside", "tnt_submissions")
}

#[test]
fn a_save_that_fails_for_a_moment_is_tried_again() {
    let depot = Depot::new();
    let child = depot.ship_until(Step::Submit, Duration::from_secs(1));
    let unblock = break_journal(&depot.desk);
    std::thread::sleep(Duration::from_millis(1500));
    unblock();
    Ran::from(child.wait_with_output().unwrap()).expect(0, &[ALL_FILES]);
}

#[test]
fn a_key_that_cannot_be_saved_anywhere_is_printed_and_finishes_the_folder() {
    let depot = Depot::new();
    let child = depot.ship_until(Step::Submit, Duration::from_secs(1));
    let (unblock, mend) = (block(&depot.desk, "out"), break_journal(&depot.desk));
    let ran = Ran::from(child.wait_with_output().unwrap()).expect(2, &["GE700000013NL, created, booked"]);
    unblock();
    mend();
    assert!(!depot.desk.path("out/result.xml").exists());
    let key = ran.err.split_once("keep it secret: ").unwrap().1.lines().next().unwrap();
    depot.ship("").expect(4, &[]);
    depot.desk.run(&format!("fetch {key} {} --out out", depot.target)).expect(0, &[ALL_FILES]);
    depot.ship("").expect(0, &["submitted before", ALL_FILES]);
    assert!(depot.submits() == 1 && !depot.desk.read("out/record.json").contains("submitting"));
}

#[test]
fn a_key_that_only_the_folder_could_save_is_used_by_the_next_run() {
    let depot = Depot::new();
    let child = depot.ship_until(Step::Submit, Duration::from_secs(1));
    let unblock = break_journal(&depot.desk);
    let ran = Ran::from(child.wait_with_output().unwrap()).expect(2, &[ALL_FILES, "will not book twice"]);
    unblock();
    assert!(!ran.err.contains(&depot.key()) && !depot.desk.read("out/record.json").contains("submitting"));
    depot.ship("").expect(0, &["submitted before"]);
    assert_eq!(depot.submits(), 1);
}

#[test]
fn a_pdf_that_cannot_be_written_is_not_exit_0() {
    let depot = Depot::new();
    std::fs::create_dir_all(depot.desk.path("out/label.pdf")).unwrap();
    depot.ship("").expect(2, &["created, booked", "cannot write out/label.pdf", "invoice.pdf"]);
    std::fs::remove_dir(depot.desk.path("out/label.pdf")).unwrap();
    depot.ship("").expect(0, &[ALL_FILES]);
}

#[test]
fn a_key_that_was_cut_short_is_kept_and_fetch_finishes_the_folder() {
    let (desk, server) = (Desk::with_request(&[]), Mock::start());
    let mut request = Request::from_xml(desk.read("request.xml")).unwrap();
    request.activity.print = None;
    desk.write("request.xml", &request.to_xml().unwrap());
    let ship =
        || desk.run(&format!("ship request.xml {} --now {NOW} --out out --allow invoice-missing", server.target));
    let fetch = || desk.run(&format!("fetch 5544332211 {} --out out", server.target));
    server.reply_promising(SUBMIT, "COMPLETE:55443", 19);
    assert!(!ship().expect(4, &["out/partial-reply.txt", "tnt fetch"]).err.contains("55443"));
    assert_eq!(desk.read("out/partial-reply.txt"), "COMPLETE:55443");

    server.reply("GET_RESULT", &mock::result("").replace("order-1042", "another"));
    fetch().expect(1, &["belongs to another submission"]);
    server.reply("GET_RESULT", &mock::result(""));
    fetch().expect(0, &["GE123456785NL"]);
    ship().expect(0, &["submitted before"]);
    assert_eq!(server.submits(), 1);
}

#[test]
fn a_later_refusal_never_replaces_a_fetched_success() {
    let (desk, server) = (Desk::new(), Mock::start());
    let success = mock::result("<LABEL>CREATED</LABEL>");
    for (reply, exit) in [
        (success.as_str(), 3),
        ("<parse_error><error_reason>No.</error_reason></parse_error>", 1),
        ("<document><ERROR><CODE>303</CODE></ERROR></document>", 1),
    ] {
        server.reply("GET_RESULT", reply);
        desk.run(&format!("fetch 1 {} --out out", server.target)).expect(exit, &["GE123456785NL"]);
        assert_eq!(desk.read("out/result.xml"), success);
    }
}

#[test]
fn no_data_on_a_fetch_is_temporary() {
    let depot = Depot::new();
    let expire = || depot.sandbox.set_time(date(2027, 2, 1).at(8, 0, 0, 0));
    depot.sandbox.script(|step| (step == Step::Document(DocumentKind::Label)).then_some(Fault::Http500));
    depot.ship("").expect(3, &[]);
    depot.sandbox.script(|step| (step == Step::Result).then_some(Fault::NoData));
    let lost = || depot.desk.run(&depot.arguments("--date 2026-12-31 --new").replace("--out out", "--out lost"));
    assert!(!lost().expect(3, &["is not ready"]).err.contains("--resubmit"));
    depot.sandbox.script(|_| None);
    expire();
    depot.ship("").expect(3, &["created, booked"]);
    assert!(!lost().expect(3, &["has expired"]).err.contains("--resubmit"));
    depot.ship_at("2027-02-01T08:00", "--out lost --date 2026-12-31").expect(4, &["--resubmit"]);
    assert_eq!(depot.submits(), 2);
}

#[test]
fn the_password_stays_hidden_when_a_fetch_quotes_it() {
    let quoting = format!("<CODE>303</CODE><DESCRIPTION>bad {PASSWORD}</DESCRIPTION>");
    for reply in [
        format!("<parse_error><error_reason>bad {PASSWORD}</error_reason></parse_error>"),
        format!("<runtime_error><error_reason>bad {PASSWORD}</error_reason></runtime_error>"),
        format!("<document><ERROR>{quoting}</ERROR></document>"),
    ] {
        let (desk, server) = (Desk::with_request(&[]), Mock::start());
        server.reply("GET_RESULT", &reply);
        for format in ["--json", ""] {
            let ran = desk.run(&format!("ship request.xml {} --now {NOW} {format}", server.target));
            let printed = ran.out + &ran.err;
            assert!(printed.contains("bad ***") && !printed.contains(PASSWORD), "{printed}");
        }
    }
}

#[test]
fn json_has_one_line_whatever_fails() {
    let depot = Depot::new();
    for (arguments, exit) in [
        ("ship missing.xml --sandbox".to_owned(), 2),
        ("ship request.xml --endpoint nonsense".to_owned(), 2),
        ("fetch not-a-key --sandbox --out a".to_owned(), 2),
        (format!("fetch 1 {} --out b", depot.target), 1),
    ] {
        assert_eq!(depot.desk.run(&format!("{arguments} --json")).expect(exit, &[]).json()["exit"], exit);
    }
    let line = depot.desk.run("check missing.xml --json").expect(2, &[]).json();
    assert_eq!((&line["file"], &line["findings"][0]["rule"]), (&"missing.xml".into(), &"unreadable-file".into()));
}

#[test]
fn an_untrusted_certificate_mentions_ca_and_a_system_root_is_trusted() {
    let (depot, other) = (Depot::new(), Depot::new());
    depot.desk.write("ca.pem", other.sandbox.ca_pem());
    depot.ship("").expect(3, &["TLS handshake", "--ca"]);
    depot.desk.write(SYSTEM_ROOTS, depot.sandbox.ca_pem());
    depot.ship("").expect(0, &[ALL_FILES]);
}
