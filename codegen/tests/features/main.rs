//! Tiny schemas, one feature each, with the expected Rust beside them, which is compiled here.
//! `UPDATE_EXPECTED=1` rewrites it.

mod round_trip;

use std::path::Path;

use tnt_bindings::{Element, Policy, Validate};
use tnt_codegen::Schemas;

macro_rules! features {
    ($($name:ident),+) => {
        $(
            #[test]
            fn $name() {
                assert_generates(stringify!($name));
                $name::visit_types(&mut round_trip::RoundTrip);
            }
        )+
    };
}

mod any_order;
mod attributes;
mod bounds;
mod choices;
mod facets;
mod groups;
mod includes;
mod mixed;
mod simple_content;

features!(any_order, attributes, bounds, choices, facets, groups, includes, mixed, simple_content);

fn assert_generates(name: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/features").join(name);
    let generated = Schemas::open(&folder).unwrap().generate().unwrap().files.remove("mod.rs").unwrap();
    if std::env::var_os("UPDATE_EXPECTED").is_some() {
        std::fs::write(folder.join("mod.rs"), &generated).unwrap();
    }
    assert_eq!(generated, std::fs::read_to_string(folder.join("mod.rs")).unwrap());
}

fn broken_rules<T: Validate>(content: &str) -> Vec<&'static str> {
    let findings = T::from_xml(format!("<crate>{content}</crate>"))
        .map_or_else(|refusal| refusal.to_vec(), |value| value.findings(&Policy::without_clock()));
    findings.iter().filter_map(|finding| finding.rule.rsplit('.').next()).collect()
}

#[test]
fn facets_become_validation() {
    for (mark, price, wood, expected) in [
        ("AB$", "99.50", "scots-pine", &[][..]),
        ("A", "0", "oak", &["min-length", "above"]),
        ("ABCDE", "99.6", "oak", &["max-length", "max"]),
        ("ab", "0.125", "oak", &["pattern", "fraction-digits"]),
        ("AB", "12.25", "oak", &["total-digits"]),
        ("AB", "1", "elm", &["unreadable-value"]),
    ] {
        assert_eq!(
            broken_rules::<facets::Crate>(&format!("<mark>{mark}</mark><price>{price}</price><wood>{wood}</wood>")),
            expected
        );
    }
}

#[test]
fn occurrence_bounds_are_enforced() {
    let expected: [&[&str]; 4] = [&["missing-value"], &[], &[], &["max-items"]];
    assert_eq!([1, 2, 3, 4].map(|count| broken_rules::<bounds::Crate>(&"<some>x</some>".repeat(count))), expected);
}

#[test]
fn groups_and_choices_are_enforced() {
    assert_eq!(
        broken_rules::<choices::Crate>("<fruit>fig</fruit><count>1</count><weight>1</weight>"),
        ["conflicting-choice"]
    );
    assert_eq!(broken_rules::<choices::Crate>("<fruit>fig</fruit>"), ["missing-value"]);
    assert_eq!(broken_rules::<groups::Crate>("<name>a</name><from>2027-01-01</from>"), ["missing-value"]);
    assert_eq!(broken_rules::<attributes::Crate>(""), ["missing-value"]);
    let reversed =
        any_order::Crate::from_xml_strict("<crate><closed>17:00:00</closed><opened>09:00:00</opened></crate>").unwrap();
    assert_eq!(reversed.opened.hour(), 9);
}
