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
pub fn for_finding(finding: &Finding) -> Option<String> {
    let root = finding.path.steps().first().map(|step| step.name());
    let can_convert = matches!(root, Some("ESHIPPER" | "labelRequest" | "priceRequest"));
    Some(match finding.rule {
        "encoding" => "--encoding names the file's encoding".to_owned(),
        "non-ascii" if finding.suggestion.is_some() && can_convert => "--transliterate sends it in ASCII".to_owned(),
        rule if finding.is_safeguard => format!("--allow {rule} waives this check"),
        _ if finding.message.contains("town lookup") => "`tnt towns` runs the town lookup".to_owned(),
        _ => return None,
    })
}
