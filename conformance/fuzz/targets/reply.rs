//! The reply parser and the views on it: no panic, and writing settles after one pass.

#![no_main]

use tnt_bindings::Source;
use tnt_bindings::prelude::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(message) = Message::from_xml(bytes) else { return };
    match &message {
        Message::Request(_) => return,
        Message::Result(result) => {
            let flags = result.book.iter().flat_map(|book| &book.consignments).map(|entry| entry.success);
            assert!(!result.report().is_success() || flags.into_iter().all(|flag| flag == Some(true)));
        }
        Message::RuntimeError(error) => assert!(CodeTable::Shipping.explain(error.code()).is_some()),
        _ => {}
    }
    let json = message.to_json().expect("a reply that was read can be written as JSON");
    assert_eq!(Source::new(json.as_bytes()).and_then(|source| Message::read(&source)).expect(&json).0, message);
    let xml = message.to_xml().expect("a reply that was read can be written as XML");
    assert_eq!(Message::from_xml(&xml).and_then(|again| again.to_xml()).expect(&xml), xml);
});
