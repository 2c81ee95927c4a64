//! Reads and writes JSON. The serde implementations use the same code.
//!
//! Keys are the Rust field names. A choice is an object with one key, a decimal is a string, and a date is ISO 8601.
//! A whole message has its type name under the `"message"` key.

mod extras;
mod parse;
mod reader;
mod tree;
mod writer;

pub use reader::deserialize;
pub(crate) use reader::{identify, read};
pub use writer::serialize;
pub(crate) use writer::write;

const MESSAGE_KEY: &str = "message";
const EXTRAS_KEY: &str = "extras";
