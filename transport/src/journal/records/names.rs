//! The names of the records. They are part of the stored format, and the names from format 1 are still valid.

use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::civil::Date;
use tnt_bindings::shipping::{Address, ConsignmentNumber, GroupCode, Request};

pub const ORDER: &str = "order-";
pub const BATCH: &str = "batch-";
pub const NUMBER: &str = "number-";
pub const MEMBERS: &str = "members-";
pub const DAY: &str = "day-";
pub const SUBMISSION: &str = "submission-";
pub const RECORD: &str = "record";
pub const RESULT: &str = "result";

/// The prefix of a key that matches the receiver by postcode alone. Many unrelated receivers have the same postcode.
pub const POSTCODE: &str = "postcode-";

/// A new unique ID. IDs sort by their time of creation.
pub fn new_id() -> String {
    format!("{:016x}{:016x}", Timestamp::now().as_nanosecond(), fastrand::u64(..))
}

/// Whether a caller's text has the form of an ID. Any other text must not become part of a record's name.
pub fn is_id(text: &str) -> bool {
    text.len() == 32 && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
}

pub fn order(id: &str) -> String {
    format!("{ORDER}{id}")
}

pub fn batch(id: &str) -> String {
    format!("{BATCH}{id}")
}

/// `part` is [`RECORD`], [`RESULT`] or the kind of a document.
pub fn submission(id: &str, part: &str) -> String {
    format!("{SUBMISSION}{id}-{part}")
}

/// The ID in the name of a submission's record.
pub fn submission_id(name: &str) -> Option<&str> {
    name.strip_prefix(SUBMISSION)?.strip_suffix(RECORD)?.strip_suffix('-')
}

pub fn scope(scope: &str) -> String {
    hashed("scope", &[scope])
}

/// The key of a consignment that has the caller's own identifier.
pub fn identified(scope: &str, identifier: &str) -> String {
    hashed("identified", &[scope, identifier])
}

/// The key of a consignment, made from its account and references.
pub fn referenced(scope: &str, request: &Request, reference: &str) -> String {
    let customer_reference = request.details_of(reference).map_or("", |details| trimmed(&details.customer_reference));
    hashed("consignment", &[scope, account(request), reference, customer_reference])
}

/// The keys that replace `referenced` when there is no CUSTOMERREF. A match on any one of them is enough.
pub fn by_receiver(referenced: &str, receiver: &Address) -> Vec<String> {
    let parts = [
        ("company", receiver.company.as_str()),
        ("postcode", trimmed(&receiver.postcode)),
        ("street", &receiver.street1),
    ];
    let parts = parts.map(|(kind, text)| (kind, letters_and_digits(text)));
    let given = parts.iter().filter(|(kind, text)| !text.is_empty() || *kind == "company");
    given.map(|(kind, text)| hashed(kind, &[referenced, text])).collect()
}

/// The day index, which lists a key's closed orders with this ship date.
pub fn day(key: &str, date: Date) -> String {
    hashed("day", &[key, &date.to_string()])
}

/// The index that points to the order that created this number, or to the group in which it was booked.
pub fn origin_of_number(scope: &str, number: &ConsignmentNumber) -> String {
    hashed("number", &[scope, digits(number)])
}

/// The key for the BOOK and SHIP of a group, or of a number that the journal did not create.
pub fn collection(scope: &str, subject: &str) -> String {
    hashed("collection", &[scope, subject])
}

pub fn members(scope: &str, code: &GroupCode) -> String {
    hashed("members", &[scope, code.as_str().trim()])
}

/// The key for prices and documents. `context` lists everything else that the request asks for.
pub fn paperwork(scope: &str, subject: &str, context: &[String]) -> String {
    hashed("paperwork", &[scope, subject, &hashed("context", &[&context.join("\n")])])
}

pub fn number_subject(number: &ConsignmentNumber) -> String {
    format!("number {}", digits(number))
}

pub fn group_subject(code: &GroupCode) -> String {
    format!("group {}", code.as_str().trim())
}

pub fn account(request: &Request) -> &str {
    trimmed(&request.batch.sender.account).trim_start_matches('0')
}

pub fn trimmed(text: &Option<String>) -> &str {
    text.as_deref().unwrap_or_default().trim()
}

/// The text in upper case, without spaces or punctuation.
fn letters_and_digits(text: &str) -> String {
    text.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_uppercase).collect()
}

fn digits(number: &ConsignmentNumber) -> &str {
    number.digits().unwrap_or(number.as_str().trim())
}

fn hashed(kind: &str, parts: &[&str]) -> String {
    let mut digest = aws_lc_rs::digest::Context::new(&aws_lc_rs::digest::SHA256);
    for part in parts {
        digest.update(&(part.len() as u64).to_be_bytes());
        digest.update(part.as_bytes());
    }
    let hex: String = digest.finish().as_ref()[..20].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{kind}-{hex}")
}
