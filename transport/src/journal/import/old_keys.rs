//! The names under which formats 1 and 2 stored an order. They kept nothing else of its ID, or in format 1 its scope.

use aws_lc_rs::digest::{Context, Digest, SHA256};

use crate::journal::likeness::account;
use crate::journal::order::Order;

pub fn is_of_id(key: &str) -> bool {
    key.starts_with("identified-")
}

pub fn of_id(draft: &Order) -> Vec<String> {
    let Some(id) = &draft.names.order_id else { return Vec::new() };
    draft.place.names().map(|scope| hashed("identified", &[scope, id])).collect()
}

pub fn of_references(draft: &Order) -> Vec<String> {
    let customer_reference = draft.details.as_ref().and_then(|details| details.customer_reference.as_deref());
    let [reference, customer_reference] =
        [draft.reference.as_deref(), customer_reference].map(|own| own.unwrap_or("").trim());
    let key = |scope: &String| hashed("consignment", &[scope, account(&draft.sender), reference, customer_reference]);
    draft.place.names().map(key).collect()
}

pub fn hashed(kind: &str, parts: &[&str]) -> String {
    format!("{kind}-{}", hex(&sha256(parts).as_ref()[..20]))
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn sha256(parts: &[&str]) -> Digest {
    let mut digest = Context::new(&SHA256);
    for part in parts {
        digest.update(&(part.len() as u64).to_be_bytes());
        digest.update(part.as_bytes());
    }
    digest.finish()
}
