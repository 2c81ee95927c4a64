//! Reads Shipping's replies.

use bytes::Bytes;
use tnt_bindings::shipping::{Message, ShipmentResult, codes};
use tnt_bindings::{Element, ServiceError};

use super::access_key::AccessKey;
use super::error::Refusal;
use crate::connection::cause::{Cause, CauseKind};
use crate::services::masking::Secrets;
use crate::services::reply::Reply;

/// Whether a reply is complete. An access key needs its line ending, because a truncated key also looks like a key.
pub(super) fn is_whole(reply: &[u8]) -> bool {
    match AccessKey::from_reply(reply) {
        Some(_) => reply[reply.trim_ascii_end().len()..].iter().any(|byte| matches!(byte, b'\r' | b'\n')),
        None => reply.trim_ascii_end().ends_with(b">") && Message::from_xml(reply).is_ok(),
    }
}

/// A reply that is not the expected message.
pub(super) enum WrongReply {
    /// TNT says that it created nothing.
    Refused(Refusal),
    Failed(Cause),
}

/// Reads a reply, and passes any message that is not an error to `expected`. `secrets` are masked in TNT's text,
/// because TNT's errors quote the request.
pub(super) fn read<T>(
    reply: Bytes,
    secrets: &Secrets,
    expected: fn(Message) -> Option<T>,
) -> Result<Reply<T>, WrongReply> {
    let clear = |text: &str| secrets.clear(text);
    let mut message = Message::from_xml(&reply);
    let reply = match &mut message {
        Ok(Message::Result(result)) => match without_echo(result, &reply, secrets) {
            Some((masked, bytes)) => {
                *result = masked;
                bytes
            }
            None => reply,
        },
        // A document repeats the request's text, which may happen to contain the password.
        Ok(Message::PrintDocument(_)) => reply,
        _ => secrets.without_passwords(reply),
    };
    let cause = match message {
        Ok(Message::ParseError(error)) => {
            let place = error.line.zip(error.column).map(|(line, column)| format!(" (line {line}, column {column})"));
            let message = clear(&error.text()) + &place.unwrap_or_default();
            return Err(WrongReply::Refused(Refusal { code: codes::MALFORMED_REQUEST, message, reply }));
        }
        Ok(Message::RuntimeError(error)) if error.code() != codes::REQUEST_FAILED => {
            return Err(WrongReply::Refused(Refusal {
                code: error.code(),
                message: clear(&error.root_reason()),
                reply,
            }));
        }
        Ok(Message::RuntimeError(error)) => {
            let detail =
                error.source_text.as_ref().map(|text| format!(" ({})", clear(text.expose()))).unwrap_or_default();
            Cause::new(
                CauseKind::Service(error.code()),
                format!("TNT reported: {}{detail}", clear(&error.root_reason())),
            )
        }
        Ok(message) => match expected(message) {
            Some(value) => return Ok(Reply { value, bytes: reply }),
            None => Cause::new(CauseKind::Unreadable, "the reply is another kind of message than was asked for"),
        },
        Err(findings) => {
            let cause = Cause::new(CauseKind::Unreadable, "the reply is not a TNT message");
            let text = findings.to_string();
            let quotes_secret = clear(&text) != text.replace(char::is_control, " ");
            if quotes_secret { cause.because(clear(&text)) } else { cause.because(findings) }
        }
    };
    Err(WrongReply::Failed(cause.with_reply(reply)))
}

/// The result without the password that it quotes. `None` if it quotes none, or if the password only happens to equal
/// one of its values, such as a CONREF.
fn without_echo(result: &ShipmentResult, reply: &Bytes, secrets: &Secrets) -> Option<(ShipmentResult, Bytes)> {
    let masked = Some(secrets.without_passwords(reply.clone())).filter(|masked| masked != reply)?;
    let cleared = ShipmentResult::from_xml(&masked).ok()?;
    let (before, after) = (result.report(), cleared.report());
    (before.lines == after.lines && before.group_code == after.group_code).then_some((cleared, masked))
}
