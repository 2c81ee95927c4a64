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
        request.findings(&Policy::without_clock()).iter().map(|finding| finding.rule).collect::<Vec<_>>()
    };
    assert!(broken_rules("II", "1234567890").is_empty());
    assert_eq!(
        broken_rules("III", "12345678901"),
        ["details.packing-group.one-of", "article.tariff-code.xsd-max-length"]
    );
}
