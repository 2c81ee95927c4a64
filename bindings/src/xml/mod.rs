//! The XML mapping. It is written once against [`events::Events`] and [`writer::Sink`], and runs
//! on quick-xml or, through [`adapter`], on yaserde.

#[cfg(feature = "yaserde")]
pub mod adapter;
mod escape;
mod events;
mod printer;
mod quick;
mod reader;
mod writer;

pub(crate) use escape::{forbidden_character, is_plain};
pub use printer::Printer;
pub(crate) use printer::{Layout, write};
pub(crate) use reader::{read, root_name, wrong_root};
