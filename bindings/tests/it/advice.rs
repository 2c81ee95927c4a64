//! A finding names the likely cause and the mend, once, and only where something is wrong.

use tnt_bindings::prelude::*;
use tnt_bindings::{Finding, Source};

use crate::edit::{NOW, edited, findings, findings_after, request, rules};

const NO_INSURANCE: &str = "!INSURANCEVALUE|!INSURANCECURRENCY|!OPTION";
const DANGEROUS: &str = "!RATE|DETAILS/HAZARDOUS=Y";

#[track_caller]
fn only_finding(edits: &str) -> Finding {
    let mut found = findings_after(edits);
    assert_eq!(found.len(), 1, "after {edits}: {found:#?}");
    found.remove(0)
}

#[test]
fn the_suggested_value_mends_the_fault() {
    for (path, written, cause, suggestion) in [
        ("PACKAGE/LENGTH", "40", "centimetres", "0.4"),
        ("PACKAGE/WIDTH", "300", "millimetres", "0.3"),
        ("PACKAGE/WEIGHT", "4250", "grams", "4.25"),
        ("PACKAGE/WEIGHT", "8.5", "for one parcel", "4.25"),
        ("TOTALVOLUME", "146000", "cubic centimetres", "0.146"),
        ("TOTALVOLUME", "0.14600000000000002", "round", "0.146"),
        ("RECEIVER/COUNTRY", "Switzerland", "CH", "CH"),
        ("RECEIVER/COUNTRY", "CHE", "CH", "CH"),
        ("RECEIVER/CITY", "Zürich", "in ASCII", "Zurich"),
        (
            "DELIVERYINST",
            "Lithium Ion Batteries in compliance with Section II of PI 967",
            "more than 60",
            "Lithium Ion Batteries complying with Section II of PI 967",
        ),
        ("DETAILS/ITEMS", "4", "each parcel gets a label", "3"),
    ] {
        let finding = only_finding(&format!("{path}={written}"));
        assert!(finding.message.contains(cause), "{finding} lacks {cause}");
        assert_eq!(finding.suggestion.as_deref(), Some(suggestion), "{finding}");
        assert_eq!(findings_after(&format!("{path}={suggestion}")), []);
    }
}

#[test]
fn a_long_telephone_number_is_split_and_not_shortened() {
    let message = only_finding("RECEIVER/CONTACTTELEPHONE=1234567890").message;
    assert!(["CONTACTDIALCODE", "0611", "234567890"].iter().all(|part| message.contains(part)), "{message}");
    assert!(!message.contains("shorten"));
}

#[test]
fn an_empty_block_is_one_finding() {
    let finding = only_finding("DETAILS/DELIVERY=<COMPANYNAME/><STREETADDRESS1/><CITY/><COUNTRY/>");
    assert!(finding.message.contains("remove"), "{finding}");
}

#[test]
fn what_is_right_draws_no_alarm() {
    let place = |country: &str, postcode: &str| format!("RECEIVER/COUNTRY={country}|RECEIVER/POSTCODE={postcode}");
    for edits in [
        place("LT", "LT-44248"),
        place("LU", "L-2449"),
        place("MD", "MD-3100"),
        place("AZ", "AZ5000"),
        place("SV", "2201"),
        format!("{}|RECEIVER/VAT=XAXX010101000", place("MX", "44100")),
        "SENDER/VAT=nl000099998b57".to_owned(),
        "PACKAGE/LENGTH=0.4004".to_owned(),
    ] {
        assert_eq!(findings_after(&edits), [], "after {edits}");
    }
}

#[test]
fn only_a_booking_or_a_new_consignment_needs_a_date_to_come() {
    let reprint = "!CREATE|!RATE|!BOOK|!SHIP|!DETAILS|+CONSIGNMENT=<CONNUMBER>123456785</CONNUMBER>";
    assert!(!only_finding(&format!("{reprint}|SHIPDATE=01/02/2027")).is_error());
    let late = Policy::at(date(2027, 3, 2).at(15, 30, 0, 0));
    assert!(findings(edited(""), &late).iter().any(Finding::is_error));
    assert!(!findings(edited("!BOOK"), &late).iter().any(Finding::is_error));
    assert!(!only_finding(&format!("{DANGEROUS}|OPTION=DI|DETAILS/UNNUMBER=1845")).is_error());
}

#[test]
fn what_tnt_takes_but_nobody_meant_is_reported() {
    const HARMLESS: [&str; 4] = ["parcel-count-advised", "postcode-advised", "account-length", "dial-code-zeros"];
    let no_packages = "!PACKAGE|!PACKAGE|DELIVERY/COUNTRY=BE|DELIVERY/POSTCODE=9000";
    for (edits, rule) in [
        ("ACTIVITY/SHIP=".to_owned(), "empty-activity"),
        ("RECEIVER/ACCOUNT=123456789|RECEIVER/ACCOUNTCOUNTRY=CH".to_owned(), "receiver-account-unused"),
        ("!INSURANCEVALUE|!INSURANCECURRENCY".to_owned(), "insurance-option-needs-value"),
        (format!("{no_packages}|DETAILS/ITEMS=120"), "parcel-count-advised"),
        ("GOODSVALUE=1000000000100|ARTICLE/INVOICEVALUE=999999999900".to_owned(), "details.goods-value.whole-digits"),
        ("RECEIVER/COUNTRY=HR|RECEIVER/POSTCODE=".to_owned(), "postcode-advised"),
        (
            "!PACKAGE|!ARTICLE|DETAILS/ITEMS=1|TOTALWEIGHT=3|DELIVERY/COUNTRY=ES|DELIVERY/POSTCODE=38001".to_owned(),
            "customs-declaration",
        ),
        (format!("{NO_INSURANCE}|!CURRENCY|!GOODSVALUE"), "customs-declaration"),
        (format!("{DANGEROUS}|OPTION=LB|DETAILS/UNNUMBER=3481|DETAILS/PACKINGGROUP=II"), "lithium-shipping-name"),
        ("ARTICLE/WEIGHT=9".to_owned(), "articles-outweigh-parcels"),
        ("ARTICLE/INVOICEVALUE=700".to_owned(), "articles-above-goods-value"),
        ("+DETAILS=<DISCOUNT>840</DISCOUNT>".to_owned(), "discount-too-large"),
        ("+DETAILS=<DISCOUNT>840</DISCOUNT>|DELIVERY/COUNTRY=BE|DELIVERY/POSTCODE=2000|RECEIVER/COUNTRY=BE|RECEIVER/POSTCODE=2000".to_owned(), "invoice-total-not-positive"),
        ("+DETAILS=<OTHERCHARGES>-900</OTHERCHARGES>".to_owned(), "details.other-charges.min"),
        ("+DETAILS=<DISCOUNT>-10</DISCOUNT>".to_owned(), "details.discount.min"),
        ("INSURANCEVALUE=1.840".to_owned(), "amount-three-decimals"),
        ("+DETAILS=<FREIGHTCHARGES>1.200</FREIGHTCHARGES>".to_owned(), "amount-three-decimals"),
        ("ARTICLE/INVOICEVALUE=640.000".to_owned(), "amount-three-decimals"),
        (format!("{NO_INSURANCE}|GOODSVALUE=840.000"), "amount-three-decimals"),
        ("SERVICE=15D".to_owned(), "service-kind"),
        ("SENDER/ACCOUNT=2003004".to_owned(), "account-length"),
        ("SENDER/CONTACTDIALCODE=0000|SENDER/CONTACTTELEPHONE=612345678".to_owned(), "dial-code-zeros"),
        (
            format!("{DANGEROUS}|OPTION=HZ|DETAILS/UNNUMBER=1263|DETAILS/PACKINGGROUP=II|APPVERSION=2.2"),
            "dangerous-goods-version",
        ),
    ] {
        let finding = only_finding(&edits);
        assert_eq!((finding.rule, finding.is_safeguard), (rule, !HARMLESS.contains(&rule)), "after {edits}");
    }
}

#[test]
fn a_discount_and_a_currency_with_three_decimals_are_no_mistakes() {
    for edits in ["+DETAILS=<DISCOUNT>40</DISCOUNT>", "INSURANCEVALUE=1.840|INSURANCECURRENCY=KWD"] {
        assert_eq!(findings(edited(edits), &Policy::at(NOW)), [], "after {edits}");
    }
}

#[test]
fn a_finding_has_its_place_in_rust_and_json_names() {
    const FIELD: &str = "batch.consignments[0].content.details.packages[1].weight";
    let mut request = request();
    request.batch.consignments[0].details_mut().unwrap().packages[1].weight = dec!(0);
    let built = request.findings(&Policy::at(NOW)).remove(0);
    assert_eq!(built.field, FIELD);
    assert!(built.to_string().contains("PACKAGE[2]/WEIGHT"));
    let read = findings(request.to_json().unwrap(), &Policy::at(NOW)).remove(0).to_string();
    assert!(read.contains(FIELD) && !read.contains("WEIGHT"), "{read}");
}

#[test]
fn a_draft_is_transliterated_only_when_asked() {
    let xml = edited("RECEIVER/CITY=Zürich");
    assert_eq!(rules(&findings(&xml, &Policy::at(NOW))), ["non-ascii"]);
    let source = Source::new(xml.as_bytes()).unwrap();
    let mut draft = source.read::<Request>().unwrap();
    draft.convert_to_ascii();
    assert!(draft.validate(&Policy::at(NOW).strict()).unwrap().to_xml().unwrap().contains("<CITY>Zurich<"));
}

#[test]
fn any_real_box_gives_valid_totals() {
    for (length, width, height) in [(dec!(0.305), dec!(0.229), dec!(0.102)), (dec!(0.041), dec!(0.043), dec!(0.017))] {
        let mut request = request();
        let address = request.batch.sender.address.clone();
        let details = request.batch.consignments[0].details_mut().unwrap();
        let size = Package::builder().length(length).width(width).height(height);
        let package = size.items(3).description("Box").weight(dec!(0.453592)).build();
        let receiver = Receiver::builder().address(address).contact(Contact::new("Desk", "010", "5550100")).build();
        let built = Details::builder().receiver(receiver).kind(ConsignmentKind::Goods).service(Service::EXPRESS);
        *details = built.packages_with_totals([package]).unwrap().build();
        assert_eq!(request.findings(&Policy::at(NOW)), []);
    }
}

#[test]
fn a_dial_code_of_zeros_is_replaced_and_not_added_to() {
    let finding = only_finding("SENDER/CONTACTDIALCODE=00|SENDER/CONTACTTELEPHONE=0612345678");
    assert!(finding.message.contains(r#""06" there, and "12345678" here"#), "{finding}");
}

#[test]
fn within_the_uk_there_is_no_confirmation_and_no_invoice() {
    let within_uk = edited(crate::rules::WITHIN_UK).replace(r#" EMAILREQD="Y""#, "");
    let asks = within_uk.replace("<BOOK", r#"<BOOK EMAILREQD="Y""#);
    let warns = |xml: &str| rules(&findings(xml, &Policy::at(NOW))).contains(&"confirmation-within-uk");
    assert!(warns(&asks) && !warns(&within_uk));
    let required = tnt_bindings::shipping::required_documents(ConsignmentKind::Goods, &"GB".into(), &"GB".into());
    assert_eq!(required, [DocumentKind::Label, DocumentKind::Manifest]);
}
