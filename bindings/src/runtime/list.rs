//! Arguments that hold several items.

/// Several items: an iterator, or anything that converts into a `Vec`, such as an array or a slice.
///
/// The compiler chooses `Kind`. It only keeps the two implementations apart.
pub trait IntoList<T, Kind> {
    /// The items, in order.
    fn into_list(self) -> Vec<T>;
}

/// The `Kind` of a collection.
#[derive(Debug)]
pub enum FromCollection {}

/// The `Kind` of an iterator.
#[derive(Debug)]
pub enum FromIteration {}

impl<T, C: Into<Vec<T>>> IntoList<T, FromCollection> for C {
    fn into_list(self) -> Vec<T> {
        self.into()
    }
}

impl<T, I: Iterator<Item = T>> IntoList<T, FromIteration> for I {
    fn into_list(self) -> Vec<T> {
        self.collect()
    }
}
