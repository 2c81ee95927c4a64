//! The password never shows.

use tnt_bindings::prelude::*;
use tnt_bindings::{Source, mask_passwords};

use crate::edit::{NOW, REQUEST, findings, request};

#[test]
fn debug_hides_it() {
    let source = Source::new(REQUEST.as_bytes()).unwrap();
    let quoting = ParseError::builder().source_text(REQUEST).build();
    let shown =
        format!("{:?} {source:?} {:?} {quoting:?}", request().validate(&Policy::at(NOW)), source.read::<Request>());
    assert!(shown.contains("sandbox-user") && !shown.contains("hunter2"));
}

#[test]
fn no_finding_or_masked_text_holds_it() {
    let broken_xml = [
        "hunter2ü",
        "hunter2&hunter2",
        "a&hunter2;",
        "a<hunter2",
        "a<hunter2>b",
        "a<hunter2/>",
        "a</hunter2>",
        "<![CDATA[</PASSWORD>hunter2]]>ü",
        "\nhunter2\nü",
    ]
    .map(|password| REQUEST.replace("hunter2-secret", password));
    let renamed = ["PASWORD", "password", "PWD", "UserPassword"].map(|tag| REQUEST.replace("PASSWORD", tag));
    let misplaced = [
        REQUEST.replace("</PASSWORD>", ""),
        REQUEST.replace("<PASSWORD>", "<PASSWORD"),
        REQUEST.replace("<PASSWORD>", "<PASSWORD/>"),
    ];
    let json = request().to_json().unwrap();
    let broken_json =
        [r#"a\"hunter2ü"#, r#"a"hunter2"#, r"a\qhunter2"].map(|password| json.replace("hunter2-secret", password));
    for input in broken_xml
        .iter()
        .chain(&renamed)
        .chain(&misplaced)
        .chain(&broken_json)
        .flat_map(|text| [text.clone(), text.replace('\n', "")])
    {
        let (found, masked) = (findings(&input, &Policy::at(NOW)), mask_passwords(&input));
        assert!(!found.is_empty() && !format!("{found:?}").contains("hunter2"), "{found:?}");
        assert!(!masked.contains("hunter2") && masked.len() == input.len(), "{masked:.400}");
    }
}

#[test]
fn masking_leaves_the_rest_alone() {
    let xml = REQUEST.replace("Loading bay 2", "Please pass: gate 2").replace("Rear hubs", "Compass");
    assert_eq!(mask_passwords(&xml), xml.replace("hunter2-secret", "**************"));
}
