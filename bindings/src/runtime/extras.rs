//! The parts of a reply that the schema does not describe.

/// What a reply held beyond its typed fields. It is written back where it was found.
///
/// Unknown elements and attributes end up here, and so does a known element whose value could not
/// be read; its typed field is then `None`. It derefs to a slice of [`Extra`]s.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Extras(pub(crate) Vec<Extra>);

/// One piece of untyped XML.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Extra {
    pub(crate) anchor: Anchor,
    pub(crate) markup: Markup,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Anchor {
    Start,
    /// After the known elements with this name.
    After(String),
    /// Inside the known element with this name and position, which otherwise holds plain text.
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
        /// The rest of it.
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
