//! Low-level XML syntax: which characters are allowed, and how plain tags are printed and scanned. It does not depend
//! on any message type.

pub(crate) mod escape;
pub(crate) mod printer;
pub(crate) mod scan;

pub(crate) const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
