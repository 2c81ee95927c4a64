//! Keeps secrets out of errors, and out of the bodies that hooks see.

mod redaction;
mod stand_ins;
mod unescaped;

use std::sync::Arc;

use bytes::Bytes;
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

    /// A reply that may echo the request, as it can be saved. Its bytes are unchanged if it has no password.
    pub(super) fn without_passwords(&self, reply: Bytes) -> Bytes {
        // Masking needs many times the size of a reply, and nobody reads more than this of a wrong one.
        const LONGEST: usize = 8 << 20;
        let text = decode(&reply[..reply.len().min(LONGEST)]);
        let mut redaction = Redaction::of(&text, Matches::Separate);
        self.mask_passwords(&mut redaction);
        let masked = redaction.finish();
        if masked == text { reply.slice(..reply.len().min(LONGEST)) } else { masked.into() }
    }

    fn mask_passwords(&self, redaction: &mut Redaction<'_>) {
        redaction.replace_content("PASSWORD", |_| MASK.to_owned());
        for password in &self.passwords {
            redaction.replace_secret(password.expose(), MASK);
        }
    }

    pub(super) fn for_hooks(&self) -> Mask {
        let secrets = self.clone();
        Arc::new(move |payload, reply| (secrets.masked(payload, false), secrets.masked(&decode(reply), true)))
    }

    fn masked(&self, body: &str, is_reply: bool) -> String {
        let stand_in = |key: &str| stand_ins::for_key(key, self.submission.as_deref());
        let mut redaction = Redaction::of(body, Matches::Separate);
        for link in redaction.replace_content("POD", stand_ins::for_link) {
            redaction.replace_secret(&link, &stand_ins::for_link(&link));
        }
        if let Some(key) = &self.key {
            redaction.replace_secret(key.expose(), &stand_in(key.expose()));
        }
        if self.is_submit && is_reply {
            redaction.replace_numbers(|before, digits| may_be_key(before, digits).then(|| stand_in(digits)));
        }
        self.mask_passwords(&mut redaction);
        redaction.finish()
    }
}

/// A damaged reply to a submit may hold the key anywhere, or only its first digits.
fn may_be_key(before: &[u8], digits: &str) -> bool {
    const SHORTEST_KEY: usize = 6;
    let word = before.trim_ascii_end().strip_suffix(b":").unwrap_or_default().trim_ascii_end();
    digits.len() >= SHORTEST_KEY || word.ends_with(b"COMPLETE") || word.ends_with(b"COMPLETED")
}

/// A secret can only be found once the reply is decoded. Zeros are dropped, so that they cannot hide one either.
fn decode(reply: &[u8]) -> String {
    let text = Source::new(reply).map(|source| declare_utf8(source.expose_text()));
    text.unwrap_or_else(|_| String::from_utf8_lossy(reply).into_owned()).replace('\0', "")
}

fn declare_utf8(xml: &str) -> String {
    match xml.strip_prefix("<?xml ").and_then(|rest| rest.split_once("?>")) {
        Some((declaration, rest))
            if declaration.contains("encoding") && !declaration.to_uppercase().contains("UTF-8") =>
        {
            format!(r#"<?xml version="1.0" encoding="UTF-8"?>{rest}"#)
        }
        _ => xml.to_owned(),
    }
}
