//! `tnt journal`, and the options that choose a journal.

use serde_json::{Value, json};
use tnt_sandbox::{Fault, Step};

use crate::depot::{ALL_FILES, Depot};
use crate::reruns::write_three;
use crate::{NOW, Ran};

fn entries(depot: &Depot, more: &str) -> Vec<Value> {
    depot.desk.run(&format!("journal list --json {more}")).expect(0, &[]).json()["entries"].as_array().unwrap().clone()
}

fn resolve_open(depot: &Depot, how: &str) -> Ran {
    depot.desk.run(&format!("journal resolve {} {how}", entries(depot, "--open")[0]["id"].as_str().unwrap()))
}

#[test]
fn list_shows_each_consignment_and_abandon_closes_its_batch() {
    let depot = Depot::new();
    write_three(&depot.desk, ["Basel", "", "Basel"]);
    depot.ship_at(NOW, "").expect(1, &[]);
    let first = entries(&depot, "").remove(0);
    let shown = ["reference", "customer_reference", "number", "ship_date", "state"].map(|key| first[key].clone());
    assert_eq!(json!(shown), json!(["a", "PO-77310", "GE700000013NL", "2026-12-30", "done"]));
    let open = depot.desk.run("journal list --open").expect(0, &["incomplete"]);
    assert_eq!(open.out.lines().count(), 2, "{}", open.out);
    resolve_open(&depot, "--abandon").expect(0, &["abandoned"]);
    assert_eq!((entries(&depot, "--open").len(), &entries(&depot, "")[1]["state"]), (0, &json!("abandoned")));
}

#[test]
fn the_advice_after_an_unknown_outcome_can_be_followed_word_for_word() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Submit, Fault::DropAfter);
    let advice = depot.ship("").expect(4, &[]).err;
    let command =
        advice.split_once("error: ").unwrap().1.split('`').find_map(|part| part.strip_prefix("tnt ")).unwrap();
    depot.desk.run(&command.replace("NUMBER", "GE700000013NL")).expect(0, &[": done"]);
    depot.ship("").expect(0, &["GE700000013NL, created, booked, shipped", ALL_FILES]);
    assert!(
        depot.vans() == [(1, 1)]
            && depot.desk.read("out/record.json").contains("\"state\": \"accepted\",\n  \"access_keys")
    );
}

#[test]
fn what_is_resolved_as_not_sent_is_sent_and_cannot_be_resolved_so_again() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Submit, Fault::DropBefore);
    let id = depot.ship_at(NOW, "--json").expect(4, &[]).json()["to_resolve"][0]["id"].as_str().unwrap().to_owned();
    assert_eq!(entries(&depot, "--open")[0]["state"], "in_doubt");
    resolve_open(&depot, "--not-sent").expect(0, &[]);
    depot.ship_at(NOW, "").expect(0, &["Submitting"]);
    depot.desk.run(&format!("journal resolve {id} --not-sent")).expect(1, &["is recorded as done"]);
    depot.desk.run("journal resolve 12 --abandon").expect(2, &["no entry"]);
    depot.desk.run(&format!("journal resolve {id}")).expect(2, &["--booked"]);
}

#[test]
fn prune_deletes_addresses_and_keys_but_not_what_can_still_be_sent() {
    let depot = Depot::new();
    depot.ship_at(NOW, "").expect(0, &[]);
    let prune = |before: &str, now: &str| depot.desk.run(&format!("journal prune --before {before} --now {now}"));
    prune("2026-12-31", "2027-01-06T08:00").expect(2, &["last 7 days"]);
    prune("2026-12-30", "2027-01-07T08:00").expect(0, &["Deleted 0"]);
    prune("2026-12-31", "2027-01-07T08:00").expect(0, &["Deleted 1"]);
    assert!(entries(&depot, "").is_empty(), "the output folder must not bring it back");
    assert!(
        !String::from_utf8_lossy(&std::fs::read(depot.desk.path("data/tnt/journal.sqlite")).unwrap())
            .contains("Mustergasse")
    );
    depot.ship_at("2027-01-07T08:00", "").expect(1, &["has passed"]);
}

#[test]
fn a_named_journal_guards_from_any_directory_and_any_out() {
    let depot = Depot::new();
    depot.ship("--journal books").expect(0, &["Submitting"]);
    depot.ship("").expect(0, &["submitted before"]);
    depot.ship_at(NOW, "--journal books --out other").expect(0, &["submitted before", ALL_FILES]);
    std::fs::create_dir(depot.desk.path("elsewhere")).unwrap();
    let mut command =
        depot.desk.command(&format!("ship ../request.xml {} --now {NOW}", depot.target.replace("ca.pem", "../ca.pem")));
    command.current_dir(depot.desk.path("elsewhere")).env("TNT_JOURNAL", depot.desk.path("books"));
    Ran::from(command.output().unwrap()).expect(0, &["submitted before", ALL_FILES]);
    assert_eq!((depot.submits(), entries(&depot, "--journal books").len()), (1, 1));
}

#[test]
fn naming_a_journal_does_not_forget_the_default_one() {
    let depot = Depot::new();
    write_three(&depot.desk, ["Basel", "", "Basel"]);
    depot.ship_at(NOW, "").expect(1, &[]);
    write_three(&depot.desk, ["Basel"; 3]);
    depot.ship_at(NOW, "--journal books").expect(0, &["added 3 earlier order"]);
    assert_eq!(depot.vans(), [(1, 1); 3]);
}

#[test]
fn a_wrong_name_is_not_an_empty_journal() {
    let depot = Depot::new();
    depot.ship("").expect(0, &[]);
    depot.desk.run("journal list --journal typo").expect(2, &["no journal in"]);
    depot.desk.run("journal --journal out list").expect(2, &["is not a journal"]);
    depot.ship_at(NOW, "--journal out").expect(2, &["is not a journal"]);
}

#[test]
fn fetch_gives_a_named_journal_the_key_that_it_is_waiting_for() {
    let depot = Depot::new();
    depot.sandbox.script(|step| (step == Step::Result).then_some(Fault::Http500));
    depot.ship("--journal books").expect(3, &[]);
    depot.sandbox.script(|_| None);
    depot
        .desk
        .run(&format!("fetch {} {} --out new --journal books", depot.key(), depot.target))
        .expect(0, &[ALL_FILES]);
    assert_eq!(entries(&depot, "--journal books")[0]["state"], "done");
}

#[test]
fn a_scope_keeps_guarding_when_the_host_changes() {
    let (depot, moved) = (Depot::new(), Depot::new());
    depot.ship_at(NOW, "--scope tnt").expect(0, &[]);
    depot.desk.write("ca.pem", moved.sandbox.ca_pem());
    depot
        .desk
        .run(&format!("ship request.xml {} --now {NOW} --scope tnt", moved.target))
        .expect(0, &["submitted before"]);
    assert_eq!(moved.submits(), 0);
}

#[test]
fn a_follow_up_and_its_original_guard_each_other_without_their_journal() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Submit, Fault::FailBook);
    depot.ship("--journal books").expect(1, &[]);
    std::fs::rename(depot.desk.path("books"), depot.desk.path("moved")).unwrap();
    let follow_up = |more: &str| -> Ran {
        let mut command = depot.desk.command(&format!("ship out/follow-up.xml {} --now {NOW} {more}", depot.target));
        command.env("TNT_PASSWORD", crate::PASSWORD).output().unwrap().into()
    };
    follow_up("").expect(0, &["booked"]);
    depot.ship("").expect(0, &["submitted before"]);
    assert_eq!(depot.vans(), [(1, 1)]);
}

#[test]
fn the_days_questions_have_answers() {
    let depot = Depot::new();
    depot.edit("Sample Cycles", "=Sample Cycles");
    depot.ship_at(NOW, "").expect(0, &[]);
    depot.edit("PO-77310", "PO-2");
    depot.edit("order-1042", "1043");
    depot.ship_at(NOW, "--date 2026-12-31 --routing-label").expect(0, &[]);
    let list = |more: &str| depot.desk.run(&format!("journal list {more}")).expect(0, &[]).out;
    assert!(list("").ends_with("Total of the 2 done, without VAT: 198.00 EUR\n"), "{}", list(""));
    assert!(list("--from 2026-12-30 --to 2026-12-30").ends_with(": 99.00 EUR\n"));
    let row = ",,1043,PO-2,GE700000027NL,2026-12-31,done,'=Sample Cycles & Repairs AG,15N,11.5,99.00,EUR,https://";
    assert_eq!(
        list("--reference po-2 --csv").lines().map(|line| line.contains(row)).collect::<Vec<_>>(),
        [false, true]
    );

    let calls = depot.sandbox.received().len();
    for (name, is_address_label) in [("order-1042", true), ("GE700000027NL", false)] {
        let zpl = depot.desk.run(&format!("reprint {name} --format zpl -o -")).expect(0, &[]).out;
        assert_eq!((zpl.matches("^XA").count(), zpl.contains("FDPARCEL")), (3, is_address_label), "{name}");
    }
    depot.desk.run("reprint 1044 -o label.pdf").expect(1, &["no consignment"]);
    assert_eq!(depot.sandbox.received().len(), calls);

    depot.sandbox.set_time("2027-01-08T08:00".parse().unwrap());
    assert!(depot.sandbox.delay("GE700000027NL"));
    let track = |more: &str| {
        let mut command =
            depot.desk.command(&format!("track --shipped {} --now 2027-01-08T08:00 {more}", depot.target));
        Ran::from(command.env("TNT_USERNAME", "sandbox-user").env("TNT_PASSWORD", crate::PASSWORD).output().unwrap())
            .expect(0, &[])
            .out
    };
    let (all, late) = (track(""), track("--late"));
    assert!(all.lines().count() == 2 && all.contains("delivered"), "{all}");
    assert!(late.lines().count() == 1 && late.starts_with("1043") && late.contains("LATE"), "{late}");
}

#[test]
fn a_new_journal_knows_the_folders_beside_its_own() {
    let depot = Depot::new();
    depot.ship_at(NOW, "--out first").expect(0, &[]);
    std::fs::remove_dir_all(depot.desk.path("data")).unwrap();
    depot.ship_at(NOW, "--out second").expect(0, &["added 1 earlier order"]);
    assert_eq!(depot.submits(), 1);
}
