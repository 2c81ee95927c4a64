//! The JSON mapping, and the serde traits, which share it.
//!
//! Keys are the Rust field names. A choice is an object with one key, a decimal is a string, a date
//! is ISO 8601, and a whole message names itself under `"message"`.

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
