//! Runs `xmllint` with the XSD of one request.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

const INSTALL_HINT: &str =
    "xmllint is needed, and cannot be run; install it with `apt-get install libxml2-utils` or `brew install libxml2`";

#[derive(Debug)]
pub(crate) struct Xmllint {
    pub xsd: PathBuf,
    /// The paths that errata add, and that the XSD therefore lacks.
    pub unpublished: Vec<String>,
    /// The paths whose facets are removed by errata.
    pub unrestricted: Vec<String>,
}

/// Whether a complaint is about structure or a value's format. Facets and integer ranges do not count, because
/// validation checks them and arbitrary values ignore them.
pub(crate) fn is_structural(complaint: &str) -> bool {
    let names_a_spelling =
        ["decimal", "integer", "dateTime", "boolean"].iter().any(|name| complaint.contains(&format!("'xs:{name}'")));
    !complaint.contains("[facet '") && (names_a_spelling || !complaint.contains("atomic type"))
}

impl Xmllint {
    /// Whether the XSD itself uses `xs:double` or `xs:float`.
    pub(crate) fn has_floating_point_type(&self) -> Result<bool> {
        let xsd = std::fs::read(&self.xsd).with_context(|| self.xsd.display().to_string())?;
        let xsd = String::from_utf8_lossy(&xsd);
        Ok([":double\"", ":float\""].iter().any(|name| xsd.contains(name)))
    }

    /// The document without the elements that errata add.
    pub(crate) fn as_published(&self, xml: &str) -> Result<String> {
        let document = roxmltree::Document::parse(xml)?;
        let mut published = xml.to_owned();
        for element in document.descendants().filter(roxmltree::Node::is_element).rev() {
            let mut names: Vec<_> =
                element.ancestors().filter(|node| node.is_element()).map(|node| node.tag_name().name()).collect();
            names.reverse();
            if self.unpublished.contains(&names.join("/")) {
                published.replace_range(element.range(), "");
            }
        }
        Ok(published)
    }

    /// Whether a complaint is only about a facet that an erratum removes.
    pub(crate) fn is_erratum(&self, complaint: &str) -> bool {
        let subject = |path: &String| match path.rsplit('/').collect::<Vec<_>>()[..] {
            [last, element, ..] if last.starts_with('@') => format!("Element '{element}', attribute '{}':", &last[1..]),
            ref names => format!("Element '{}':", names[0]),
        };
        !is_structural(complaint) && self.unrestricted.iter().any(|path| complaint.contains(&subject(path)))
    }

    /// The errors that `xmllint` reports for each document.
    pub(crate) fn complaints(&self, documents: &[impl AsRef<[u8]>]) -> Result<Vec<Vec<String>>> {
        let folder = tempfile::tempdir()?;
        let names: Vec<_> = (0..documents.len()).map(|index| format!("{index}.xml")).collect();
        names
            .iter()
            .zip(documents)
            .try_for_each(|(name, document)| std::fs::write(folder.path().join(name), document))?;
        let mut command = Command::new("xmllint");
        command
            .args(["--nonet", "--noout", "--schema"])
            .arg(self.xsd.canonicalize()?)
            .args(&names)
            .current_dir(folder.path());
        let output = command.output().context(INSTALL_HINT)?;
        let report = String::from_utf8_lossy(&output.stderr);
        let verdict = |name: &String| {
            let (prefix, pass) = (format!("{name}:"), format!("{name} validates"));
            let complaints: Vec<_> =
                report.lines().filter(|line| line.starts_with(&prefix)).map(str::to_owned).collect();
            ensure!(
                complaints.is_empty() == report.lines().any(|line| line == pass),
                "xmllint gave no clear verdict on {name}:\n{report}"
            );
            Ok(complaints)
        };
        names.iter().map(verdict).collect()
    }
}
