//! XML paths.

use std::borrow::Cow;
use std::fmt;

/// A place in a message. It displays like an XPath:
/// `/ESHIPPER/CONSIGNMENTBATCH/CONSIGNMENT[2]/DETAILS/ITEMS`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Path(Vec<Step>);

/// One element or attribute on a [`Path`].
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Step {
    name: Cow<'static, str>,
    index: Option<usize>,
    is_attribute: bool,
}

/// One part of a field's name in Rust and JSON. See [`Finding::field_segments`](crate::Finding::field_segments).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(untagged))]
pub enum Segment<'a> {
    /// The name of a field.
    Name(&'a str),
    /// A position in a list, counting from 0.
    Index(usize),
}

/// Splits a name such as `batch.consignments[0].reference`.
pub(crate) fn segments(field: &str) -> Vec<Segment<'_>> {
    let mut segments = Vec::new();
    for part in field.split('.').filter(|part| !part.is_empty()) {
        let listed = part.strip_suffix(']').and_then(|part| part.rsplit_once('['));
        match listed.and_then(|(name, index)| Some((name, index.parse().ok()?))) {
            Some((name, index)) => segments.extend([Segment::Name(name), Segment::Index(index)]),
            None => segments.push(Segment::Name(part)),
        }
    }
    segments
}

impl Path {
    pub(crate) fn new(steps: Vec<Step>) -> Self {
        Self(steps)
    }

    /// The steps from the root. There are none when a finding is about the whole input.
    pub fn steps(&self) -> &[Step] {
        &self.0
    }

    pub(crate) fn child(mut self, step: Step) -> Self {
        self.0.push(step);
        self
    }

    /// Appends names such as `A/B` or `A/@b`.
    pub(crate) fn join(self, names: &'static str) -> Self {
        names.split('/').filter(|name| !name.is_empty()).fold(self, |path, name| {
            path.child(name.strip_prefix('@').map_or(Step::element(name, None), Step::attribute))
        })
    }

    /// This path's steps, then those of each of its ancestors.
    pub(crate) fn ancestry(&self) -> impl Iterator<Item = &[Step]> {
        (1..=self.0.len()).rev().map(|length| &self.0[..length])
    }
}

impl Step {
    pub(crate) fn element(name: impl Into<Cow<'static, str>>, index: Option<usize>) -> Self {
        Self { name: name.into(), index, is_attribute: false }
    }

    pub(crate) fn attribute(name: impl Into<Cow<'static, str>>) -> Self {
        Self { name: name.into(), index: None, is_attribute: true }
    }

    /// The XML name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// For an element that may repeat, which one it is, counting from 1.
    pub fn index(&self) -> Option<usize> {
        self.index
    }

    /// Whether this names an attribute.
    pub fn is_attribute(&self) -> bool {
        self.is_attribute
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str("/");
        }
        for step in &self.0 {
            write!(f, "/{}{}", if step.is_attribute { "@" } else { "" }, step.name.escape_debug())?;
            if let Some(index) = step.index {
                write!(f, "[{index}]")?;
            }
        }
        Ok(())
    }
}
