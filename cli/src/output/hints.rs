//! Adds commands and flags to the libraries' messages, which never name any.

use tnt_bindings::Finding;

/// Each phrase that a library uses, with the matching command.
const COMMANDS: [(&str, &str); 3] = [
    ("town lookup", "`tnt towns`"),
    ("validation", "`tnt check`"),
    ("in the policy", "--max-weight, --max-length, --max-height or --max-width"),
];

/// Adds the matching command to a remedy that mentions one of those phrases.
pub fn with_command(remedy: &str) -> String {
    match COMMANDS.iter().find(|(words, _)| remedy.contains(words)) {
        Some((words, command)) => remedy.replacen(words, &format!("{words} ({command})"), 1),
        None => remedy.to_owned(),
    }
}

/// A hint for a finding about a request file. It may name a flag, because every command has the same validation flags.
pub fn for_finding(finding: &Finding) -> Option<&'static str> {
    let root = finding.path.steps().first()?.name();
    match finding.rule {
        "non-ascii" if finding.suggestion.is_some() && ["ESHIPPER", "labelRequest", "priceRequest"].contains(&root) => {
            Some("--transliterate sends it in ASCII")
        }
        _ if finding.message.contains("town lookup") => Some("`tnt towns` runs the town lookup"),
        _ => None,
    }
}
