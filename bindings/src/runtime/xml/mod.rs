//! The XML mapping. It is written once against [`events::Events`] and a sink, and runs
//! on quick-xml or, through [`adapter`], on yaserde.

#[cfg(feature = "yaserde")]
pub mod adapter;
mod events;
mod quick;
mod reader;
mod unwritten_extras;
mod writer;

pub(crate) use reader::{identify, read};
pub(crate) use writer::write;
