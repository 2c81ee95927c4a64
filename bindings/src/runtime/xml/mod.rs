//! Reads and writes XML. The reader takes its input from `Events`, and the writer sends its output to a `Sink`. The
//! same code therefore runs on quick-xml or, through `adapter`, on yaserde.
//!
//! The mapping reads from a small event source, and writes to a small sink. For speed, `from_xml` matches the simplest tags
//! directly, and the derive adds shortcuts for runs of plain values. Whenever there might be a finding, a shortcut leaves the
//! element to the general path, which uses quick-xml.
//!
//! An adapter runs the same mapping on yaserde's reader and writer. We do not use yaserde's derives: they turn unknown enum
//! text into a default, keep the last duplicate, accept a wrong root, lose repeated flat groups, write control characters
//! unescaped, and log the password.

#[cfg(feature = "yaserde")]
pub mod adapter;
mod events;
mod quick;
mod reader;
mod unwritten_extras;
mod writer;

pub(crate) use reader::{identify, read};
pub(crate) use writer::write;
