//! Routing labels and ZPL.

use tnt_sandbox::{Fault, Sandbox, Step};

use crate::Desk;
use crate::depot::Depot;

fn label_calls(depot: &Depot) -> usize {
    depot.sandbox.received().iter().filter(|call| call.step == Step::Label).count()
}

#[test]
fn dangerous_goods_get_their_routing_label() {
    let desk = Desk::new();
    desk.write("goods.xml", &desk.run("sample dangerous-goods").out);
    desk.run("ship goods.xml --sandbox --out plain").expect(0, &["--routing-label"]);
    desk.run("ship goods.xml --sandbox --out out --routing-label --zpl").expect(0, &["routing-label.pdf", "label.zpl"]);
    assert!(desk.read("out/routing-label.zpl").contains("HAZARDOUS"));
    desk.run("print out/routing-label.xml -o fine.zpl --dpi 300").expect(0, &[]);
    assert!(desk.read("fine.zpl").contains("^PW1181"));
    desk.run("print out/label.xml -o address.zpl").expect(0, &[]);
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
        let line = depot.ship("--routing-label --json").expect(status, &[cause, "the booking is not affected"]).json();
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
    depot.ship("--routing-label").expect(1, &["--shorten"]);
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
