//! A valid request, and a short way to break it.

use tnt_bindings::prelude::*;
use tnt_bindings::{Finding, Source};

pub const REQUEST: &str = include_str!("request.xml");
pub const NOW: DateTime = date(2027, 3, 1).at(8, 0, 0, 0);

pub fn request() -> Request {
    Request::from_xml_strict(REQUEST).unwrap()
}

/// Applies edits separated by `|`: `A/B=text` sets or adds an element, `!A/B` removes one, and
/// `+A=<raw/>` appends to one. A path's first name may be at any depth.
pub fn edited(edits: &str) -> String {
    edit(REQUEST, edits)
}

/// As [`edited`], for any XML.
pub fn edit(xml: &str, edits: &str) -> String {
    edits.split('|').filter(|edit| !edit.is_empty()).fold(xml.to_owned(), |xml, edit| apply(&xml, edit))
}

fn apply(xml: &str, edit: &str) -> String {
    let document = roxmltree::Document::parse(xml).unwrap();
    let (path, text) = edit.trim_start_matches(['!', '+']).split_once('=').unwrap_or((&edit[1..], ""));
    let find = |path: &str| {
        let mut names = path.split('/');
        let first = names.next().and_then(|name| document.descendants().find(|node| node.has_tag_name(name)));
        names.try_fold(first?, |node, name| node.children().find(|child| child.has_tag_name(name)))
    };
    let end_of = |path: &str| xml[..find(path).expect(path).range().end].rfind("</").unwrap();
    let (parent, name) = path.rsplit_once('/').unwrap_or(("", path));
    let element = format!("<{name}>{text}</{name}>");
    let (range, replacement) = match (&edit[..1], find(path)) {
        ("+", _) => (end_of(path)..end_of(path), text),
        ("!", node) => (node.expect(path).range(), ""),
        (_, Some(node)) => (node.range(), element.as_str()),
        (_, None) => (end_of(parent)..end_of(parent), element.as_str()),
    };
    format!("{}{replacement}{}", &xml[..range.start], &xml[range.end..])
}

/// The text of the first element with this name, tags included.
pub fn element(name: &str) -> &'static str {
    let start = REQUEST.find(&format!("<{name}>")).unwrap();
    &REQUEST[start..start + REQUEST[start..].find(&format!("</{name}>")).unwrap() + name.len() + 3]
}

/// Every finding about an input, from reading and from validation.
pub fn findings(input: impl AsRef<[u8]>, policy: &Policy) -> Vec<Finding> {
    let verdict = Source::new(input.as_ref()).and_then(|source| source.read::<Request>()?.validate(policy));
    verdict.map_or_else(|findings| findings.to_vec(), |valid| valid.warnings().to_vec())
}

/// The findings after some edits. Added elements go last, so their order is waived.
pub fn findings_after(edits: &str) -> Vec<Finding> {
    findings(edited(edits), &Policy::at(NOW).allow_rule("element-order"))
}

pub fn rules(findings: &[Finding]) -> Vec<&'static str> {
    findings.iter().map(|finding| finding.rule).collect()
}
