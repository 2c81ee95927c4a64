//! The parts of a reply that the schema does not describe.

/// The content of a reply that its typed fields cannot store. It is written back where it was found.
///
/// Unknown elements and attributes are kept here. So is a known element whose value could not be read; its typed
/// field is then `None`. `Extras` derefs to a slice of [`Extra`]s.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Extras(pub(crate) Vec<Extra>);

/// One piece of untyped XML.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Extra {
    pub(crate) anchor: Anchor,
    pub(crate) markup: Markup,
}

/// Where an [`Extra`] was found, relative to the known children of its parent.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Anchor {
    /// Before all known children.
    Start,
    /// After the known elements with this name.
    After(String),
    /// Inside the known element with this name and position, which should contain only text.
    Inside(String, usize),
}

/// Untyped XML.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Markup {
    /// An element.
    Element {
        /// Its tag.
        name: String,
        /// Its attributes, then its children and text.
        content: Vec<Markup>,
    },
    /// An attribute.
    Attribute {
        /// Its name.
        name: String,
        /// Its value.
        value: String,
    },
    /// Text.
    Text(String),
    /// A processing instruction before the root element.
    Instruction {
        /// Its target, such as `xml-stylesheet`.
        target: String,
        /// The text after the target.
        data: String,
    },
}

impl Extra {
    /// The XML itself.
    pub fn markup(&self) -> &Markup {
        &self.markup
    }
}

impl Extras {
    pub(crate) fn push(&mut self, anchor: Anchor, markup: Markup) {
        self.0.push(Extra { anchor, markup });
    }

    /// The text of the first unknown child element with this name.
    pub fn text(&self, element: &str) -> Option<&str> {
        let content = self.0.iter().find_map(|extra| match &extra.markup {
            Markup::Element { name, content } if name == element => Some(content),
            _ => None,
        })?;
        content.iter().find_map(|markup| match markup {
            Markup::Text(text) => Some(text.as_str()),
            _ => None,
        })
    }
}

impl std::ops::Deref for Extras {
    type Target = [Extra];

    fn deref(&self) -> &[Extra] {
        &self.0
    }
}
