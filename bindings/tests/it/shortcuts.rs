//! The reader's shortcuts for plain tags change nothing but its speed.

use tnt_bindings::Source;
use tnt_bindings::services::AnyMessage;

use crate::edit::REQUEST;

const RESULT: &str = "<document>
<PRICE>
<RATEID>a</RATEID>
<SERVICE>15N</SERVICE>
<RATE>12.50</RATE>
</PRICE>
<ERROR>
<CODE>601</CODE>
<DESCRIPTION>First</DESCRIPTION>
<SOURCE>a</SOURCE>
</ERROR>
<ERROR>
<CODE>602</CODE>
<DESCRIPTION>Second</DESCRIPTION>
</ERROR>
</document>";

/// The message and what was said of it, without the columns, which spaces move.
fn outcome(xml: &str) -> (Option<AnyMessage>, Vec<String>) {
    let (message, findings) = match AnyMessage::read(&Source::new(xml.as_bytes()).unwrap()) {
        Ok((message, warnings)) => (Some(message), warnings),
        Err(errors) => (None, errors.to_vec()),
    };
    (message, findings.iter().map(|finding| format!("{}: {}", finding.path, finding.message)).collect())
}

/// The document with one line removed, doubled, moved, emptied, spoilt or followed by something unknown.
fn variants(document: &str) -> Vec<String> {
    let lines: Vec<&str> =
        document.lines().skip_while(|line| line.starts_with("<?") || line.starts_with("<!")).collect();
    let mut variants = vec![lines.concat()];
    for (index, pair) in lines.windows(2).enumerate() {
        let (line, next) = (pair[0], pair[1]);
        let mut changes = vec![next.to_owned(), [line, line, next].concat(), [next, line].concat()];
        changes.extend(["<NEW>1</NEW>", "stray"].map(|extra| [line, extra, next].concat()));
        if let Some((start, end)) = line.find('>').zip(line.find("</")).filter(|(start, end)| start < end) {
            changes.extend(["", "1,5", "x"].map(|text| [&line[..=start], text, &line[end..], next].concat()));
        }
        let (before, after) = (lines[..index].concat(), lines[index + 2..].concat());
        variants.extend(changes.iter().map(|change| format!("{before}{change}{after}")));
    }
    variants
}

#[test]
fn a_space_in_every_tag_changes_nothing() {
    for document in [REQUEST, RESULT] {
        let mut read = 0;
        for variant in variants(document) {
            let plain = outcome(&variant);
            assert_eq!(plain, outcome(&variant.replace('>', " >")), "{variant}");
            read += usize::from(plain.0.is_some());
        }
        assert!(read > document.lines().count(), "only {read} variants could be read");
    }
}
