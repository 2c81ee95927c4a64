//! XML as text: which characters it carries, and how tags are printed. It knows no message type.

pub(crate) mod escape;
pub(crate) mod printer;
