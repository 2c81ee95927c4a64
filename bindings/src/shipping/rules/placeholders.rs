//! Text that stands where an address should be, but to which no driver can go.

use crate::common::rules::given;
use crate::runtime::finding::quote;
use crate::runtime::syntax::scan::trimmed;
use crate::runtime::validate::{Context, Rule};
use crate::shipping::{Address, Details};

/// `placeholders` is a list with spaces between its entries.
pub fn placeholder_text(address: &Address, cx: &mut Context<'_>, rule: &Rule, placeholders: &str) {
    let lines = [("COMPANYNAME", &address.company), ("STREETADDRESS1", &address.street1), ("CITY", &address.city)];
    for (tag, text) in lines {
        let text = trimmed(text);
        let is_lost = memchr::memchr(b'?', text.as_bytes()).is_some()
            && (text.contains("???") || text.bytes().all(|byte| byte == b'?'));
        if is_lost || has_word(placeholders, text) {
            let message =
                format!("{tag} is {}, which a program writes for text that it lost; give the real text", quote(text));
            cx.report_at(rule, cx.trail.path().join(tag), message).actual(text);
        }
    }
}

/// `starts` is a list with commas between its entries. A second line may be the street.
pub fn post_box(details: &Details, cx: &mut Context<'_>, rule: &Rule, starts: &str) {
    let address = details.destination();
    if given(&address.street2).is_some() {
        return;
    }
    let letters = || address.street1.chars().filter(|sign| !matches!(sign, '.' | ' ')).flat_map(char::to_lowercase);
    let is_box = |start: &str| {
        let mut letters = letters();
        start.chars().all(|sign| letters.next() == Some(sign)) && letters.next().is_some_and(|own| own.is_ascii_digit())
    };
    if starts.split(',').any(is_box) {
        let party = if details.delivery.is_some() { "DELIVERY" } else { "RECEIVER" };
        let message = format!("TNT cannot deliver to {}; give the street address", quote(&address.street1));
        cx.report_at(rule, cx.trail.path().join(party).join("STREETADDRESS1"), message).actual(&address.street1);
    }
}

/// `words` is a list with spaces between its entries. The first tests rule out nearly every text, and are faster than
/// splitting the list.
fn has_word(words: &str, text: &str) -> bool {
    memchr::memchr(b' ', text.as_bytes()).is_none() && words.contains(text) && words.split(' ').any(|word| word == text)
}
