//! `tnt check --fix`.

use crate::{Desk, NOW, PASSWORD, Ran};

const FAULTS: [(&str, &str); 3] = [
    ("<COUNTRY>CH<", "<COUNTRY>Switzerland<"),
    ("Voorbeeldkade 12", "Burgemeester van Voorbeeldlaan 112 bis"),
    ("<CONTACTTELEPHONE>5550123", "<CONTACTTELEPHONE>555 - 01 - 23"),
];

fn fix(desk: &Desk, file: &str) -> Ran {
    let mut command = desk.command(&format!("check {file} --fix --now {NOW}"));
    command.env("TNT_USERNAME", "real-user").env("TNT_PASSWORD", "real-password").output().unwrap().into()
}

#[test]
fn the_output_passes_and_the_input_and_login_stay() {
    let desk = Desk::with_request(&FAULTS);
    let before = desk.read("request.xml");
    desk.run(&format!("check request.xml --now {NOW}")).expect(1, &[]);
    let ran = fix(&desk, "request.xml").expect(0, &[r#"STREETADDRESS2: "" became "112 bis""#, r#"became "CH""#]);
    assert!(ran.out.contains(PASSWORD) && !ran.out.contains("real-") && !ran.err.contains(PASSWORD));
    assert_eq!(desk.read("request.xml"), before);
    desk.write("fixed.xml", &ran.out);
    let again = fix(&desk, "fixed.xml").expect(0, &[]);
    assert!(again.out == ran.out && !again.err.contains("became"), "{}", again.err);
}

#[test]
fn json_stays_json_and_a_missing_login_stays_empty() {
    let desk = Desk::with_request(&FAULTS);
    let mut json = desk.run("convert request.xml --to json").json();
    json.as_object_mut().unwrap().remove("login").unwrap();
    desk.write("request.json", &json.to_string());
    let fixed = fix(&desk, "request.json").expect(0, &["batch.sender.address.street2"]).json();
    assert_eq!([&fixed["login"]["password"], &fixed["batch"]["sender"]["address"]["street2"]], ["", "112 bis"]);
}

#[test]
fn an_unchanged_date_is_not_listed_as_a_fix_when_the_login_is_missing() {
    let desk = Desk::with_request(&[(&format!("<PASSWORD>{PASSWORD}</PASSWORD>"), "")]);
    let ran = fix(&desk, "request.xml --date 2026-12-30").expect(0, &[]);
    assert!(!ran.err.contains("ship date"), "{}", ran.err);
    fix(&desk, "request.xml --date 2026-12-31").expect(0, &["the ship date is now 2026-12-31"]);
}

#[test]
fn the_status_is_that_of_the_result_and_no_unit_is_guessed() {
    let desk = Desk::with_request(&[FAULTS[0], ("<LENGTH>0.4<", "<LENGTH>40<")]);
    let ran = fix(&desk, "request.xml").expect(1, &["centimetres"]);
    assert!(ran.out.contains("<LENGTH>40<") && ran.out.contains("<COUNTRY>CH<"));
}

#[test]
fn nothing_is_printed_if_that_would_lose_something() {
    let desk = Desk::with_request(&[("<CITY>Basel</CITY>", "<CITY>Basel</CITY><NOT_TNTS>2</NOT_TNTS>")]);
    assert_eq!(fix(&desk, "request.xml").expect(1, &["NOT_TNTS", "nothing was printed"]).out, "");
    let incomplete = Desk::with_request(&[("<CITY>Basel</CITY>", "")]);
    fix(&incomplete, "request.xml").expect(1, &["CITY", "is missing or cannot be kept"]);
    fix(&desk, "request.xml request.xml").expect(2, &["one file"]);
}

#[test]
fn only_the_date_option_reaches_the_output_and_a_time_zone_is_never_dropped() {
    let desk = Desk::with_request(&[("Basel", "Zürich"), ("30/12/2026", "{{DATE}}")]);
    let ran = fix(&desk, "request.xml --date next --service 48N --transliterate").expect(0, &["ship date is now"]);
    assert!(["Zürich", "15N", "30/12/2026"].iter().all(|kept| ran.out.contains(kept)));
    let price = std::fs::read_to_string(crate::sample("price.xml")).unwrap();
    desk.write("price.xml", &price.replace("T13:00:00", "T23:30:00Z"));
    assert_eq!(fix(&desk, "price.xml").expect(1, &["zone", "nothing was printed"]).out, "");
}
