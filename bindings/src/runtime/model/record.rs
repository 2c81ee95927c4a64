//! Access to a value's fields by index.

use std::any::Any;

use super::{Content, PlainRun, Shape};
use crate::runtime::extras::Extras;
use crate::runtime::syntax::printer::Printer;
use crate::runtime::value::Value;

/// A struct, or an enum that stands for a choice.
pub trait Record: Any {
    fn shape(&self) -> &'static Shape;
    /// `None` for the arms that a choice does not hold.
    fn slot(&self, index: usize) -> Option<&dyn Slot>;
    /// Switches a choice to this arm.
    fn slot_mut(&mut self, index: usize) -> Option<&mut dyn Slot>;
    /// A shortcut with no dynamic call: writes the fields from index `from` for as long as each is
    /// one plain value, and returns the index of the first that is not.
    fn print_plain(&self, from: usize, _: &mut Printer) -> usize {
        from
    }
    /// Its counterpart: reads the fields from index `from` for as long as `run` goes on.
    fn read_plain(&mut self, _from: usize, _run: &mut PlainRun<'_, '_>) {}
    fn extras(&self) -> Option<&Extras> {
        None
    }
    fn extras_mut(&mut self) -> Option<&mut Extras> {
        None
    }
}

/// Anything that a field can hold.
pub trait Node: Sized + 'static {
    /// Agrees with [`content`](Self::content), and is known at compile time.
    const IS_RECORD: bool = false;
    fn content() -> Content;
    /// What a reader starts from. A blank that was never filled in does not reach the caller.
    fn blank() -> Self;
    fn view(&self) -> View<'_>;
    fn view_mut(&mut self) -> ViewMut<'_>;
}

#[derive(Clone, Copy)]
pub enum View<'a> {
    Value(&'a dyn Value),
    Record(&'a dyn Record),
}

pub enum ViewMut<'a> {
    Value(&'a mut dyn Value),
    Record(&'a mut dyn Record),
}

impl<'a> View<'a> {
    #[inline(always)]
    pub fn value(self) -> Option<&'a dyn Value> {
        match self {
            Self::Value(value) => Some(value),
            Self::Record(_) => None,
        }
    }
}

impl<'a> ViewMut<'a> {
    pub fn record(self) -> Option<&'a mut dyn Record> {
        match self {
            Self::Record(record) => Some(record),
            Self::Value(_) => None,
        }
    }
}

/// A field of type `T`, `Option<T>` or `Vec<T>`.
pub trait Slot {
    fn count(&self) -> usize;
    fn item(&self, index: usize) -> Option<View<'_>>;
    fn item_mut(&mut self, index: usize) -> Option<ViewMut<'_>>;
    /// Makes room for one more item.
    fn add(&mut self) -> ViewMut<'_>;
    fn remove_last(&mut self);
    fn last_item(&mut self) -> Option<ViewMut<'_>> {
        self.item_mut(self.count().checked_sub(1)?)
    }
}

impl dyn Slot + '_ {
    pub fn items(&self) -> impl Iterator<Item = View<'_>> {
        (0..self.count()).filter_map(|index| self.item(index))
    }
}

pub trait EmptySlot {
    const HOLDS_RECORD: bool;
    fn empty() -> Self;
}

impl<T: Node> EmptySlot for T {
    const HOLDS_RECORD: bool = T::IS_RECORD;
    fn empty() -> Self {
        T::blank()
    }
}

impl<T: Node> Slot for T {
    fn count(&self) -> usize {
        1
    }
    fn item(&self, _: usize) -> Option<View<'_>> {
        Some(self.view())
    }
    fn item_mut(&mut self, _: usize) -> Option<ViewMut<'_>> {
        Some(self.view_mut())
    }
    fn add(&mut self) -> ViewMut<'_> {
        self.view_mut()
    }
    fn remove_last(&mut self) {}
}

impl<T: Node> EmptySlot for Option<T> {
    const HOLDS_RECORD: bool = T::IS_RECORD;
    fn empty() -> Self {
        None
    }
}

impl<T: Node> Slot for Option<T> {
    fn count(&self) -> usize {
        usize::from(self.is_some())
    }
    fn item(&self, _: usize) -> Option<View<'_>> {
        self.as_ref().map(T::view)
    }
    fn item_mut(&mut self, _: usize) -> Option<ViewMut<'_>> {
        self.as_mut().map(T::view_mut)
    }
    fn add(&mut self) -> ViewMut<'_> {
        self.insert(T::blank()).view_mut()
    }
    fn remove_last(&mut self) {
        *self = None;
    }
}

impl<T: Node> EmptySlot for Vec<T> {
    const HOLDS_RECORD: bool = T::IS_RECORD;
    fn empty() -> Self {
        Vec::new()
    }
}

impl<T: Node> Slot for Vec<T> {
    fn count(&self) -> usize {
        self.len()
    }
    fn item(&self, index: usize) -> Option<View<'_>> {
        self.get(index).map(T::view)
    }
    fn item_mut(&mut self, index: usize) -> Option<ViewMut<'_>> {
        self.get_mut(index).map(T::view_mut)
    }
    fn add(&mut self) -> ViewMut<'_> {
        // Most lists hold one item, and `Vec` would start with room for four.
        if self.is_empty() {
            self.reserve_exact(1);
        }
        self.push_mut(T::blank()).view_mut()
    }
    fn remove_last(&mut self) {
        self.pop();
    }
}
