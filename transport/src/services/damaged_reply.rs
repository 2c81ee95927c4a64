//! Reads a tracking reply that is not well-formed.

use tnt_bindings::Element;
use tnt_bindings::services::AnyMessage;
use tnt_bindings::tracking::{Message, Response};

/// Reads a reply after replacing each character that XML forbids with `�`. Such characters come from names that other
/// people have typed, and must not make the whole page unreadable.
pub(crate) fn read_damaged(reply: &[u8]) -> Option<AnyMessage> {
    let is_allowed = |sign: char| matches!(sign, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..);
    let text = String::from_utf8_lossy(reply).replace(|sign: char| !is_allowed(sign), "\u{FFFD}");
    let mut parts = text.split("&#");
    let mut clean = parts.next()?.to_owned();
    for part in parts {
        let forbidden = part.split_once(';').filter(|(number, _)| {
            let code = number.strip_prefix('x').map_or(number.parse(), |hex| u32::from_str_radix(hex, 16));
            code.is_ok_and(|code| !char::from_u32(code).is_some_and(is_allowed))
        });
        clean.extend(forbidden.map_or(["&#", part], |(_, rest)| ["\u{FFFD}", rest]));
    }
    Response::from_xml(clean).ok().map(|response| AnyMessage::Tracking(Message::Response(response)))
}
