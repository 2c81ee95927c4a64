//! Routing labels and ZPL.

use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Sandbox, Step};

use crate::depot::Depot;
use crate::mock::Mock;
use crate::reruns::write_three;
use crate::{Desk, NOW};

fn label_calls(depot: &Depot) -> usize {
    depot.sandbox.received().iter().filter(|call| call.step == Step::Label).count()
}

fn last_label_request(depot: &Depot) -> String {
    depot.sandbox.received().into_iter().rfind(|call| call.step == Step::Label).unwrap().payload
}

/// The parcel sample, within the Netherlands.
fn at_home(more: &[(&str, &str)]) -> Depot {
    Depot::with(Sandbox::builder(), &[&[(">CH<", ">NL<"), (">4051<", ">2611 AB<")], more].concat())
}

#[test]
fn dangerous_goods_get_their_routing_label() {
    let desk = Desk::new();
    desk.write("goods.xml", &desk.run("sample dangerous-goods").out);
    desk.run("ship goods.xml --sandbox --out out --zpl").expect(0, &["routing-label.pdf", "label.zpl"]);
    assert!(desk.read("out/routing-label.zpl").contains("HAZARDOUS"));
    desk.run("print out/routing-label.xml -o fine.zpl --dpi 300").expect(0, &[]);
    assert!(desk.read("fine.zpl").contains("^PW1181"));
    assert!(!desk.path("out/label.xml").exists());
    desk.run("print out/manifest.xml -o manifest.zpl").expect(2, &["only labels"]);
}

#[test]
fn the_flag_on_a_finished_shipment_fetches_only_the_label() {
    let depot = Depot::new();
    depot.ship("").expect(0, &[]);
    for _ in 0..2 {
        depot.ship("--routing-label").expect(0, &["routing-label.pdf"]);
    }
    assert_eq!((depot.submits(), label_calls(&depot)), (1, 1));
    assert_eq!(depot.desk.read("out/routing-label.xml").matches("<pieceLabelData>").count(), 3);
}

#[test]
fn a_label_that_fails_neither_hides_nor_repeats_the_booking() {
    for (fault, status, cause) in
        [(Fault::BrokenRule(4010), 1, "tnt towns"), (Fault::TestLabel, 1, "test label"), (Fault::Http500, 3, "500")]
    {
        let depot = Depot::new();
        depot.sandbox.script(move |step| (step == Step::Label).then_some(fault));
        let line = depot.ship("--routing-label --json").expect(status, &[cause, "the parcel is booked"]).json();
        assert_eq!((&line["exit"], &line["consignments"][0]["booked"]), (&status.into(), &true.into()));
        assert!(!depot.desk.path("out/routing-label.pdf").exists());
        depot.sandbox.script(|_| None);
        depot.ship("--routing-label").expect(0, &["routing-label.pdf"]);
        assert_eq!(depot.vans(), [(1, 1)]);
    }
}

#[test]
fn the_advice_on_a_long_name_and_an_unknown_product_works() {
    let long = "Sample Cycles and Repairs, Sales and Service AG";
    let depot = Depot::with(Sandbox::builder(), &[("Sample Cycles &amp; Repairs AG", long)]);
    depot.ship("--routing-label").expect(1, &["--shorten", "nothing was sent"]);
    assert!(depot.submits() == 0 && !depot.desk.path("out").exists());
    depot.ship("--routing-label --shorten --product 15N=207:EX").expect(0, &["is cut to 40 characters"]);
    let sent = depot.sandbox.received().into_iter().rfind(|call| call.step == Step::Label).unwrap().payload;
    assert!(sent.contains("<subGroupId>7<") && sent.contains(&format!("<name>{}<", &long[..40])), "{sent}");
    assert_eq!(depot.vans(), [(1, 1)]);
}

#[test]
fn expresslabel_prefers_its_own_login() {
    let depot = Depot::with(Sandbox::builder().login("labels", "label-secret"), &[]);
    depot.desk.write("label.xml", &depot.desk.run("sample label").out);
    let run = |variables: &[(&str, &str)]| -> crate::Ran {
        let mut command = depot.desk.command(&format!("label label.xml {} -o l.pdf --json", depot.target));
        command.envs(variables.iter().copied()).output().unwrap().into()
    };
    let shipping = [("TNT_USERNAME", "shop"), ("TNT_PASSWORD", "shop-secret")];
    let own = [("TNT_LABEL_USERNAME", "labels"), ("TNT_LABEL_PASSWORD", "label-secret")];
    assert_eq!(run(&[]).expect(2, &["TNT_LABEL_USERNAME"]).json()["exit"], 2);
    assert!(!run(&shipping).expect(1, &["401", "TNT_LABEL_USERNAME"]).err.contains("shop-secret"));
    assert_eq!(run(&[shipping, own].concat()).expect(0, &[]).json()["consignments"][0]["answer"], "labelled");
    assert!(std::fs::read(depot.desk.path("l.pdf")).unwrap().starts_with(b"%PDF"));
}

#[test]
fn json_says_which_consignments_have_dangerous_goods() {
    for (name, is_dangerous) in [("dangerous-goods", true), ("parcel", false)] {
        let desk = Desk::new();
        desk.write("request.xml", &desk.run(&format!("sample {name}")).out);
        let line = desk.run("ship request.xml --sandbox --json").expect(0, &[]).json();
        assert_eq!(line["consignments"][0]["dangerous_goods"], is_dangerous);
    }
}

#[test]
fn dangerous_goods_at_home_are_marked_without_an_option() {
    let flagged = "</DELIVERYINST><HAZARDOUS>Y</HAZARDOUS><UNNUMBER>1263</UNNUMBER><PACKINGGROUP>II</PACKINGGROUP>";
    let depot = at_home(&[("</DELIVERYINST>", flagged), ("<RATE>", "<?skip "), ("</RATE>", "?>")]);
    depot.sandbox.inject(Step::Label, Fault::BrokenRule(4010));
    assert!(!depot.ship("").expect(1, &["no routing label", "the parcel is booked"]).err.contains("international"));
    depot.ship("--zpl").expect(0, &[]);
    assert!(depot.desk.read("out/routing-label.zpl").contains("HAZARDOUS"));
}

#[test]
fn a_un_number_alone_marks_the_routing_label_as_it_does_the_papers() {
    let depot = at_home(&[("</DELIVERYINST>", "</DELIVERYINST><UNNUMBER>1263</UNNUMBER>")]);
    depot.ship("").expect(1, &["set HAZARDOUS to Y"]);
    depot.ship("--allow dangerous-goods-undeclared --zpl").expect(0, &[]);
    assert!(depot.desk.read("out/routing-label.zpl").contains("HAZARDOUS"));
}

#[test]
fn what_would_get_no_label_is_refused_before_anything_is_sent() {
    let packages = [
        ("<PACKAGE>", "<?skip "),
        ("</PACKAGE>", "?>"),
        ("<CONTYPE>N", "<CONTYPE>D"),
        ("15N", "15D"),
        ("<INSURANCEVALUE>840", "<INSURANCEVALUE>400"),
    ];
    let more_parcels = [("<ITEMS>3<", "<ITEMS>5<"), ("<TOTALWEIGHT>11.5", "<TOTALWEIGHT>14")];
    for (changes, cause, cure, labels) in [
        (&[("15N", "48N")][..], "first digit is 1", "--product 48N=100:EC", 3),
        (&packages, "no PACKAGE", "--parcel-size 0.33x0.24x0.01", 3),
        (&more_parcels, "ITEMS is 5", "--parcel-size 0.4x0.3x0.2", 5),
    ] {
        let depot = at_home(changes);
        let check = |more: &str| depot.desk.run(&format!("check request.xml --now {NOW} --allow totals-items {more}"));
        check("").expect(0, &[]);
        check("--routing-label").expect(1, &[cause]);
        check(&format!("--routing-label {cure}")).expect(0, &[]);
        depot.ship("--routing-label --allow totals-items").expect(1, &[cause, "nothing was sent"]);
        depot.ship("--routing-label --allow totals-items --parcel-size 33x24x1").expect(1, &["nothing was sent"]);
        assert_eq!(depot.submits(), 0);
        depot.ship(&format!("--routing-label --allow totals-items {cure}")).expect(0, &[]);
        assert_eq!(depot.desk.read("out/routing-label.xml").matches("<pieceLabelData>").count(), labels);
    }
}

#[test]
fn a_thin_envelope_under_customs_control_is_labelled_with_its_sender() {
    let changes = [
        ("<HEIGHT>0.2", "<HEIGHT>0.005"),
        ("<TOTALVOLUME>0.146", "<TOTALVOLUME>0.004"),
        ("</DELIVERYINST>", "</DELIVERYINST><CUSTOMCONTROLIN>Y</CUSTOMCONTROLIN>"),
    ];
    let depot = Depot::with(Sandbox::builder(), &changes);
    depot.ship("--routing-label --zpl").expect(0, &["height is 0.005", "with 0.01"]);
    assert!(last_label_request(&depot).contains("<customControlled>Y<"));
    assert!(depot.desk.read("out/routing-label.zpl").contains("Example Bicycle Parts"));
    depot.ship("--routing-label --delivery-contact").expect(0, &[]);
    assert!(depot.desk.read("out/routing-label.zpl").contains("To: Goods inwards"));
}

#[test]
fn a_changed_label_request_is_sent_again_and_a_product_keeps_to_its_market() {
    let depot = at_home(&[]);
    depot.ship("--routing-label --product 15N=201:EX").expect(1, &["another market", "nothing was sent"]);
    for (product, sent, calls) in [
        ("201:EX --allow product-for-other-market", "<subGroupId>0<", 1),
        ("100:EX", "<subGroupId>0<", 1),
        ("102:EX12+SA+PR", "<option>PR<", 2),
    ] {
        depot.ship(&format!("--routing-label --product 15N={product}")).expect(0, &["routing-label-request.xml"]);
        assert!(last_label_request(&depot).contains(sent) && label_calls(&depot) == calls, "{product}");
    }
    assert!(depot.desk.read("out/routing-label.xml").contains("EX12"));
}

#[test]
fn a_corrected_batch_is_labelled_as_tnt_has_it() {
    let depot = Depot::new();
    write_three(&depot.desk, ["Basel", "", "Riehen"]);
    depot.ship_at(NOW, "--out out").expect(1, &[]);
    write_three(&depot.desk, ["Basel", "Zug", "Riehen"]);
    depot.ship_at(NOW, "--out out").expect(0, &[]);
    write_three(&depot.desk, ["Bern", "Zug", "Riehen"]);
    let line = depot.ship_at(NOW, "--out out --routing-label --json").expect(1, &["in conflict"]).json();
    let labelled: Vec<_> =
        line["consignments"].as_array().unwrap().iter().map(|row| row["routing_label"].as_bool()).collect();
    let labels = depot.desk.read("out/routing-label.xml");
    assert_eq!(labelled, [false, true, true].map(Some));
    assert!(labels.contains("ZUG") && labels.contains("RIEHEN") && !labels.contains("BERN"));
}

#[test]
fn a_later_run_loses_no_label_and_no_option() {
    let depot = Depot::new();
    write_three(&depot.desk, ["Basel", "", "Riehen"]);
    depot.ship("--routing-label --product 15N=200:EC --delivery-contact --allow 303").expect(1, &[]);
    write_three(&depot.desk, ["Basel", "Zug", "Riehen"]);
    let mut request = Request::from_xml(depot.desk.read("request.xml")).unwrap();
    request.batch.consignments = vec![request.batch.consignments.remove(1)];
    request.activity = Activity::everything(&request.batch);
    depot.desk.write("request.xml", &request.to_xml().unwrap());
    depot.ship("--routing-label --new").expect(0, &[]);
    let asked = depot.desk.read("out/routing-label-request.xml");
    assert_eq!([asked.matches("<id>EC<").count(), asked.matches("<contact>").count()], [3, 3]);

    depot.sandbox.script(|step| (step == Step::Label).then_some(Fault::Http500));
    depot.ship("--routing-label --product 15N=200:EX").expect(3, &["earlier routing label"]);
    depot.ship("--zpl").expect(0, &[]);
    assert_eq!(depot.desk.read("out/routing-label.zpl").matches("^XA").count(), 9);
    depot.sandbox.script(|_| None);
    depot.ship("--routing-label").expect(0, &[]);
    assert!(last_label_request(&depot).contains("<id>EX<"));
}

#[test]
fn an_edited_town_replaces_a_label_that_was_good() {
    let (depot, name) = (Depot::new(), "out/routing-label-request.xml");
    depot.ship("--routing-label").expect(0, &[]);
    depot.desk.write(name, &depot.desk.read(name).replace("Basel", "Basle"));
    depot.ship("--routing-label").expect(0, &["as you spelt it"]);
    assert!(depot.desk.read("out/routing-label.xml").contains("BASLE"));
}

#[test]
fn what_a_label_would_leave_out_is_reported() {
    let desk = Desk::with_request(&[("</STREETADDRESS2>", "</STREETADDRESS2><STREETADDRESS3>Gate 3</STREETADDRESS3>")]);
    desk.run(&format!("check request.xml --now {NOW} --routing-label --product 15N=100:EC"))
        .expect(1, &["another market"]);
    desk.run(&format!("check request.xml --now {NOW} --routing-label --strict")).expect(0, &[]);
    desk.write("reprint.xml", &desk.run("sample reprint").out);
    desk.run("check reprint.xml --routing-label").expect(0, &["only if your journal created it"]);
}

#[test]
fn a_refused_town_is_corrected_in_the_saved_request() {
    let depot = Depot::new();
    depot.sandbox.inject(Step::Label, Fault::BrokenRule(4010));
    depot
        .ship("--routing-label")
        .expect(1, &["edit out/routing-label-request.xml", "tnt label out/routing-label-request.xml"]);
    let name = "out/routing-label-request.xml";
    depot.desk.write(name, &depot.desk.read(name).replace("Basel", "Basle"));
    depot.desk.run(&format!("label {name} --sandbox -o label.pdf --now {NOW}")).expect(0, &["labelled"]);
    depot.ship("--routing-label").expect(0, &["as you spelt it"]);
    assert!(depot.desk.read("out/routing-label.xml").contains("BASLE") && depot.desk.read(name).contains("Basle"));
}

#[test]
fn a_reply_counts_only_if_it_is_what_was_asked_for_and_one_bad_label_stops_no_other() {
    let (depot, server) = (Depot::new(), Mock::start());
    write_three(&depot.desk, ["Basel"; 3]);
    depot.ship("--routing-label").expect(0, &[]);
    let good = depot.desk.read("out/routing-label.xml");
    for (from, to) in [(">700000013<", ">700000099<"), ("<pieceNumber>2<", "<pieceNumber>1<"), ("128C", "EAN")] {
        let bad = good.replacen(from, to, 1);
        server.reply("", &bad);
        let mut command =
            depot.desk.command(&format!("label out/routing-label-request.xml {} -o l.zpl --now {NOW}", server.target));
        let ran =
            crate::Ran::from(command.envs([("TNT_USERNAME", "user"), ("TNT_PASSWORD", "secret")]).output().unwrap());
        ran.expect(1, &["no routing label for a", "b: labelled", "(6 pages)"]);
        depot.desk.write("out/routing-label.xml", &bad);
        depot.ship("--routing-label").expect(0, &[]);
        assert_eq!(last_label_request(&depot).matches("<consignment ").count(), 1);
    }
    assert_eq!(label_calls(&depot), 4);
}

#[test]
fn a_request_for_only_some_pieces_names_the_others() {
    let desk = Desk::new();
    desk.write("label.xml", &desk.run("sample label").out.replace("<totalNumberOfPieces>3", "<totalNumberOfPieces>5"));
    desk.run("label label.xml --sandbox -o l.pdf").expect(0, &["get no label: 4, 5"]);
}

#[test]
fn the_check_before_a_booking_uses_the_options_that_the_folder_keeps() {
    let depot = Depot::new();
    write_three(&depot.desk, ["Basel", "", "Riehen"]);
    let name =
        depot.desk.read("request.xml").split("<COMPANYNAME>").last().unwrap().split('<').next().unwrap().to_owned();
    depot.edit(&name, &"W".repeat(45));
    depot.ship_at(NOW, "--out out --routing-label --shorten").expect(1, &["is cut to"]);
    depot.edit("<CITY/>", "<CITY>Zug</CITY>");
    depot.ship_at(NOW, "--out out --routing-label").expect(0, &["routing-label.pdf"]);
}

#[test]
fn the_routing_label_of_an_earlier_consignment_is_not_listed_as_this_ones() {
    let depot = Depot::new();
    depot.ship("--routing-label --zpl").expect(0, &[]);
    depot.edit("15N", "48N");
    let line = depot.ship("--new --json").expect(0, &["routing label of 700000013", "not of GE700000027NL"]).json();
    let files = line["files"].to_string();
    assert!(files.contains("label-2.pdf") && !files.contains("routing"), "{files}");
}
