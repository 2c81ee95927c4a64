//! With default settings, nothing harmful ends with status 0.

use tnt_sandbox::{Fault, Sandbox, Step};

use crate::depot::Depot;
use crate::{Desk, NOW, PASSWORD};

const DANGEROUS: [(&str, &str); 2] = [
    ("<OPTION>IN</OPTION>", "<OPTION>IN</OPTION><OPTION>HZ</OPTION>"),
    (
        "</DELIVERYINST>",
        "</DELIVERYINST><HAZARDOUS>Y</HAZARDOUS><UNNUMBER>1263</UNNUMBER><PACKINGGROUP>III</PACKINGGROUP>",
    ),
];

fn without(tag: &'static str) -> Vec<(String, &'static str)> {
    vec![(format!("<{tag}>"), "<?skip "), (format!("</{tag}>"), "?>")]
}

fn depot(changes: &[(impl AsRef<str>, &str)]) -> Depot {
    Depot::with(Sandbox::builder(), &changes.iter().map(|(from, to)| (from.as_ref(), *to)).collect::<Vec<_>>())
}

#[test]
fn harm_is_refused_before_the_submit_and_the_sandbox_accepts_it_once_waived() {
    let one = |from: &str, to: &'static str| vec![(from.to_owned(), to)];
    let to_jersey = [(">NL<", ">GB<"), (">3011 AB<", ">LS1 4AP<"), (">CH<", ">GB<"), (">4051<", ">JE2 3AA<")];
    let to_jersey = to_jersey.map(|(from, to)| (from.to_owned(), to));
    for (changes, rule) in [
        (one("<TOTALWEIGHT>11.5", "<TOTALWEIGHT>11500"), "totals-weight"),
        (one("<OPTION>IN</OPTION>", "<OPTION>IN</OPTION><OPTION>HZ</OPTION>"), "dangerous-goods-undeclared"),
        (without("INVOICE"), "invoice-missing"),
        ([&to_jersey[..], &without("INVOICE")].concat(), "invoice-missing"),
        (one("</DETAILS>", "<DISCOUNT>835</DISCOUNT></DETAILS>"), "discount-too-large"),
        (one("871493", "8.71493E+05"), "tariff-code-notation"),
        (one(">4051<", ">405<"), "postcode-format"),
        (one("Goods inwards", "王伟"), "unprintable"),
    ] {
        let depot = depot(&changes);
        depot.ship("").expect(1, &[&format!("--allow {rule}"), "nothing was sent"]);
        assert_eq!(depot.submits(), 0, "{rule}");
        let ran = depot.ship(&format!("--allow {rule} --json"));
        assert_eq!((&ran.json()["consignments"][0]["booked"], depot.vans()), (&true.into(), vec![(1, 1)]), "{rule}");
    }
}

#[test]
fn every_shipping_sample_ships_with_no_waiver() {
    let depot = Depot::new();
    let ship = |name: &str, more: &str| {
        depot.desk.write("request.xml", &depot.desk.run(&format!("sample {name}")).out);
        depot
            .desk
            .run(&format!("ship request.xml {} --now {NOW} --date next --json {more}", depot.target))
            .expect(0, &[])
            .json()
    };
    for name in [
        "parcel",
        "reprint",
        "uk-domestic",
        "receiver-pays",
        "dangerous-goods",
        "documents",
        "return",
        "regular-collection",
    ] {
        ship(name, "");
    }
    let group = ship("start-group", "")["group_code"].as_str().unwrap().to_owned();
    ship("close-group", &format!("--group {group}"));
}

#[test]
fn a_warning_can_be_denied() {
    let depot = depot(&[("Basel", "Bâle")]);
    depot.ship("--deny non-ascii").expect(1, &["error: CITY"]);
    depot.ship("--deny non-asci").expect(2, &["no rule"]);
    depot.ship("").expect(0, &["warning: CITY"]);
}

#[test]
fn dangerous_goods_get_a_marked_note_and_a_routing_label_and_no_address_label() {
    let mut changes = without("CONNOTE");
    changes.extend(DANGEROUS.map(|(from, to)| (from.to_owned(), to)).into_iter().chain(without("RATE")));
    let depot = depot(&changes);
    depot.ship("--zpl").expect(0, &["routing-label.pdf"]);
    assert!(["label.xml", "label.pdf", "label.zpl"].iter().all(|name| !depot.desk.path("out").join(name).exists()));

    // TNT's own note may have no mark.
    let unmarked = depot
        .desk
        .read("out/connote.xml")
        .replace("DANGEROUSGOODS>", "X>")
        .replace("UNNUMBER>", "Y>")
        .replace("HZ", "PR");
    depot.desk.write("out/connote.xml", &unmarked);
    depot.desk.write("out/connote.pdf", "");
    depot.ship("").expect(0, &[]);
    let note = pdf_extract::extract_text(depot.desk.path("out/connote.pdf")).unwrap();
    assert!(note.contains("DANGEROUS GOODS") && note.contains("1263"), "{note}");
}

#[test]
fn the_json_says_why_there_would_be_no_routing_label() {
    let line = depot(&[("15N", "99N")]).ship("--routing-label --json").expect(1, &[]).json();
    assert!(line["failures"][0]["message"].as_str().unwrap().contains("no ExpressLabel product"), "{line}");
}

#[test]
fn print_refuses_an_unusable_paper_and_harms_no_file() {
    let depot = Depot::new();
    depot.ship("").expect(0, &[]);
    let (desk, label) = (&depot.desk, depot.desk.read("out/label.xml"));
    desk.run("print out/label.xml -o ./out/../out/label.xml").expect(2, &["this command reads it"]);
    assert_eq!(desk.read("out/label.xml"), label);
    desk.write("bad.xml", &label.replace("Basel", "東京"));
    desk.write("kept.pdf", "earlier");
    desk.run("print bad.xml -o kept.pdf").expect(1, &["cannot be printed", "--allow-unusable"]);
    assert_eq!(desk.read("kept.pdf"), "earlier");
    desk.run("print bad.xml -o kept.pdf --allow-unusable").expect(0, &["warning"]);
}

#[test]
fn a_number_within_the_uk_has_eight_digits_everywhere() {
    let depot = Depot::new();
    depot.desk.write("request.xml", &depot.desk.run("sample uk-domestic").out);
    depot.sandbox.inject(Step::Submit, Fault::DropAfter);
    let lost = depot.ship("--date next --json --journal journal").expect(4, &[]).json();
    let number = depot.sandbox.consignments().remove(0).number.to_string();
    assert_eq!(number.len(), 8);
    let id = lost["to_resolve"][0]["id"].as_str().unwrap();
    depot.desk.run(&format!("journal resolve {id} --booked {number} --journal journal")).expect(0, &[]);
    depot.ship("--date next --routing-label --journal journal").expect(0, &["routing-label.pdf"]);

    depot.desk.write("list.csv", &format!("Parcels of week 53\nNumber\n{number}\n7654321\n"));
    let mut track = depot.desk.command(&format!("track list.csv {} --json", depot.target));
    let line =
        crate::Ran::from(track.envs([("TNT_USERNAME", "sandbox-user"), ("TNT_PASSWORD", PASSWORD)]).output().unwrap())
            .expect(0, &[])
            .json();
    assert_eq!([0, 1].map(|index| line["consignments"][index]["summary"] == "CNF"), [false, true]);
}

#[test]
fn a_list_to_track_has_a_limit() {
    let desk = Desk::new();
    desk.write("list.txt", &"111111111\n".repeat(200_000));
    desk.run("track list.txt --sandbox").expect(1, &["which is the limit"]);
}

#[test]
fn a_file_in_another_encoding_needs_its_name() {
    let desk = Desk::with_request(&[("Goods inwards", "~ukasz")]);
    let bytes: Vec<u8> = desk.read("request.xml").bytes().map(|byte| if byte == b'~' { 0xA3 } else { byte }).collect();
    std::fs::write(desk.path("request.xml"), bytes).unwrap();
    desk.run(&format!("ship request.xml --sandbox --now {NOW}")).expect(1, &["not valid UTF-8", "--encoding"]);
    desk.run(&format!("check request.xml --fix --now {NOW} --encoding windows-1250")).expect(0, &["Łukasz"]);
}

#[test]
fn a_diagnostic_does_not_quote_a_comment() {
    let desk =
        Desk::with_request(&[("<APPVERSION>3.0</APPVERSION>", "<APPVERSION>9</APPVERSION><!-- live: hunter2 -->")]);
    let ran = desk.run(&format!("check request.xml --now {NOW}")).expect(1, &["<APPVERSION>9"]);
    assert!(!ran.out.contains("hunter2"), "{}", ran.out);
}

#[test]
fn a_misplaced_attribute_is_told_where_it_belongs() {
    let desk = Desk::new();
    desk.write(
        "track.xml",
        &desk.run("sample track").out.replace("<LevelOfDetail>", r#"<LevelOfDetail package="true">"#),
    );
    desk.run("check track.xml").expect(1, &["belongs on Complete"]);
}
