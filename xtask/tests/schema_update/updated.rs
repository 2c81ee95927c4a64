//! Copied into the regenerated bindings, and run there.

use tnt_bindings::prelude::*;

#[test]
fn the_additions_round_trip_and_are_enforced() {
    let mut request = Request::from_xml(include_str!("it/request.xml")).unwrap();
    let mut broken_rules = |group: &str, tariff_code: &str| {
        let details = request.batch.consignments[0].details_mut().unwrap();
        (details.carbon_offset, details.packing_group) = (Some(dec!(1.5)), Some(group.to_owned()));
        details.packages[0].articles[0].tariff_code = Some(tariff_code.to_owned());
        let xml = request.to_xml().unwrap();
        assert!(xml.contains("<CARBON_OFFSET>1.5</CARBON_OFFSET><SERVICE>"));
        assert_eq!(Request::from_xml_strict(xml).unwrap(), request);
        let policy = Policy::without_clock().allow_rule("dangerous-goods-undeclared");
        request.findings(&policy).iter().map(|finding| finding.rule).collect::<Vec<_>>()
    };
    assert!(broken_rules("II", "1234567890").is_empty());
    assert_eq!(
        broken_rules("III", "12345678901"),
        ["details.packing-group.one-of", "article.tariff-code.xsd-max-length"]
    );
}

#[test]
fn what_one_place_of_a_shared_type_gains_is_refused_elsewhere() {
    let mut request = Request::from_xml(include_str!("it/request.xml")).unwrap();
    request.batch.consignments[0].details_mut().unwrap().receiver.address.floor = Some("2".to_owned());
    request.activity.print.as_mut().unwrap().label.as_mut().unwrap().size = Some("A6".to_owned());
    let xml = request.to_xml().unwrap();
    assert!(xml.contains("<FLOOR>2</FLOOR><CITY>Basel") && xml.contains(r#"<LABEL size="A6">"#));
    assert_eq!(Request::from_xml_strict(&xml).unwrap(), request);
    assert_eq!(request.findings(&Policy::without_clock()), []);
    assert!(Request::from_xml(xml.replace("<CITY>Bern", "<FLOOR>2</FLOOR><CITY>Bern")).is_err());
    request.batch.sender.address.floor = Some("2".to_owned());
    assert!(request.findings(&Policy::without_clock())[0].message.contains("only in"));
    assert!(request.to_xml().is_err());
}

#[test]
fn new_elements_hide_no_name_and_reuse_their_like() {
    let xml = r#"<document><TOTALS value="1"/><message>hi</message><CUSTOMS><ERROR><CODE>7</CODE></ERROR></CUSTOMS></document>"#;
    let result = ShipmentResult::from_xml(xml).unwrap();
    assert_eq!(ShipmentResult::from_json(result.to_json().unwrap()).unwrap(), result);
    assert!(!result.report().is_success() && Totals::of(&[]).is_ok());
    let (totals, amount): (Option<ShipmentResultTotals>, Option<ShipmentResultAmount>) = (result.totals, result.amount);
    let errors: Vec<ReplyError> = result.customs.unwrap().error;
    assert_eq!((totals.is_some(), amount.is_some(), errors.len()), (true, false, 1));
}
