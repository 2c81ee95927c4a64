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
mod built_ins;
mod choices;
mod empty_arms;
mod facets;
mod groups;
mod includes;
mod mixed;
mod nillable;
mod repeating_choice;
mod simple_content;

features!(
    any_order,
    attributes,
    bounds,
    built_ins,
    choices,
    empty_arms,
    facets,
    groups,
    includes,
    mixed,
    nillable,
    repeating_choice,
    simple_content
);

fn assert_generates(name: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/features").join(name);
    let generated = Schemas::open(&folder).unwrap().generate().unwrap().files.remove("mod.rs").unwrap();
    if std::env::var_os("UPDATE_EXPECTED").is_some() {
        std::fs::write(folder.join("mod.rs"), &generated).unwrap();
    }
    assert_rewritten_xsd_gives(&generated, &folder);
    assert_eq!(generated, std::fs::read_to_string(folder.join("mod.rs")).unwrap());
}

/// Adopts the schema in place of an empty one.
fn assert_rewritten_xsd_gives(generated: &str, vendor: &Path) {
    let ours = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let empty = r#"<xs:element name="crate"><xs:complexType/></xs:element>"#;
    let empty = format!(r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{empty}</xs:schema>"#);
    std::fs::write(ours.path().join("ours.xsd"), empty).unwrap();
    std::fs::write(ours.path().join("rustfmt.toml"), include_str!("../../../rustfmt.toml")).unwrap();
    for (name, xsd) in Schemas::open(ours.path()).unwrap().with_xsds_from(vendor).unwrap().adoption().unwrap() {
        std::fs::write(ours.path().join(name), xsd.unwrap()).unwrap();
    }
    assert_eq!(Schemas::open(ours.path()).unwrap().generate().unwrap().files["mod.rs"], generated);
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

#[test]
fn nil_is_no_value() {
    let nil = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true""#;
    let value =
        nillable::Crate::from_xml_strict(format!("<crate><note {nil}/><count {nil}/><lid {nil}/></crate>")).unwrap();
    assert_eq!(value, nillable::Crate::default());
    assert!(value.to_xml().unwrap().ends_with(&format!("<crate><count {nil}/><lid {nil}/></crate>")));
    assert_eq!(broken_rules::<nillable::Crate>(&format!("<count {nil}>1</count><lid {nil}/>")), ["stray-text"]);
}

#[test]
fn a_repeating_choice_keeps_its_order() {
    let xml = "<crate><nut>1</nut><fig>2</fig><fig>3</fig><nut>4</nut></crate>";
    let json = repeating_choice::Crate::from_xml_strict(xml).unwrap().to_json().unwrap();
    assert!(repeating_choice::Crate::from_json(json).unwrap().to_xml().unwrap().ends_with(xml));
}

#[test]
fn built_in_types_keep_their_ranges() {
    for (content, expected) in [
        ("<photo>cGFy\nY2Vs</photo><serial>18446744073709551615</serial>", &[][..]),
        ("<photo>c?==</photo>", &["unreadable-value"]),
        (
            "<tilt>128</tilt><layers>-1</layers><nails>65536</nails><debt>0</debt><frost>1</frost>",
            &["max", "min", "max", "max", "max"],
        ),
    ] {
        assert_eq!(broken_rules::<built_ins::Crate>(content), expected);
    }
    let largest = built_ins::Crate::builder().serial(u64::MAX).build();
    assert_eq!(built_ins::Crate::from_json(largest.to_json().unwrap()).unwrap(), largest);
}
