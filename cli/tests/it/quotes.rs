//! `tnt quote` prices what the file orders.

use serde_json::{Value, json};
use tnt_sandbox::Step;

use crate::depot::Depot;
use crate::mock::Mock;
use crate::reruns::write_three;
use crate::{Desk, NOW, Ran};

fn quote(desk: &Desk, more: &str) -> Ran {
    desk.run(&format!("quote request.xml --sandbox --now {NOW} {more}"))
}

/// The service and options of each starred quote.
fn ordered(ran: &Ran) -> Value {
    let line = ran.json();
    let starred = line["quotes"].as_array().unwrap().iter().filter(|quote| quote["ordered"] == true);
    starred.map(|quote| json!([quote["service"], quote["options"]])).collect()
}

fn rated(rate_id: &str, services: &[(&str, u32)]) -> String {
    let service = |(product, total): &(&str, u32)| {
        format!("<ratedService><product>{product}</product><totalPrice>{total}</totalPrice></ratedService>")
    };
    let services: String = services.iter().map(service).collect();
    format!(
        "<priceResponse><ratedServices><rateId>{rate_id}</rateId><currency>EUR</currency>{services}</ratedServices></priceResponse>"
    )
}

#[test]
fn an_insured_value_is_priced_without_its_option() {
    let desk = Desk::with_request(&[("<OPTION>IN</OPTION>", "")]);
    assert_eq!(ordered(&quote(&desk, "--json").expect(0, &[])), json!([["15N", ["IN"]]]));
    quote(&desk, "").expect(0, &["Without VAT", " 99.00 "]);
}

#[test]
fn what_affects_the_price_is_checked_and_nothing_else() {
    quote(&Desk::with_request(&[("<LENGTH>0.4", "<LENGTH>40")]), "").expect(1, &["error[104]", "is not priced"]);
    quote(&Desk::with_request(&[("<WEIGHT>4.25", "<WEIGHT>heavy")]), "").expect(1, &["error[414]", "nothing was sent"]);
    let light = Desk::with_request(&[("<TOTALWEIGHT>11.5", "<TOTALWEIGHT>11")]);
    quote(&light, "").expect(0, &["packages add up to 11.5"]);
    quote(&light, "--strict").expect(1, &[]);
    let unfinished = [
        ("<SERVICE>15N</SERVICE>", ""),
        ("<CONTACTNAME>Goods inwards</CONTACTNAME>", ""),
        ("<ACTIVITY>", "<!--"),
        ("</ACTIVITY>", "-->"),
    ];
    let desk = Desk::with_request(&unfinished);
    assert_eq!(ordered(&quote(&desk, "--json --strict").expect(0, &["48N"])), json!([]));
    assert_eq!(ordered(&quote(&desk, "--json --service 48n").expect(0, &[])), json!([["48N", ["IN"]]]));
}

#[test]
fn documents_that_are_insured_above_their_value_are_priced_without_that() {
    let desk = Desk::with_request(&[
        ("<CONTYPE>N", "<CONTYPE>D"),
        ("15N", "15D"),
        ("<GOODSVALUE>840.00", "<GOODSVALUE>5"),
        ("<INSURANCEVALUE>840.00", "<INSURANCEVALUE>400"),
    ]);
    quote(&desk, "").expect(1, &["leaves out the insurance"]);
    quote(&desk, "--allow insurance-not-priced")
        .expect(0, &["leaves out the insurance", "110%", "orders, without its insurance"]);
}

#[test]
fn a_pallet_is_priced_as_one_within_the_uk() {
    let depot = Depot::new();
    let quote = || depot.desk.run(&format!("quote request.xml {} --pallet", depot.target));
    quote().expect(1, &["only within the UK"]);
    depot.desk.write("request.xml", &depot.desk.run("sample uk-domestic").out);
    assert!(!quote().expect(0, &[]).err.contains("warning"));
    let sent = depot.sandbox.received().into_iter().rfind(|call| call.step == Step::Price).unwrap().payload;
    assert!(sent.contains("<pallet>true<") && !sent.contains("<pallet>false<"), "{sent}");
}

#[test]
fn the_star_marks_the_variant_with_the_ordered_options() {
    let (desk, server) = (Desk::with_request(&[]), Mock::start());
    let insured = "<id>15N</id><options><option><optionCode>IN</optionCode></option></options>";
    server.reply("", &format!("<document>{}</document>", rated("order-1042", &[("<id>15N</id>", 20), (insured, 35)])));
    let ran = desk.run(&format!("quote request.xml {} --now {NOW} --json", server.target)).expect(0, &[]);
    assert_eq!(ordered(&ran), json!([["15N", ["IN"]]]));
}

#[test]
fn a_failure_beside_a_price_keeps_both_and_names_each_consignment() {
    let (desk, server) = (Desk::new(), Mock::start());
    write_three(&desk, ["Basel"; 3]);
    let failure = "<errors><runtimeError><errorReason>Out of order</errorReason></runtimeError></errors>";
    server.reply("", &format!("<document>{failure}{}</document>", rated("a", &[("<id>48N</id>", 10)])));
    let shown = ["10 EUR", "b: TNT failed: Out of order", "c: TNT failed: Out of order"];
    desk.run(&format!("quote request.xml {} --now {NOW}", server.target)).expect(3, &shown);
}

#[test]
fn a_service_and_options_are_chosen_without_editing_the_file() {
    let depot = Depot::new();
    depot.edit("<OPTION>IN</OPTION>", "<OPTION>IN</OPTION><OPTION>SA</OPTION>");
    depot.desk.run(&format!("check request.xml --now {NOW} --service TOOLONG")).expect(1, &["error[665]"]);
    depot.ship("--service 48N --option pr").expect(0, &[]);
    let details = depot.sandbox.consignments().remove(0).details;
    assert_eq!(json!([details.service, details.options]), json!(["48N", ["IN", "SA", "PR"]]));
    depot.ship("--service 12N --option pr").expect(1, &["in conflict", "details.service"]);
}
