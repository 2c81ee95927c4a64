//! Any message of any service: no panic in reading or validating, and writing settles after one pass.

#![no_main]

use tnt_bindings::Source;
use tnt_bindings::prelude::*;
use tnt_bindings::services::AnyMessage;

fn read(text: &str) -> Result<(AnyMessage, Vec<Finding>), Findings> {
    AnyMessage::read(&Source::new(text.as_bytes())?)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::new(bytes) else { return };
    let Ok((message, _)) = AnyMessage::read(&source) else { return };
    let verdict = message.api().check(&source, &Policy::at(date(2026, 12, 30).at(8, 0, 0, 0)));
    let Ok(xml) = message.to_xml() else { return assert!(verdict.is_err()) };
    let json = message.to_json().expect("what XML can carry, JSON can");
    assert_eq!(read(&json).expect(&json).0, message);
    // An empty reply is not told from another service's with the same root.
    let (again, _) = read(&xml).expect(&xml);
    assert_eq!(again.to_xml().expect(&xml), again.to_xml().and_then(|xml| read(&xml)?.0.to_xml()).expect(&xml));
});
