//! A day's consignments in one group, with one collection and one manifest.

use tnt_sandbox::{Fault, Step};

use crate::depot::Depot;
use crate::{Desk, NOW, Ran};

fn with_group_samples() -> Depot {
    let depot = Depot::new();
    for name in ["start-group", "close-group"] {
        depot.desk.write(name, &depot.desk.run(&format!("sample {name}")).out);
    }
    depot
}

fn ship(depot: &Depot, name: &str, more: &str) -> Ran {
    depot.desk.run(&format!("ship {name} {} --now {NOW} --date 2026-12-30 {more}", depot.target))
}

#[test]
fn the_samples_start_a_group_and_close_the_day_and_a_late_member_is_not_left_behind() {
    let depot = with_group_samples();
    let ship = |name: &str, more: &str| ship(&depot, name, more);
    for name in ["start-group", "close-group"] {
        depot.desk.run(&format!("check {name} --strict")).expect(0, &[]);
    }
    let join = |reference: &str, more: &str| {
        depot.desk.write(
            reference,
            &depot
                .desk
                .read("start-group")
                .replace("order-1047", reference)
                .replace("<CUSTOMERREF>", &format!("<CUSTOMERREF>{reference}")),
        );
        ship(reference, more)
    };
    join("yesterday", "").expect(0, &["Group code: 4000001"]);
    ship("start-group", "").expect(0, &["Group code: 4000002", "label.pdf"]);
    join("second", "--group 4000002").expect(0, &["created"]);
    assert_eq!(depot.vans(), [(0, 0); 3]);
    assert_eq!(depot.desk.run("journal list --open").out.matches("unbooked").count(), 3);
    ship("close-group", "--group 4000002").expect(0, &["group 4000002: booked, shipped", "manifest.pdf"]);
    join("late", "--group 4000002 --out other --journal other-journal").expect(0, &[]);
    let line = ship("close-group", "--group 4000002 --json").expect(0, &[]).json();
    let manifest = depot.desk.read(&format!("{}/manifest-2.xml", line["folder"].as_str().unwrap()));
    assert!(
        ["GE700000027NL", "GE700000035NL", "GE700000044NL"].iter().all(|number| manifest.contains(number)),
        "{manifest}"
    );
    ship("close-group", "--group 4000002").expect(0, &["submitted before"]);
    assert_eq!(depot.vans(), [(0, 0), (1, 1), (1, 1), (1, 1)]);
}

#[test]
fn a_resubmit_of_the_closing_names_the_member_that_is_left_unsent() {
    let depot = with_group_samples();
    let ship = |name: &str, more: &str| ship(&depot, name, more);
    depot.desk.write(
        "second",
        &depot.desk.read("start-group").replace("order-1047", "second").replace("<CUSTOMERREF>", "<CUSTOMERREF>2"),
    );
    ship("start-group", "").expect(0, &[]);
    depot.sandbox.inject(Step::Submit, Fault::DropBefore);
    ship("second", "--group 4000001").expect(4, &[]);
    ship("close-group", "--group 4000001").expect(4, &["in doubt: second"]);
    ship("close-group", "--group 4000001 --resubmit").expect(0, &["now recorded as not sent", "second to"]);
    assert!(!ship("second", "--group 4000001 --resubmit").expect(0, &[]).err.contains("not sent"));
    ship("close-group", "--group 4000001").expect(0, &[]);
    assert_eq!(depot.vans(), [(1, 1); 2]);
}

#[test]
fn a_group_that_would_not_be_used_is_refused() {
    let desk = Desk::new();
    desk.write("reprint", &desk.run("sample reprint").out);
    desk.run("ship reprint --sandbox --group 4000001").expect(2, &["--group does not apply"]);
}

#[test]
fn closing_an_earlier_days_group_again_is_refused() {
    let depot = with_group_samples();
    ship(&depot, "start-group", "").expect(0, &["4000001"]);
    assert!(!ship(&depot, "close-group", "").expect(0, &[]).err.contains("warning"));
    assert!(!ship(&depot, "close-group", "").expect(0, &[]).err.contains("warning"));
    let next_day =
        || depot.desk.run(&format!("ship close-group {} --now {NOW} --date 2026-12-31 --strict --json", depot.target));
    next_day().expect(1, &["its group was closed for 2026-12-30"]);
    let with_other_group = "<CONSIGNMENTBATCH><GROUPCODE>4000002</GROUPCODE>";
    let file = depot.desk.read("close-group").replacen("<GROUPCODE>4000001</GROUPCODE>", "", 1);
    depot.desk.write("close-group", &file.replace("<CONSIGNMENTBATCH>", with_other_group));
    next_day().expect(1, &["group-codes-differ"]);
}
