//! The reader's shortcuts for plain tags change nothing but its speed.

use std::fmt::Debug;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use regex_lite::Regex;
use tnt_bindings::__private::{TypeVisitor, WithSerde, WithYaserde};
use tnt_bindings::services::{AnyMessage, Api};
use tnt_bindings::strategy::any_value;
use tnt_bindings::{Element, Source};

use crate::edit::REQUEST;

const DOCUMENTS_PER_MESSAGE: usize = 8;
/// Reading every variant of a large document would take minutes.
const VARIANTS_PER_DOCUMENT: usize = 40;

/// Generated documents for each message of a service.
struct Documents(Vec<String>, TestRunner);

impl TypeVisitor for Documents {
    fn visit<T: Element + Debug + PartialEq + WithSerde + WithYaserde>(&mut self) {
        for _ in (0..DOCUMENTS_PER_MESSAGE).filter(|_| T::type_shape().message.is_some()) {
            self.0.push(any_value::<T>().new_tree(&mut self.1).unwrap().current().to_xml_pretty().unwrap());
        }
    }
}

/// The message and what was said of it, without the columns, which spaces move.
fn outcome(xml: &str) -> (Option<AnyMessage>, Vec<String>) {
    let (message, findings) = match AnyMessage::read(&Source::new(xml.as_bytes()).unwrap()) {
        Ok((message, warnings)) => (Some(message), warnings),
        Err(errors) => (None, errors.to_vec()),
    };
    (message, findings.iter().map(|finding| format!("{}: {}", finding.path, finding.message)).collect())
}

/// The document with line `index` removed, doubled, moved, emptied, spoilt or followed by something unknown.
fn variants(lines: &[&str], index: usize) -> Vec<String> {
    let (line, next) = (lines[index], lines[index + 1]);
    let mut changes = vec![next.to_owned(), [line, line, next].concat(), [next, line].concat()];
    changes.extend(["", "<NEW>1</NEW>", "stray"].map(|extra| [line, extra, next].concat()));
    if let Some((start, end)) = line.find('>').zip(line.find("</")).filter(|(start, end)| start < end) {
        changes.extend(["", "1,5", "x"].map(|text| [&line[..=start], text, &line[end..], next].concat()));
        changes.push([&line[..start], r#" new="a""#, &line[start..], next].concat());
    }
    let (before, after) = (lines[..index].concat(), lines[index + 2..].concat());
    changes.iter().map(|change| format!("{before}{change}{after}")).collect()
}

/// Compares some variants with the same text with a space in every tag, which no shortcut takes. Returns how many
/// could be read.
fn compare(document: &str, wanted: usize) -> usize {
    let tag = Regex::new(r"(</?[A-Za-z][^<>]*[^/<>]|</?[A-Za-z])>").unwrap();
    // Generated text seldom is as plain as the attributes that the shortcut takes.
    let document = Regex::new(r#" (format|units|currency)="[^"]*""#).unwrap().replace_all(document, r#" $1="ABC""#);
    // Tags inside `error_srcText` are its text, so a space in them is a real change.
    let lines = document.lines().skip_while(|line| line.starts_with("<?") || line.starts_with("<!"));
    let lines: Vec<&str> = lines.filter(|line| !line.contains("error_srcText")).collect();
    let spaced: Vec<String> = lines.iter().map(|line| tag.replace_all(line, "$1 >").into_owned()).collect();
    let spaced: Vec<&str> = spaced.iter().map(String::as_str).collect();
    let mut read = 0;
    for index in (0..lines.len() - 1).step_by(lines.len() * 10 / wanted + 1) {
        for (variant, spaced) in variants(&lines, index).iter().zip(variants(&spaced, index)) {
            let quick = outcome(variant);
            assert_eq!(quick, outcome(&spaced), "{variant}");
            read += usize::from(quick.0.is_some());
        }
    }
    read
}

#[test]
fn a_space_in_every_tag_changes_nothing_in_the_sample() {
    assert!(compare(REQUEST, usize::MAX) > REQUEST.lines().count());
}

#[test]
fn a_space_in_every_tag_changes_nothing_in_generated_documents() {
    for api in Api::ALL {
        let mut documents = Documents(Vec::new(), TestRunner::deterministic());
        api.visit_types(&mut documents);
        let read: usize = documents.0.iter().map(|document| compare(document, VARIANTS_PER_DOCUMENT)).sum();
        assert!(read > 2 * documents.0.len(), "only {read} variants of {api:?} could be read");
    }
}
