//! A HAR file: no panic, and an error that is short and shows no control character.

#![no_main]

use tnt_sandbox::Recording;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Recording::from_har(bytes) {
        Ok(recording) => assert!(recording.calls.is_sorted_by(|one, next| one.entry < next.entry)),
        Err(error) => assert!(error.to_string().len() < 200 && !error.to_string().contains(char::is_control)),
    }
});
