//! XML as text: which characters it carries, and how plain tags are printed and scanned. It knows no message type.

pub(crate) mod escape;
pub(crate) mod printer;
pub(crate) mod scan;
