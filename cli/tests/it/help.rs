//! Messages name only flags and commands that exist, and the libraries' name none.

use std::path::{Path, PathBuf};

use crate::{Desk, NOW};

fn files(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The lines beneath a folder of the workspace.
fn lines(folder: &str) -> Vec<String> {
    let files = files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder));
    let texts = files.iter().map(|file| std::fs::read_to_string(file).unwrap());
    texts.flat_map(|text| text.lines().map(|line| line.trim().to_owned()).collect::<Vec<_>>()).collect()
}

fn flags(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|sign: char| !sign.is_ascii_lowercase() && sign != '-');
    words.filter(|word| word.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic)))
}

fn commands(text: &str) -> impl Iterator<Item = &str> {
    text.split("`tnt ").skip(1).filter_map(|rest| rest.split('`').next())
}

#[test]
fn no_library_message_names_a_flag_or_a_command() {
    for line in
        ["bindings/src", "transport/src", "transport/stores/src", "paperwork/src", "schemas"].map(lines).concat()
    {
        let is_comment = ["//", "#", "<!--"].iter().any(|start| line.starts_with(start));
        assert!(is_comment || flags(&line).chain(commands(&line)).next().is_none(), "{line}");
    }
}

#[test]
fn each_flag_and_command_that_a_message_names_is_accepted() {
    let desk = Desk::new();
    let help = |command: &str| desk.run(&format!("{command} --help")).expect(0, &["Usage"]).out;
    let listed = help("");
    let names = listed.lines().filter(|line| line.starts_with("  ")).filter_map(|line| line.split_whitespace().next());
    let names = names.filter(|name| !name.starts_with('-') && *name != "help");
    let all = names.filter(|name| desk.run(&format!("{name} --help")).status == Some(0)).map(help);
    let all: String = all.chain(["journal list", "journal resolve", "journal prune"].map(help)).collect();
    let mut tried = 0;
    for line in lines("cli/src") {
        for flag in flags(&line) {
            assert!(flags(&all).any(|known| known == flag), "no command has {flag}: {line}");
        }
        for command in commands(&line) {
            let is_name = |word: &&str| word.bytes().all(|byte| byte.is_ascii_lowercase());
            let length = if command.starts_with("journal") { 2 } else { 1 };
            let own = help(&command.split(' ').take(length).take_while(is_name).collect::<Vec<_>>().join(" "));
            assert!(flags(command).all(|flag| flags(&own).any(|known| known == flag)), "{command}");
            if command.starts_with("sample ") {
                assert!(desk.run(command.split(" >").next().unwrap()).expect(0, &[]).out.lines().count() > 3);
            }
            tried += 1;
        }
    }
    assert!(tried > 20, "only {tried} commands were found");
}

#[test]
fn the_advice_to_transliterate_is_given_only_where_it_works() {
    let desk = Desk::with_request(&[("Basel", "Zürich")]);
    for command in ["check", "ship --sandbox"] {
        desk.run(&format!("{command} request.xml --now {NOW}")).expect(0, &["--transliterate"]);
        desk.run(&format!("{command} request.xml --now {NOW} --transliterate"))
            .expect(0, &["converted 1", r#"CITY: "Zürich" became "Zurich""#]);
    }
    assert!(!desk.run("towns DE --town Köln --sandbox").expect(0, &["Koln"]).err.contains("--transliterate"));
}
