//! A paper that cannot be used is refused, and validation foresees which characters would make one.

use tnt_bindings::label;
use tnt_bindings::prelude::*;
use tnt_paperwork::{Error, Options, Resolution, Warning, render, render_zpl, routing};

use crate::documents::{BARCODE, changed, document, ordinary, reply};

fn with_instructions(text: &str) -> PrintDocument {
    document(&[changed(ordinary(), |consignment| consignment.delivery_instructions = Some(text.to_owned()))])
}

#[test]
fn every_renderer_refuses_by_default() {
    let dangerous = document(&[changed(ordinary(), |consignment| consignment.un_number = Some("1263".to_owned()))]);
    for (document, cause) in [
        (dangerous, Warning::DangerousGoods("GE123456785NL".to_owned())),
        (with_instructions("東"), Warning::UnsupportedCharacter('東')),
    ] {
        assert_eq!(render(&document, Options::default().layout(Layout::Label)), Err(Error::Unusable(cause.clone())));
        assert_eq!(render_zpl(&document, Resolution::default()), Err(Error::Unusable(cause)));
    }
    let (dummy, cause) = (reply(&[(BARCODE, &"0".repeat(28))]), Warning::TestLabel("123456785".to_owned()));
    assert_eq!(routing::render(&dummy, &Default::default()), Err(Error::Unusable(cause.clone())));
    assert_eq!(routing::render_zpl(&dummy, &Default::default()), Err(Error::Unusable(cause)));
}

#[test]
fn the_fonts_have_every_character_that_validation_lets_through() {
    let sample = label::Request::from_xml(include_str!("../../../cli/samples/label.xml")).unwrap();
    let is_refused = |sign: &char| {
        let mut request = sample.clone();
        request.consignments[0].delivery.name = sign.to_string();
        request.findings(&Policy::without_clock()).iter().any(|finding| finding.rule == "unprintable")
    };
    // Nothing above this range is let through, except white space.
    let accepted: Vec<char> = ('\u{80}'..'\u{2300}').filter(|sign| !is_refused(sign)).collect();
    assert!(accepted.len() > 1000 && ['\u{2300}', '東', '\u{FFFD}', '\u{1F4E6}'].iter().all(is_refused));
    for signs in accepted.chunks(16) {
        let text: String = signs.iter().flat_map(|&sign| [sign, ' ']).collect();
        assert_eq!(render(&with_instructions(&text), Options::default().layout(Layout::Label)).err(), None);
        assert_eq!(routing::render(&reply(&[("Sample Cycles", &text)]), &Default::default()).err(), None);
    }
}
