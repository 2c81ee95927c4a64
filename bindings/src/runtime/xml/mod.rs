//! Reads and writes XML. The reader takes its input from `Events`, and the writer sends its output to a `Sink`. The
//! same code therefore runs on quick-xml or, through `adapter`, on yaserde.

#[cfg(feature = "yaserde")]
pub mod adapter;
mod events;
mod quick;
mod reader;
mod unwritten_extras;
mod writer;

pub(crate) use reader::{identify, read};
pub(crate) use writer::write;
