//! `tnt dispatch`.

use tnt_sandbox::{Fault, Sandbox, Step};

use crate::{Desk, NOW, PASSWORD, Ran};

const FOLDER: &str = "dispatch/2026-12-30";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("tnt.toml", &desk.run("sample settings").out);
    desk.write("orders.csv", &desk.run("sample orders").out);
    desk
}

fn sandbox(desk: &Desk) -> Sandbox {
    let sandbox = Sandbox::builder().time(NOW.parse().unwrap()).start().unwrap();
    desk.write("ca.pem", sandbox.ca_pem());
    sandbox
}

fn dispatch(desk: &Desk, sandbox: &Sandbox, more: &str) -> Ran {
    let mut command =
        desk.command(&format!("dispatch orders.csv --now {NOW} --ca ca.pem --endpoint {} {more}", sandbox.url()));
    command.env("TNT_USERNAME", "shop").env("TNT_PASSWORD", PASSWORD).output().unwrap().into()
}

#[test]
fn the_samples_ship_in_the_sandbox_as_often_as_wanted() {
    let desk = desk();
    for _ in 0..2 {
        desk.run(&format!("dispatch orders.csv --sandbox --now {NOW}"))
            .expect(0, &["3 shipped", "labels.pdf", "invoices.pdf", "manifest.pdf"]);
    }
}

#[test]
fn the_list_has_each_order_and_no_formula() {
    let desk = desk();
    let sandbox = sandbox(&desk);
    desk.write("orders.csv", &desk.read("orders.csv").replace("A-501", "=1+1"));
    let answer = dispatch(&desk, &sandbox, "--json").expect(0, &[]).json();
    let list = desk.read(&format!("{FOLDER}/shipments.csv"));
    let number = answer["orders"][0]["number"].as_str().unwrap();
    assert!(list.contains(&format!("\n'=1+1,shipped,{number},48N,")), "{list}");
    assert_eq!(list.lines().count(), 4);
}

#[test]
fn a_lost_journal_is_rebuilt_from_the_folder() {
    let desk = desk();
    let sandbox = sandbox(&desk);
    dispatch(&desk, &sandbox, "").expect(0, &["3 shipped"]);
    std::fs::remove_dir_all(desk.path("data")).unwrap();
    dispatch(&desk, &sandbox, "--date 2026-12-31").expect(0, &["3 shipped before"]);
    assert_eq!(sandbox.consignments().len(), 3);
}

#[test]
fn each_failure_has_its_exit_status() {
    let desk = desk();
    let (sandbox, orders) = (sandbox(&desk), desk.read("orders.csv"));
    desk.write("orders.csv", &orders.replace("20457", "2045"));
    dispatch(&desk, &sandbox, "").expect(1, &["A-501", "line 2", "postcode", "--skip-invalid"]);
    desk.write("orders.csv", &orders);
    dispatch(&desk, &sandbox, "--hold").expect(0, &["3 held"]);
    sandbox.inject(Step::Submit, Fault::DropAfter);
    dispatch(&desk, &sandbox, "").expect(4, &["tnt journal resolve"]);
    dispatch(&desk, &sandbox, "").expect(4, &[]);
    assert!(sandbox.consignments().iter().all(|own| own.times_booked == 1));
}

#[test]
fn a_restored_or_lost_journal_finds_the_folders_that_out_named() {
    let desk = desk();
    let (sandbox, orders) = (sandbox(&desk), desk.read("orders.csv"));
    dispatch(&desk, &sandbox, "").expect(0, &["3 shipped"]);
    let journal = desk.path("data/tnt").join(tnt_stores::SqliteStore::FILE);
    let backup = std::fs::read(&journal).unwrap();
    desk.write("orders.csv", &orders.replace("A-501", "A-601"));
    dispatch(&desk, &sandbox, "--out out/monday").expect(0, &["1 shipped,"]);
    for out in ["--out out/tuesday", ""] {
        std::fs::write(&journal, &backup).unwrap();
        dispatch(&desk, &sandbox, out).expect(0, &["3 shipped before"]);
    }
    std::fs::remove_dir_all(desk.path("data")).unwrap();
    desk.run("journal list").expect(0, &["A-502", "A-601"]);
    dispatch(&desk, &sandbox, "").expect(0, &["3 shipped before"]);
    assert_eq!(sandbox.consignments().len(), 4);
}

#[test]
fn a_damaged_copy_stops_a_run_only_if_the_journal_lacks_it_too() {
    let desk = desk();
    let sandbox = sandbox(&desk);
    dispatch(&desk, &sandbox, "").expect(0, &["3 shipped"]);
    for copy in desk.path(FOLDER).join(tnt_transport::journal::COPIES).read_dir().unwrap() {
        std::fs::write(copy.unwrap().path(), "").unwrap();
    }
    dispatch(&desk, &sandbox, "").expect(0, &["3 shipped before"]);
    std::fs::remove_dir_all(desk.path("data")).unwrap();
    for _ in 0..2 {
        dispatch(&desk, &sandbox, "--date 2026-12-31").expect(4, &[FOLDER, "damaged"]);
        desk.run("journal list").expect(0, &["damaged"]);
    }
    assert_eq!(sandbox.consignments().len(), 3);
}

#[test]
fn an_order_that_ship_sent_is_not_dispatched_later_in_another_form() {
    let desk = desk();
    let sandbox = sandbox(&desk);
    desk.write("request.xml", &desk.run("sample regular-collection").out);
    let mut ship =
        desk.command(&format!("ship request.xml --date next --now {NOW} --ca ca.pem --endpoint {}", sandbox.url()));
    Ran::from(ship.env("TNT_USERNAME", "shop").env("TNT_PASSWORD", PASSWORD).output().unwrap()).expect(0, &[]);
    let id = sandbox.consignments().remove(0).details.customer_reference.unwrap();
    desk.write("orders.csv", &desk.read("orders.csv").replace("A-501", &id));
    dispatch(&desk, &sandbox, "--date 2027-01-08").expect(1, &["2 shipped", "1 order(s) are in conflict"]);
}

#[test]
fn another_programs_files_are_not_taken_for_output() {
    let desk = desk();
    std::fs::create_dir_all(desk.path("shop/.orders")).unwrap();
    ["shop/.orders/1001.json", "shop/record.json"].into_iter().for_each(|name| desk.write(name, "{}"));
    dispatch(&desk, &sandbox(&desk), "").expect(0, &["3 shipped"]);
}

#[test]
fn a_corrupt_journal_is_replaced_as_its_message_says() {
    let desk = desk();
    let sandbox = sandbox(&desk);
    dispatch(&desk, &sandbox, "").expect(0, &["3 shipped"]);
    let journal = desk.path("data/tnt").join(tnt_stores::SqliteStore::FILE);
    std::fs::File::options().write(true).open(journal).unwrap().set_len(5000).unwrap();
    dispatch(&desk, &sandbox, "").expect(4, &["move its folder away"]);
    std::fs::rename(desk.path("data/tnt"), desk.path("data/damaged")).unwrap();
    dispatch(&desk, &sandbox, "").expect(0, &["3 shipped before"]);
}

#[test]
fn a_held_order_is_abandoned_by_its_own_id() {
    let desk = desk();
    let sandbox = sandbox(&desk);
    dispatch(&desk, &sandbox, "--hold").expect(0, &["3 held"]);
    desk.run("journal resolve A-502 --abandon").expect(0, &["abandoned"]);
    dispatch(&desk, &sandbox, "").expect(1, &["2 shipped", "remove its row"]);
}
