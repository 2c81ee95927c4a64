//! Pasted numbers: no panic, no digit is lost or invented, and reading the result again changes nothing.

#![no_main]

use tnt_bindings::Policy;
use tnt_bindings::tracking::{Search, pasted_numbers};

fn digits(text: &str) -> String {
    text.chars().filter(char::is_ascii_digit).collect()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(numbers) = pasted_numbers(text) else { return };
    assert_eq!(digits(&numbers.concat()), digits(text));
    assert_eq!(pasted_numbers(&numbers.join("\n")).ok().as_ref(), Some(&numbers));
    drop(Search::numbers(numbers).validate(&Policy::without_clock()));
});
