//! Totals that are too high for the parcels.

use tnt_bindings::prelude::*;

use crate::edit::{NOW, edited, findings, findings_after, rules};

#[test]
fn a_total_far_above_the_packages_is_a_warning_that_suggests_their_sum() {
    for (edits, rule, sum) in [
        ("TOTALWEIGHT=11500", "totals-weight", "11.5"),
        ("TOTALWEIGHT=18.001", "totals-weight", "11.5"),
        ("TOTALVOLUME=146", "totals-volume", "0.146"),
        ("TOTALVOLUME=0.226", "totals-volume", "0.146"),
    ] {
        let findings = findings_after(edits);
        assert_eq!(rules(&findings), [rule], "after {edits}");
        assert_eq!(findings[0].suggestion.as_deref(), Some(sum));
    }
}

#[test]
fn a_total_may_include_packing_and_be_rounded_up() {
    let light = "!PACKAGE|!ARTICLE|DETAILS/ITEMS=1|PACKAGE/WEIGHT=0.2|TOTALWEIGHT=1|TOTALVOLUME=0.1";
    for edits in ["TOTALWEIGHT=18", "TOTALVOLUME=0.225", light] {
        assert!(!rules(&findings_after(edits)).iter().any(|rule| rule.starts_with("totals")), "after {edits}");
    }
}

#[test]
fn a_missing_package_line_is_one_mistake() {
    let found = rules(&findings_after("!PACKAGE"));
    assert_eq!(found.into_iter().filter(|rule| rule.starts_with("totals")).collect::<Vec<_>>(), ["totals-items"]);
}

#[test]
fn the_weight_limit_applies_to_the_average_parcel_if_there_is_no_package() {
    let is_reported = |total: &str, policy: &Policy| {
        let xml = edited(&format!("!PACKAGE|!PACKAGE|DELIVERY/COUNTRY=BE|TOTALWEIGHT={total}"));
        rules(&findings(xml, policy)).contains(&"average-parcel-too-heavy")
    };
    let standard = Policy::at(NOW);
    assert_eq!(["210", "210.001"].map(|total| is_reported(total, &standard)), [false, true]);
    let agreed = standard.clone().max_package_weight(dec!(30));
    assert_eq!(["90", "90.001"].map(|total| is_reported(total, &agreed)), [false, true]);
    assert!(!is_reported("500", &standard.allow_code(codes::PACKAGE_WEIGHT_ABOVE_MAXIMUM)));
}

#[test]
fn the_size_limits_apply_to_the_average_parcel_if_there_is_no_package() {
    let found = |total: &str, policy: &Policy| {
        rules(&findings(edited(&format!("!PACKAGE|!PACKAGE|DELIVERY/COUNTRY=BE|TOTALVOLUME={total}")), policy))
    };
    let standard = Policy::at(NOW);
    assert_eq!(["12.96", "12.961"].map(|total| found(total, &standard)), [vec![], vec!["average-parcel-too-large"]]);
    assert_eq!(found("146000", &standard), ["implausible-measure"]);
    assert_eq!(found("12.961", &standard.max_package_length(dec!(3))), [""; 0]);
}

#[test]
fn the_advice_for_a_heavy_line_also_covers_a_parcel_that_is_that_heavy() {
    let message = findings_after("PACKAGE/WEIGHT=75|TOTALWEIGHT=153").remove(0).message;
    assert!(message.contains("repack it") && message.contains("write 37.5"), "{message}");
    assert_eq!(rules(&findings_after("PACKAGE/WEIGHT=37.5|TOTALWEIGHT=153")), ["totals-weight"]);
}
