//! `tnt towns`, `quote` and `track`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::Value;

use crate::{Desk, NOW, PASSWORD, Ran};

fn column<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|row| row[key].as_str().unwrap()).collect()
}

#[test]
fn one_sandbox_serves_the_journey_from_a_town_to_the_door() {
    let desk = Desk::with_request(&[
        ("<OPTION>IN</OPTION>", ""),
        ("<INSURANCEVALUE>", "<!--"),
        ("</INSURANCECURRENCY>", "-->"),
    ]);
    let mut sandbox = desk.command(&format!("sandbox --commands --now {NOW}"));
    let mut sandbox = sandbox.env("TMPDIR", desk.path("")).stdin(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(sandbox.stdout.take().unwrap()).lines().map(Result::unwrap);
    let [url, _, ca] = [(); 3].map(|()| lines.next().unwrap().split_once(": ").unwrap().1.to_owned());
    let run = |arguments: &str| {
        let mut command = desk.command(&format!("{arguments} --endpoint {url} --ca {ca} --json"));
        let login = [("TNT_USERNAME", "sandbox-user"), ("TNT_PASSWORD", PASSWORD)];
        Ran::from(command.envs(login).output().unwrap()).expect(0, &[]).json()
    };
    assert_eq!(column(&run("towns CH --postcode 4051")["towns"], "town"), ["BASEL"]);
    let quotes = &run(&format!("quote request.xml --now {NOW}"))["quotes"];
    let cheapest = column(quotes, "service")[0];
    assert_eq!((cheapest, &quotes[0]["ordered"]), ("48N", &false.into()));
    desk.write("request.xml", &desk.read("request.xml").replace(">15N<", &format!(">{cheapest}<")));
    let shipped = run(&format!("ship request.xml --now {NOW} --out out --routing-label"));
    assert!(desk.path("out/routing-label.pdf").exists());
    let number = column(&shipped["consignments"], "number")[0];
    assert_eq!(column(&run(&format!("track {number}"))["consignments"], "summary"), ["INT"]);
    writeln!(sandbox.stdin.as_ref().unwrap(), "deliver {number}").unwrap();
    assert_eq!(lines.next().unwrap(), "ok");
    for search in [number, "--reference PO-77310", "--account 200300400 --origin NL --from 2026-12-30"] {
        assert_eq!(column(&run(&format!("track {search}"))["consignments"], "summary"), ["DEL"]);
    }
    let proof = |flag: &str| run(&format!("track {number} --origin NL {flag}")).to_string().contains("signed=yes");
    assert_eq!(["", "--proof-of-delivery"].map(proof), [false, true]);
    sandbox.kill().unwrap();
    sandbox.wait().unwrap();
}

#[test]
fn a_quote_is_cheapest_first_and_marks_what_the_file_orders() {
    let desk = Desk::with_request(&[]);
    let table = desk.run("quote request.xml --sandbox --date next").expect(0, &["*  15N      IN"]).out;
    assert!(table.find("48N") < table.find("15N"), "{table}");
    let desk = Desk::with_request(&[("<ACCOUNT>200300400</ACCOUNT>", "")]);
    desk.run("quote request.xml --sandbox --date next").expect(0, &["list prices"]);
}

#[test]
fn a_refused_town_points_to_the_lookup() {
    let desk = Desk::with_request(&[("Basel", "Nowhere")]);
    for command in ["quote", "ship"] {
        desk.run(&format!("{command} request.xml --sandbox --date next")).expect(1, &["tnt towns"]);
    }
}

#[test]
fn every_consignment_of_a_number_is_shown_until_it_is_narrowed() {
    let desk = Desk::new();
    let origins = |more: &str| {
        let line = desk.run(&format!("track 444444444 --sandbox --json {more}")).expect(0, &[]).json();
        column(&line["consignments"], "origin").join(" ")
    };
    assert_eq!(["", "--origin us", "--reference DEMO-NL-4"].map(origins), ["NL US", "US", "NL"]);
    desk.run("track 444444444 555555555 --sandbox").expect(0, &["names several consignments", "555555555: not found"]);
}

#[test]
fn json_is_one_line_whatever_fails() {
    let desk = Desk::new();
    for (arguments, status) in [
        ("quote missing.xml --sandbox", 2),
        ("label missing.xml --sandbox -o l.pdf", 2),
        ("towns QQ --town X --sandbox", 1),
        ("track --account 1 --origin NL --from 2027-03-01 --to 2027-08-01 --sandbox", 1),
        ("track 111111111 --endpoint http://127.0.0.1:9", 2),
    ] {
        assert_eq!(desk.run(&format!("{arguments} --json")).expect(status, &[]).json()["exit"], status, "{arguments}");
    }
}

#[test]
fn each_services_sample_is_valid_and_converts_both_ways() {
    let desk = Desk::new();
    for name in ["label", "price", "towns", "track"] {
        desk.write("sample.xml", &desk.run(&format!("sample {name}")).out);
        desk.write("sample.json", &desk.run("convert sample.xml --to json").out);
        desk.run("check sample.xml sample.json --strict").expect(0, &[]);
        let [direct, through_json] =
            ["xml", "json"].map(|from| desk.run(&format!("convert sample.{from} --to xml")).out);
        assert_eq!(direct, through_json);
    }
}
