//! A struct's untyped content that is still to be written.

use std::collections::BTreeMap;

use crate::runtime::extras::{Anchor, Markup};
use crate::runtime::model::Record;

/// A borrowed [`Anchor`].
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum AnchorRef<'a> {
    Start,
    After(&'a str),
    Inside(&'a str, usize),
}

/// The remaining pieces, by anchor. Each piece keeps its original index, so that the order can be restored.
pub(super) struct UnwrittenExtras<'a>(BTreeMap<AnchorRef<'a>, Vec<(usize, &'a Markup)>>);

type Pieces<'a> = std::vec::IntoIter<&'a Markup>;

impl<'a> UnwrittenExtras<'a> {
    #[inline]
    pub(super) fn of(record: &'a dyn Record) -> Self {
        let mut pending = Self(BTreeMap::new());
        for (position, extra) in record.extras().into_iter().flat_map(|extras| extras.iter().enumerate()) {
            let anchor = match &extra.anchor {
                Anchor::Start => AnchorRef::Start,
                Anchor::After(name) => AnchorRef::After(name),
                Anchor::Inside(name, item) => AnchorRef::Inside(name, *item),
            };
            pending.0.entry(anchor).or_default().push((position, &extra.markup));
        }
        pending
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn has_element(&self, wanted: &str) -> bool {
        self.0.values().flatten().any(|(_, markup)| matches!(markup, Markup::Element { name, .. } if name == wanted))
    }

    pub(super) fn take(&mut self, anchor: AnchorRef<'a>) -> Pieces<'a> {
        in_order(self.0.remove(&anchor).unwrap_or_default())
    }

    pub(super) fn into_rest(self) -> Pieces<'a> {
        in_order(self.0.into_values().flatten().collect())
    }
}

fn in_order(mut pieces: Vec<(usize, &Markup)>) -> Pieces<'_> {
    pieces.sort_by_key(|&(position, _)| position);
    pieces.into_iter().map(|(_, markup)| markup).collect::<Vec<_>>().into_iter()
}
