//! `tnt doctor`.

use tnt_sandbox::{Fault, Sandbox, Step};

use crate::depot::Depot;
use crate::mock::Mock;
use crate::{Desk, NOW, PASSWORD, Ran, SYSTEM_ROOTS};

fn doctor(desk: &Desk, target: &str, password: &str) -> Ran {
    let mut command = desk.command(&format!("doctor {target} --now {NOW}"));
    command.env("TNT_USERNAME", "user").env("TNT_PASSWORD", password).output().unwrap().into()
}

fn passed(ran: &Ran) -> Vec<bool> {
    ran.json()["checks"].as_array().unwrap().iter().map(|check| check["ok"].as_bool().unwrap()).collect()
}

#[test]
fn it_checks_every_service_and_asks_for_no_activity() {
    let depot = Depot::new();
    let ran =
        doctor(&depot.desk, &format!("{} --json", depot.target), PASSWORD).expect(0, &[depot.sandbox.pin(), "expires"]);
    let names: Vec<_> = ran.json()["checks"].as_array().unwrap().iter().map(|check| check["name"].clone()).collect();
    assert_eq!(names, ["connection", "shipping", "label", "pricing", "towns", "tracking"]);
    assert_eq!(passed(&ran), [true; 6]);
    let sent: String = depot.sandbox.received().into_iter().map(|call| call.payload).collect();
    assert!(sent.contains("<ESHIPPER>") && ["<CREATE", "<BOOK", "<SHIP>"].iter().all(|tag| !sent.contains(tag)));
    assert!(depot.sandbox.consignments().is_empty());
}

#[test]
fn it_goes_on_after_a_failure_and_a_refusal_decides_the_status() {
    let depot = Depot::with(Sandbox::builder().login("user", PASSWORD), &[]);
    let target = format!("{} --json", depot.target);
    let ran = doctor(&depot.desk, &target, "wrong-password").expect(1, &["not enabled this login for web services"]);
    assert_eq!(passed(&ran), [true, false, false, false, false, false]);
    assert!(!ran.out.contains("wrong-password"));

    depot.sandbox.inject(Step::Price, Fault::Http500);
    assert_eq!(passed(&doctor(&depot.desk, &target, PASSWORD).expect(3, &[])), [true, true, true, false, true, true]);
    depot.sandbox.inject(Step::Price, Fault::Http500);
    depot.sandbox.inject(Step::Label, Fault::TestLabel);
    depot.sandbox.inject(Step::Track, Fault::BrokenRule(9000));
    doctor(&depot.desk, &target, PASSWORD).expect(1, &["test label", "has not enabled it for this web service"]);
}

#[test]
fn it_names_what_is_wrong_with_the_connection() {
    let depot = Depot::new();
    let endpoint = format!("--endpoint {}", depot.sandbox.url());
    doctor(&depot.desk, &endpoint, PASSWORD).expect(2, &["no trust roots"]);
    depot.desk.write(SYSTEM_ROOTS, Depot::new().sandbox.ca_pem());
    doctor(&depot.desk, &endpoint, PASSWORD).expect(3, &["does not trust", "--ca", "do not pin it"]);
    let wrong_pin = format!("{} --pin {}", depot.target, Depot::new().sandbox.pin());
    doctor(&depot.desk, &wrong_pin, PASSWORD).expect(3, &["no pin matches", depot.sandbox.pin()]);
    assert!(depot.sandbox.received().is_empty());
    depot.desk.run(&format!("doctor {}", depot.target)).expect(2, &["set TNT_USERNAME"]);
}

#[test]
fn it_shows_what_the_schemas_do_not_know() {
    let mock = Mock::start();
    mock.reply("GET_RESULT", "<document><CO2>4</CO2></document>");
    doctor(&Desk::new(), &mock.target, PASSWORD).expect(3, &["ok      shipping", "not in our schemas: /document/CO2"]);
}
