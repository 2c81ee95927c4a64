//! The commands that need no service.

use serde_json::json;

use crate::{Desk, NOW, PASSWORD, Ran, sample};

#[test]
fn every_sample_is_clean_and_ships() {
    let desk = Desk::new();
    for name in ["parcel", "uk-domestic", "receiver-pays", "dangerous-goods", "documents", "return"] {
        desk.write(name, &desk.run(&format!("sample {name}")).expect(0, &[]).out);
        desk.run(&format!("check {name} --strict")).expect(0, &[": ok"]);
        let ran = desk.run(&format!("ship {name} --sandbox")).expect(0, &["created, booked, shipped", "label.pdf"]);
        assert_eq!(ran.out.contains("routing-label.pdf"), name == "dangerous-goods");
    }
}

#[test]
fn check_shows_findings_as_a_compiler_does() {
    let desk = Desk::with_request(&[("<WEIGHT>4.25", "<WEIGHT>heavy"), ("Basel", "")]);
    let line = desk.read("request.xml").lines().position(|line| line.contains("heavy")).unwrap() + 1;
    let shown = [
        "error[414]: WEIGHT \"heavy\"",
        &format!("--> request.xml:{line}:11"),
        "<WEIGHT>heavy</WEIGHT>",
        "^^^^^^^^",
        "error[303]",
        "request.xml: 2 errors",
    ];
    desk.run(&format!("check request.xml --now {NOW}")).expect(1, &shown);
    let json = desk.run(&format!("check request.xml --now {NOW} --allow 303 --json")).expect(1, &[]).json();
    let finding = &json["findings"][0];
    assert_eq!(
        [&json["file"], &finding["severity"], &finding["code"], &finding["line"]],
        [&json!("request.xml"), &json!("error"), &json!(414), &json!(line)]
    );
    assert_eq!(finding["path"], "/ESHIPPER/CONSIGNMENTBATCH/CONSIGNMENT[1]/DETAILS/PACKAGE[1]/WEIGHT");
}

#[test]
fn check_exits_by_the_worst_file() {
    let desk = Desk::with_request(&[("<CONTYPE>N", "<CONTYPE>n")]);
    let check = |more: &str| desk.run(&format!("check --now {NOW} request.xml {more}"));
    check("").expect(0, &["was read as"]);
    check("--strict").expect(1, &[]);
    check("--strict --allow code-case").expect(0, &[]);
    check("--date 2026-12-28").expect(1, &["error[229]"]);
    check("missing.xml").expect(2, &["cannot read missing.xml", "request.xml: ok"]);
    check("--allow code-caes").expect(2, &["no rule"]);
    let piped: Ran = desk
        .command(&format!("check - --now {NOW}"))
        .stdin(std::fs::File::open(sample("documents.json")).unwrap())
        .output()
        .unwrap()
        .into();
    piped.expect(0, &["-: ok"]);
}

#[test]
fn the_password_and_escape_codes_never_reach_the_terminal() {
    let misspelt = [("<PASSWORD>", "<KENNWORT>"), ("</PASSWORD>", "</KENNWORT>")];
    for replacements in [
        &[("<APPID>IN", "<APPID>LONG")][..],
        &misspelt,
        &[("</PASSWORD>", "")],
        &[("<APPID>IN", "<APPID>\u{1B}[2J")],
        &[("<APPID>IN", "<APPID>\u{9B}2J")],
    ] {
        let desk = Desk::with_request(&[replacements, &[("\n", ""), ("  ", "")]].concat());
        for format in ["", "--json"] {
            let ran = desk.run(&format!("check request.xml --now {NOW} {format}")).expect(1, &["rule"]);
            assert!(!ran.out.contains("secret") && !ran.out.contains(['\u{1B}', '\u{9B}']), "{}", ran.out);
        }
    }
}

#[test]
fn convert_goes_both_ways_without_the_business_rules() {
    let desk = Desk::with_request(&[("Basel", "")]);
    desk.write("request.json", &desk.run("convert request.xml --to json").expect(0, &[PASSWORD]).out);
    assert_eq!(
        desk.run("convert request.json --to xml").expect(0, &["<CITY/>"]).out,
        desk.run("convert request.xml --to xml").out
    );
    desk.write("page.html", "<html><body>Bad gateway");
    desk.run("convert page.html --to json").expect(1, &["HTML page", "page.html:1:1"]);
}

#[test]
fn print_needs_to_know_the_kind() {
    let desk = Desk::with_request(&[]);
    desk.run("ship request.xml --sandbox --date next --out out").expect(0, &[]);
    desk.run("print out/label.xml -o label.pdf").expect(0, &["3 pages"]);
    assert_eq!(std::fs::read(desk.path("label.pdf")).unwrap(), std::fs::read(desk.path("out/label.pdf")).unwrap());
    desk.write("bare.xml", &desk.read("out/label.xml").replace("xml-stylesheet", "other"));
    desk.run("print bare.xml -o bare.pdf").expect(2, &["--kind"]);
    desk.run("print bare.xml -o bare.pdf --kind label --paper a4").expect(0, &["1 page"]);
    desk.run("print out/result.xml -o result.pdf").expect(1, &["is not a label"]);
}

#[test]
fn explain_pin_and_completions() {
    let desk = Desk::new();
    desk.run("explain 301").expect(0, &["The receiver's company name is empty", "Rating error"]);
    desk.run("explain 227").expect(0, &["Only TNT raises it"]);
    desk.run("explain 8888").expect(1, &["none of TNT's tables"]);
    desk.run("explain P13").expect(0, &["list prices"]);
    desk.run("explain 7003 --service tracking").expect(0, &["nothing to look for"]);
    desk.run("explain 7003 --service label").expect(0, &["pieces"]);
    desk.run("completions bash").expect(0, &["--resubmit"]);
    let sandbox = tnt_sandbox::Sandbox::start().unwrap();
    desk.write("two.pem", &sandbox.ca_pem().repeat(2));
    let pin = tnt_transport::Pin::from_pem(sandbox.ca_pem()).unwrap()[0];
    assert_eq!(desk.run("pin two.pem").expect(0, &[]).out, format!("{pin}\n{pin}\n"));
    desk.write("none.pem", "text");
    desk.run("pin none.pem").expect(1, &["no certificate"]);
}

#[test]
fn a_code_can_name_its_service() {
    let desk = Desk::new();
    let named = desk.run("explain label:3003").expect(0, &["3003"]).out;
    assert_eq!(named, desk.run("explain 3003 --service label").out);
    desk.run("explain label:3003 --service pricing").expect(2, &["different services"]);
}
