//! `tnt track` accounts for every number.

use serde_json::{Value, json};
use tnt_sandbox::{Fault, Sandbox, Step};

use crate::depot::Depot;
use crate::mock::{Mock, SUBMIT};
use crate::{Desk, NOW, Ran};

fn track(desk: &Desk, arguments: &str) -> Ran {
    let login = [("TNT_USERNAME", "sandbox-user"), ("TNT_PASSWORD", "secret")];
    desk.command(&format!("track {arguments}")).envs(login).output().unwrap().into()
}

fn answered_with(body: &str, arguments: &str) -> Ran {
    let server = Mock::start();
    server.reply(SUBMIT, &format!("<TrackResponse>{body}</TrackResponse>"));
    track(&Desk::new(), &format!("{arguments} {}", server.target))
}

fn entry(access: &str, number: &str, summary: &str, more: &str) -> String {
    format!(
        "<Consignment access='{access}'><ConsignmentNumber>{number}</ConsignmentNumber>\
         <SummaryCode>{summary}</SummaryCode>{more}</Consignment>"
    )
}

fn from(country: &str) -> String {
    format!("<OriginCountry><CountryCode>{country}</CountryCode></OriginCountry>")
}

fn states(ran: Ran) -> Value {
    let line = ran.expect(0, &[]).json();
    line["consignments"].as_array().unwrap().iter().map(|own| json!([own["asked"], own["summary"]])).collect()
}

fn requests(depot: &Depot) -> Vec<String> {
    depot.sandbox.received().into_iter().filter(|call| call.step == Step::Track).map(|call| call.payload).collect()
}

#[test]
fn pasted_numbers_are_answered_in_order_as_they_were_given() {
    let desk = Desk::new();
    desk.write("list.txt", "\u{FEFF}222-222-222;\r\n555555555, GE111111111NL\r\n");
    let expected =
        json!([["111 111 111", "DEL"], ["222-222-222", "INT"], ["555555555", "CNF"], ["GE111111111NL", "DEL"]]);
    assert_eq!(states(track(&desk, "111 111 111 list.txt --sandbox --json")), expected);
    let piped = desk.command("track - --sandbox").stdin(std::fs::File::open(desk.path("list.txt")).unwrap()).output();
    Ran::from(piped.unwrap()).expect(0, &["GE111111111NL (111111111): delivered"]);
}

#[test]
fn what_is_no_number_is_refused_before_a_call() {
    let depot = Depot::new();
    depot.desk.write("list.txt", "111111111\nnumber\n");
    depot.desk.write("empty.txt", "\n");
    for (argument, cause) in [
        ("111111111,PO-1", "\"PO-1\" is not a consignment number"),
        ("TNT 111111111", "\"TNT\" is not"),
        ("111111111 --from 2027-03-02 --to 2027-03-01", "swap them"),
        ("111111111 --origin UK", "GB"),
        ("list.txt", "line 2"),
        ("empty.txt", "contains no number"),
        ("request.xml", "not a tracking request"),
        (".", "contains no result"),
    ] {
        track(&depot.desk, &format!("{argument} {}", depot.target)).expect(1, &[cause]);
    }
    assert_eq!(requests(&depot).len(), 0);
}

#[test]
fn a_strangers_parcel_is_marked_or_left_out() {
    let stranger = entry("public", "700000013", "DEL", &from("US"));
    answered_with(&stranger, "700000013").expect(0, &["public access", "may be another sender's"]);
    let both = stranger.clone() + &entry("full", "700000027", "INT", &from("NL"));
    let expected = json!([["700000013", "CNF"], ["700000027", "INT"]]);
    assert_eq!(states(answered_with(&both, "700000013 700000027 --origin NL --json")), expected);
    assert_eq!(states(answered_with(&stranger, "GE700000013NL --json")), json!([["GE700000013NL", "CNF"]]));
    let unstated = entry("full", "22222222", "INT", "");
    assert_eq!(states(answered_with(&unstated, "22222222 --origin GB --json")), json!([["22222222", "INT"]]));
}

#[test]
fn an_account_filters_numbers_and_goes_with_a_proof() {
    let depot = Depot::new();
    let arguments = format!("111111111 --account 200300400 --origin NL --proof-of-delivery --json {}", depot.target);
    assert_eq!(states(track(&depot.desk, &arguments)), json!([["111111111", "CNF"]]));
    assert!(["<Number>200300400<", "<POD"].iter().all(|part| requests(&depot)[0].contains(part)));
}

#[test]
fn an_accounts_list_is_empty_or_says_that_it_may_be_incomplete() {
    let listing = "--account 200300400 --origin NL --from 2027-03-01 --json";
    assert_eq!(states(answered_with("<Consignment><SummaryCode>CNF</SummaryCode></Consignment>", listing)), json!([]));
    let page = entry("full", "700000013", "INT", "") + "<ContinuationKey>a</ContinuationKey>";
    let line = answered_with(&page, listing).expect(3, &["may be incomplete"]).json();
    assert_eq!((line["consignments"].as_array().unwrap().len(), &line["complete"]), (1, &json!(false)));
}

#[test]
fn every_detail_is_shown_and_a_control_character_loses_nothing() {
    let more = "<Signatory>A\u{1}B&#x1F;C</Signatory><PieceQuantity>3</PieceQuantity>\
                <PackageSummary><Weight units='kgs'>1.15E1</Weight></PackageSummary>\
                <ShipmentSummary><Service>Express</Service></ShipmentSummary>\
                <Addresses><Address addressParty='Receiver'><Name>Sample GmbH</Name></Address></Addresses>\
                <POD>https://example.com/?signed</POD>";
    let reply = entry("full", "700000013", "DEL", more);
    let line = answered_with(&reply, "700000013 --json").expect(0, &[]).json();
    let own = &line["consignments"][0];
    let shown = json!([own["signatory"], own["pieces"], own["weight"], own["service"], own["addresses"][0]["name"]]);
    assert_eq!(shown, json!(["A\u{FFFD}B\u{FFFD}C", 3, "11.5", "Express", "Sample GmbH"]));
    assert!(own["access"] == "full" && own["reply"]["pieces"] == 3 && !line.to_string().contains("signed"));
    answered_with(&reply, "700000013").expect(0, &["Pieces: 3, 11.5 kgs", "Receiver: Sample GmbH", "Service: Express"]);
}

#[test]
fn a_failed_batch_loses_no_other() {
    let (depot, mut calls) = (Depot::new(), 0);
    depot.sandbox.script(move |step| {
        calls += usize::from(step == Step::Track);
        (step == Step::Track && calls > 1).then_some(Fault::Http500)
    });
    let numbers: Vec<String> = (0..52).map(|serial| (111_111_111 + serial).to_string()).collect();
    let arguments = format!("{} --json {}", numbers.join(","), depot.target);
    let line = track(&depot.desk, &arguments).expect(3, &["no answer for 111111161, 111111162"]).json();
    assert_eq!(line["consignments"].as_array().unwrap().len(), 50);
    assert!(line["unanswered"][1]["asked"] == "111111162" && line["consignments"][0]["summary"] == "DEL");
    let ran = answered_with(&entry("full", "700000013", "INT", ""), "700000013 700000027");
    ran.expect(3, &["700000013: on its way", "700000027: unanswered", "does not mention"]);
}

#[test]
fn a_folder_and_the_journals_list_give_their_own_origin_and_market() {
    let within_uk = [(">NL<", ">GB<"), (">CH<", ">GB<"), (">4051<", ">BS1 4AB<")];
    let depot = Depot::with(Sandbox::builder(), &within_uk);
    depot.ship("--journal journal").expect(0, &[]);
    depot.edit("<COUNTRY>GB", "<COUNTRY>IE");
    depot.edit("order-1042", "order-1043");
    depot.desk.run(&format!("ship request.xml {} --now {NOW} --journal journal --new", depot.target)).expect(0, &[]);
    assert_eq!(states(track(&depot.desk, &format!("out --json {}", depot.target)))[0][1], "INT");
    depot.desk.write("list.json", &depot.desk.run("journal list --json --journal journal").out);
    let found = states(track(&depot.desk, &format!("list.json --json {}", depot.target)));
    assert!(found[0][1] == "INT" && found[1][1] == "INT", "{found}");
    let sent = requests(&depot);
    let count = |origin: &str| {
        sent.iter().filter(|xml| xml.contains(&format!(r#""DOMESTIC" originCountry="{origin}""#))).count()
    };
    assert_eq!([count("GB"), count("IE"), sent.len()], [2, 1, 3]);
}

#[test]
fn a_request_file_is_sent() {
    let desk = Desk::new();
    for (name, shown) in [("track", "111111111: delivered"), ("towns", "Town")] {
        desk.write("file.xml", &desk.run(&format!("sample {name}")).out);
        desk.run(&format!("{name} file.xml --sandbox")).expect(0, &[shown]);
    }
    desk.write("file.xml", &desk.run("sample track").out);
    desk.run("track file.xml --account 200300400 --origin NL --sandbox").expect(2, &["sent as it is"]);
    desk.run("track --help").expect(0, &["where it is collected"]);
}

#[test]
fn a_public_parcel_that_contradicts_its_journal_entry_is_left_out() {
    let desk = Desk::new();
    let entry = json!({ "number": "111111111", "origin": "NL", "destination": "DE", "customer_reference": "PO-1" });
    desk.write("list.json", &json!({ "entries": [entry] }).to_string());
    track(&desk, "list.json --sandbox").expect(0, &["111111111: not found", "left out 1"]);
}

#[test]
fn a_miss_within_the_uk_points_to_the_domestic_market() {
    track(&Desk::new(), "12345678 --sandbox").expect(0, &["--domestic"]);
}
