//! The commands and flags that help with a library's message, which names none.

use tnt_bindings::Finding;

/// The library's words for something, and the command that does it.
const COMMANDS: [(&str, &str); 2] = [("town lookup", "`tnt towns`"), ("validation", "`tnt check`")];

/// A remedy, with the command for whatever it names.
pub fn with_command(remedy: &str) -> String {
    match COMMANDS.iter().find(|(words, _)| remedy.contains(words)) {
        Some((words, command)) => remedy.replacen(words, &format!("{words} ({command})"), 1),
        None => remedy.to_owned(),
    }
}

/// For the findings about a request file, which every command validates with the same flags.
pub fn for_finding(finding: &Finding) -> Option<&'static str> {
    let root = finding.path.steps().first()?.name();
    match finding.rule {
        "non-ascii" if finding.suggestion.is_some() && ["ESHIPPER", "labelRequest", "priceRequest"].contains(&root) => {
            Some("--transliterate sends it in ASCII")
        }
        _ if finding.message.contains("town lookup") => Some("`tnt towns` is that lookup"),
        _ => None,
    }
}
