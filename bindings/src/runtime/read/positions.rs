//! Finds where paths are in the text. Validation sees only the value, so the text is read a second time to locate its
//! findings.

use std::collections::HashMap;

use crate::runtime::model::{Place, Trail};
use crate::runtime::path::{Path, Step};

/// The offsets of the wanted paths. Their ancestors are included, because a path may be absent from the text.
pub(crate) struct Positions(HashMap<Vec<Step>, Option<usize>>);

impl Positions {
    pub(crate) fn wanting<'a>(paths: impl Iterator<Item = &'a Path>) -> Self {
        let mut wanted = HashMap::new();
        for steps in paths.flat_map(Path::ancestry) {
            if !wanted.contains_key(steps) {
                wanted.insert(steps.to_vec(), None);
            }
        }
        Self(wanted)
    }

    pub(crate) fn note(&mut self, trail: &Trail, offset: usize) {
        if trail.field().is_some_and(|field| matches!(field.place, Place::Group | Place::Text)) {
            return;
        }
        if let Some(position) = self.0.get_mut(trail.path().steps()) {
            *position = Some(offset);
        }
    }

    /// The offset of `path`, or of its nearest ancestor that is in the text.
    pub(crate) fn nearest(&self, path: &Path) -> Option<usize> {
        path.ancestry().find_map(|steps| *self.0.get(steps)?)
    }
}
