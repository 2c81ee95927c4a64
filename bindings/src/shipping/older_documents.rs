//! Converts print documents that have an older structure.

use std::borrow::Cow;

use super::{PrintDocument, PrintedConsignment};
use crate::runtime::extras::{Anchor, Extras, Markup};
use crate::runtime::finding::Findings;
use crate::runtime::source::Element;

impl PrintDocument {
    /// Returns this document with all of its consignments in [`consignments`](Self::consignments).
    ///
    /// Labels from about 2014 have a top-level PACKAGE for each package line, with HEADER and CONSIGNMENT inside it.
    /// They are read as untyped XML, and this method converts them. It also converts untyped elements in JSON that was
    /// stored before the schema described those elements.
    pub fn in_current_shape(&self) -> Result<Cow<'_, Self>, Findings> {
        let has_untyped = |extras: &Extras| extras.iter().any(|extra| matches!(extra.markup(), Markup::Element { .. }));
        if !has_untyped(&self.extras) && !self.consignments.iter().any(|item| has_untyped(&item.extras)) {
            return Ok(Cow::Borrowed(self));
        }
        let mut turned = Self::default();
        let mut document = self.clone();
        document.extras.0.retain(|extra| match turned_inside_out(extra.markup()) {
            Some(consignment) => {
                turned.extras.push(Anchor::Start, consignment);
                false
            }
            None => true,
        });
        document = Self::from_xml(document.to_xml()?)?;
        for line in Self::from_xml(turned.to_xml()?)?.consignments {
            add_line(&mut document.consignments, line);
        }
        Ok(Cow::Owned(document))
    }
}

/// Turns a PACKAGE that contains its CONSIGNMENT into a CONSIGNMENT that contains the PACKAGE.
fn turned_inside_out(markup: &Markup) -> Option<Markup> {
    let mut package = content_of(markup, "PACKAGE")?.to_vec();
    let inner = package.remove(package.iter().position(|child| content_of(child, "CONSIGNMENT").is_some())?);
    let mut content = content_of(&inner, "CONSIGNMENT")?.to_vec();
    content.extend(package.extract_if(.., |child| content_of(child, "HEADER").is_some()));
    content.push(Markup::Element { name: "PACKAGE".to_owned(), content: package });
    Some(Markup::Element { name: "CONSIGNMENT".to_owned(), content })
}

fn content_of<'a>(markup: &'a Markup, tag: &str) -> Option<&'a [Markup]> {
    match markup {
        Markup::Element { name, content } if name == tag => Some(content),
        _ => None,
    }
}

/// The package lines of one consignment are adjacent, so only the last consignment can match.
fn add_line(consignments: &mut Vec<PrintedConsignment>, line: PrintedConsignment) {
    match consignments.last_mut().filter(|last| line.number.is_some() && last.number == line.number) {
        Some(last) => last.packages.extend(line.packages),
        None => consignments.push(line),
    }
}
