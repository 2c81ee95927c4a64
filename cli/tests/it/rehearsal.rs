//! `--sandbox` does what TNT's guide says that TNT does.

use crate::{Desk, Ran};

fn ship(desk: &Desk, more: &str) -> Ran {
    desk.run(&format!("ship request.xml --sandbox --date next --out out {more}"))
}

#[test]
fn it_is_told_the_agreed_limits_and_waivers() {
    let heavy = [("<WEIGHT>4.25", "<WEIGHT>95"), ("<TOTALWEIGHT>11.5", "<TOTALWEIGHT>193")];
    ship(&Desk::with_request(&heavy), "--max-weight 100").expect(0, &["booked"]);
    ship(&Desk::with_request(&heavy), "--allow 107").expect(0, &["booked"]);
}

#[test]
fn a_fault_with_no_code_is_a_plain_refusal() {
    let desk = Desk::with_request(&[("871493", "1234567890123456")]);
    let line = ship(&desk, "--allow article.tariff-code.max-length --json").expect(1, &[]).json();
    assert_eq!(line["consignments"][0]["created"], false);
}

#[test]
fn it_prices_the_greater_of_totals_and_packages() {
    let price = |replacements: &[(&str, &str)]| {
        let desk = Desk::with_request(replacements);
        ship(&desk, "--allow totals-weight,totals-volume").expect(0, &[]);
        let result = desk.read("out/result.xml");
        result.rsplit_once("<RATE>").unwrap().1.split_once('<').unwrap().0.to_owned()
    };
    assert_eq!(
        price(&[("<TOTALWEIGHT>11.5", "<TOTALWEIGHT>1"), ("<TOTALVOLUME>0.146", "<TOTALVOLUME>0.001")]),
        price(&[])
    );
}

#[test]
fn the_booking_reference_needs_version_2_2() {
    for (version, has_reference) in [("2.0", false), ("2.2", true)] {
        let desk = Desk::with_request(&[("<APPVERSION>3.0", &format!("<APPVERSION>{version}"))]);
        desk.write("request.xml", &desk.read("request.xml").replace("<SHIP>", "<!--").replace("</SHIP>", "-->"));
        ship(&desk, "").expect(0, &[]);
        assert_eq!(desk.read("out/result.xml").contains("<BOOKINGREF>"), has_reference);
    }
}

#[test]
fn a_territory_is_printed_under_its_own_name() {
    for (country, postcode, name) in
        [("JE", "JE2 3AB", "JERSEY"), ("GG", "GY1 1AA", "GUERNSEY"), ("AX", "22150", "LAND ISLANDS")]
    {
        let desk = Desk::with_request(&[("<COUNTRY>CH", &format!("<COUNTRY>{country}")), ("4051", postcode)]);
        ship(&desk, "").expect(0, &[]);
        assert!(desk.read("out/label.xml").contains(name), "{country}");
    }
}

#[test]
fn text_is_sent_in_ascii_on_request() {
    let desk = Desk::with_request(&[("Basel", "Bâle")]);
    desk.run("check request.xml --date next --strict").expect(1, &["Bale", "--transliterate"]);
    desk.run("check request.xml --date next --strict --transliterate").expect(0, &[]);
    ship(&desk, "--transliterate").expect(0, &[]);
    assert!(desk.read("out/label.xml").to_uppercase().contains("BALE"));
}

#[test]
fn a_regular_collection_books_no_van_and_its_label_can_be_printed_again() {
    let desk = Desk::new();
    let sandbox = tnt_sandbox::Sandbox::start().unwrap();
    desk.write("ca.pem", sandbox.ca_pem());
    for name in ["regular-collection", "reprint"] {
        desk.write(name, &desk.run(&format!("sample {name}")).out);
        desk.run(&format!("check {name} --strict")).expect(0, &[]);
        desk.run(&format!("ship {name} --endpoint {} --ca ca.pem", sandbox.url())).expect(0, &["label.pdf"]);
    }
    let booked: Vec<_> = sandbox.consignments().iter().map(|stored| stored.times_booked).collect();
    assert_eq!(booked, [0]);
}

#[test]
fn a_request_that_does_nothing_says_why_it_fails() {
    let desk = Desk::with_request(&[("<ACTIVITY>", "<ACTIVITY><!--"), ("</ACTIVITY>", "--></ACTIVITY>")]);
    let ran = desk
        .run("ship request.xml --sandbox --date next --json --allow no-activity,unused-consignment")
        .expect(1, &["error: TNT reports no work"]);
    assert!(ran.json()["help"].as_str().unwrap().contains("ACTIVITY"), "{}", ran.out);
}
