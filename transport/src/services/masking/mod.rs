//! Keeps secrets out of text that is shown or stored.

use tnt_bindings::mask_passwords;

pub(crate) fn without_secrets(text: &str, secrets: &[&str]) -> String {
    let secrets = secrets.iter().map(|secret| secret.trim()).filter(|secret| !secret.is_empty());
    secrets.fold(mask_passwords(text), |text, secret| text.replace(secret, "***")).replace(char::is_control, " ")
}
