//! Access to a value's fields by index.

use std::any::Any;

use super::{Content, PlainRun, Shape};
use crate::runtime::extras::Extras;
use crate::runtime::syntax::printer::Printer;
use crate::runtime::value::Value;

/// A struct, or an enum that represents a choice. A field's index is its position in [`Shape::fields`].
pub trait Record: Any {
    fn shape(&self) -> &'static Shape;
    /// The field at `index`. For a choice, it is `None` for every arm except the current one.
    fn slot(&self, index: usize) -> Option<&dyn Slot>;
    /// The field at `index`. A choice first switches to that arm.
    fn slot_mut(&mut self, index: usize) -> Option<&mut dyn Slot>;
    /// The fast path for writing, which makes no dynamic calls. It writes the fields from index `from` as long as
    /// each is a single plain value. Returns the index of the first field that it did not write.
    fn print_plain(&self, from: usize, _: &mut Printer) -> usize {
        from
    }
    /// The fast path for reading. It reads the fields from index `from` until `run` stops. Returns whether it can
    /// go on after the last field. A choice switches to the arm `from`, and reads only that.
    fn read_plain(&mut self, from: usize, run: &mut PlainRun<'_, '_>) -> bool;
    /// The untyped content. Only the structs of replies have it.
    fn extras(&self) -> Option<&Extras> {
        None
    }
    fn extras_mut(&mut self) -> Option<&mut Extras> {
        None
    }
}

/// The type of a field's items: a record or a leaf value.
pub trait Node: Sized + 'static {
    /// Whether [`content`](Self::content) is a record, as a compile-time constant.
    const IS_RECORD: bool = false;
    fn content() -> Content;
    /// The placeholder that a reader starts from. A blank that was never filled in does not reach the caller.
    fn blank() -> Self;
    fn view(&self) -> View<'_>;
    fn view_mut(&mut self) -> ViewMut<'_>;
}

/// A reference to a [`Node`] whose concrete type is erased.
#[derive(Clone, Copy)]
pub enum View<'a> {
    Value(&'a dyn Value),
    Record(&'a dyn Record),
}

/// The mutable form of [`View`].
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

/// A field of type `T`, `Option<T>` or `Vec<T>`, seen as a list of items.
pub trait Slot {
    fn count(&self) -> usize;
    fn item(&self, index: usize) -> Option<View<'_>>;
    fn item_mut(&mut self, index: usize) -> Option<ViewMut<'_>>;
    /// Returns an item to fill in. A `Vec` appends a blank, an `Option` is set to a blank, and a plain `T` returns
    /// itself.
    fn add(&mut self) -> ViewMut<'_>;
    /// Undoes [`add`](Self::add). A plain `T` is left unchanged.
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

/// The part of [`Slot`] that cannot be in a trait object.
pub trait EmptySlot {
    /// Whether the items are records.
    const HOLDS_RECORD: bool;
    /// The type of the items.
    const CONTENT: fn() -> Content;
    /// The field's initial value: a blank, `None` or an empty list.
    fn empty() -> Self;
}

impl<T: Node> EmptySlot for T {
    const HOLDS_RECORD: bool = T::IS_RECORD;
    const CONTENT: fn() -> Content = T::content;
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
    const CONTENT: fn() -> Content = T::content;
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
    const CONTENT: fn() -> Content = T::content;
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
        // Most lists have one item, and `Vec` would allocate room for four.
        if self.is_empty() {
            self.reserve_exact(1);
        }
        self.push_mut(T::blank()).view_mut()
    }
    fn remove_last(&mut self) {
        self.pop();
    }
}
