//! Keeps secrets out of errors, and out of the bodies that hooks see.

mod redaction;
mod stand_ins;
mod unescaped;

use std::sync::Arc;

use tnt_bindings::{Secret, Source, mask_passwords};

use self::redaction::{Matches, Redaction};
use crate::connection::post::Mask;

const MASK: &str = "***";

/// The secrets of one call.
#[derive(Clone, Default)]
pub(super) struct Secrets {
    pub passwords: Vec<Secret>,
    /// The access key that the call fetches with.
    pub key: Option<Secret>,
    /// Whether the reply may hold a new access key.
    pub is_submit: bool,
    /// The journal's ID for the submit that the key belongs to.
    pub submission: Option<Arc<str>>,
}

impl Secrets {
    /// TNT's words for an error message: on one line, and without these secrets.
    pub(super) fn clear(&self, text: &str) -> String {
        let text = mask_passwords(text);
        let mut redaction = Redaction::of(&text, Matches::All);
        for secret in self.passwords.iter().chain(&self.key) {
            redaction.replace_secret(secret.expose(), MASK);
        }
        redaction.finish().replace(char::is_control, " ")
    }

    pub(super) fn for_hooks(&self) -> Mask {
        let secrets = self.clone();
        Arc::new(move |payload, reply| (secrets.masked(payload, false), secrets.masked(&decode(reply), true)))
    }

    fn masked(&self, body: &str, is_reply: bool) -> String {
        let stand_in = |key: &str| stand_ins::for_key(key, self.submission.as_deref());
        let mut redaction = Redaction::of(body, Matches::Separate);
        redaction.replace_content("PASSWORD", |_| MASK.to_owned());
        for link in redaction.replace_content("POD", stand_ins::for_link) {
            redaction.replace_secret(&link, &stand_ins::for_link(&link));
        }
        if let Some(key) = &self.key {
            redaction.replace_secret(key.expose(), &stand_in(key.expose()));
        }
        if self.is_submit && is_reply {
            redaction.replace_numbers(|before, digits| may_be_key(before, digits).then(|| stand_in(digits)));
        }
        for password in &self.passwords {
            redaction.replace_secret(password.expose(), MASK);
        }
        redaction.finish()
    }
}

/// A damaged reply to a submit may hold the key anywhere, or only its first digits.
fn may_be_key(before: &[u8], digits: &str) -> bool {
    const SHORTEST_KEY: usize = 6;
    let word = before.trim_ascii_end().strip_suffix(b":").unwrap_or_default().trim_ascii_end();
    digits.len() >= SHORTEST_KEY || word.ends_with(b"COMPLETE") || word.ends_with(b"COMPLETED")
}

/// A secret in UTF-16 or a legacy encoding can only be found once the reply is decoded.
fn decode(reply: &[u8]) -> String {
    let text = match (std::str::from_utf8(reply), Source::new(reply)) {
        (Ok(text), _) if !text.contains('\0') => text.to_owned(),
        // It broke off in the middle of a character.
        (Err(error), _) if error.error_len().is_none() => String::from_utf8_lossy(reply).into_owned(),
        (_, Ok(source)) => declare_utf8(source.expose_text()),
        // Latin-1 keeps every byte.
        (_, Err(_)) => reply.iter().copied().map(char::from).collect(),
    };
    text.replace('\0', "")
}

fn declare_utf8(xml: &str) -> String {
    match xml.strip_prefix("<?xml ").and_then(|rest| rest.split_once("?>")) {
        Some((_, rest)) => format!(r#"<?xml version="1.0" encoding="UTF-8"?>{rest}"#),
        None => xml.to_owned(),
    }
}
