//! The content model of the XSDs, as one plain tree for each message.
//!
//! `load` builds the model, `normalise` and `errata` change it, and `constraints` reads it. Every reference is
//! resolved, so the model does not show whether the XSD used named types, named groups or includes.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Debug, Clone, Default)]
pub struct Model {
    /// The root elements, sorted by name.
    pub messages: Vec<Element>,
    /// The name of the file that declares each root element.
    pub files: BTreeMap<String, String>,
    pub notices: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Element {
    pub name: String,
    pub occurs: Occurs,
    /// Sorted by name.
    pub attributes: Vec<Attribute>,
    /// Simple content, or the text of mixed content.
    pub text: Option<Simple>,
    pub children: Vec<Particle>,
    pub is_complex: bool,
    /// Whether the children may come in any order (`xs:all`).
    pub any_order: bool,
    pub default: Option<String>,
    pub nillable: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Attribute {
    pub name: String,
    pub is_required: bool,
    pub value: Simple,
    pub default: Option<String>,
}

/// XSD's term for an item of a content model.
#[derive(Debug, Clone, PartialEq)]
pub enum Particle {
    Element(Element),
    Group(Group),
}

/// An `xs:sequence` or an `xs:choice`. The items of a choice are called its arms.
#[derive(Debug, Clone, PartialEq)]
pub struct Group {
    pub is_choice: bool,
    pub occurs: Occurs,
    pub items: Vec<Particle>,
}

/// `minOccurs` and `maxOccurs`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Occurs {
    pub min: usize,
    /// `None` is unbounded.
    pub max: Option<usize>,
}

/// A simple type: a base type and its restrictions.
#[derive(Debug, Clone, PartialEq)]
pub struct Simple {
    pub base: Base,
    /// Each facet, as the name of its validation rule and its value. There can be several patterns, one from each step
    /// of a derivation, and all of them apply.
    pub facets: Vec<(&'static str, String)>,
    pub enumeration: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Base {
    Text,
    Binary,
    Boolean,
    Integer,
    Decimal,
    Date,
    Time,
    DateTime,
}

impl Model {
    /// Removes the messages of the files for which `is_replaced` is true, and adds the messages of `newer`.
    pub fn replace(&mut self, newer: Self, is_replaced: impl Fn(&str) -> bool) {
        self.files.retain(|_, file| !is_replaced(file));
        self.messages.retain(|message| self.files.contains_key(&message.name));
        self.notices.retain(|notice| !notice.split_once(':').is_some_and(|(file, _)| is_replaced(file)));
        self.messages.extend(newer.messages);
        self.messages.sort_by(|a, b| a.name.cmp(&b.name));
        self.files.extend(newer.files);
        self.notices.extend(newer.notices);
    }

    pub fn without_roots(mut self, is_unwanted: impl Fn(&str) -> bool) -> Self {
        self.files.retain(|root, _| !is_unwanted(root));
        self.messages.retain(|message| !is_unwanted(&message.name));
        self
    }
}

impl Element {
    /// Whether both elements have the same tag and the same content. Ignores their own `occurs` and `nillable`.
    pub fn has_same_content(&self, other: &Self) -> bool {
        self.name == other.name && *self == Self { occurs: self.occurs, nillable: self.nillable, ..other.clone() }
    }
}

impl Simple {
    pub fn of(base: Base) -> Self {
        Self { base, facets: Vec::new(), enumeration: Vec::new() }
    }

    /// Adds a facet. It replaces an inherited facet of the same kind, except that patterns accumulate.
    pub fn restrict(&mut self, rule: &'static str, value: String) {
        self.facets.retain(|(existing, _)| *existing != rule || rule == "pattern");
        self.facets.push((rule, value));
        self.facets.sort();
    }
}

impl Occurs {
    pub const ONCE: Self = Self { min: 1, max: Some(1) };

    pub fn repeats(self) -> bool {
        self.max != Some(1)
    }
}

impl fmt::Display for Occurs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.min, self.max.map_or("*".to_owned(), |max| max.to_string()))
    }
}

impl Particle {
    pub fn occurs(&self) -> Occurs {
        match self {
            Self::Element(element) => element.occurs,
            Self::Group(group) => group.occurs,
        }
    }

    pub fn occurs_mut(&mut self) -> &mut Occurs {
        match self {
            Self::Element(element) => &mut element.occurs,
            Self::Group(group) => &mut group.occurs,
        }
    }

    /// The name of this element, or of the first element in this group.
    pub fn first_name(&self) -> &str {
        match self {
            Self::Element(element) => &element.name,
            Self::Group(group) => group.items.first().map_or("", Self::first_name),
        }
    }

    /// Whether this particle is an element called `name`, or a group that contains one. It searches nested groups, but
    /// not the children of an element.
    pub fn has(&self, name: &str) -> bool {
        match self {
            Self::Element(element) => element.name == name,
            Self::Group(group) => group.items.iter().any(|item| item.has(name)),
        }
    }

    pub fn may_be_absent(&self) -> bool {
        self.occurs().min == 0 || matches!(self, Self::Group(group) if group.may_be_empty())
    }
}

impl Group {
    pub fn may_be_empty(&self) -> bool {
        let mut items = self.items.iter();
        if self.is_choice { items.any(Particle::may_be_absent) } else { items.all(Particle::may_be_absent) }
    }
}
