//! The XML and JSON readers, validation and masking: no panic, what is read survives writing, and
//! fixing twice equals fixing once.

#![no_main]

use tnt_bindings::Source;
use tnt_bindings::prelude::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::new(bytes) else { return };
    let masked = source.masked_text();
    let Ok(draft) = source.read::<Request>() else { return };
    let request = draft.value().cloned();
    let verdict = draft.validate(&Policy::at(date(2026, 12, 30).at(8, 0, 0, 0)));
    for finding in verdict.as_ref().map_or_else(|findings| &findings[..], Valid::warnings) {
        assert!(finding.location.is_some_and(|location| masked.is_char_boundary(location.offset)), "{finding}");
    }
    match request.as_ref().map(Request::to_xml) {
        Some(Ok(xml)) => assert_eq!(Request::from_xml(&xml).ok(), request, "{xml}"),
        _ => assert!(verdict.is_err()),
    }
    if let Some(mut request) = request {
        request.fix();
        assert_eq!(request.fix(), []);
    }
});
