//! What the user reads: diagnostics, summaries and advice, and the terminal that shows them.

pub mod advice;
pub mod diagnostics;
pub mod exchanges;
pub mod hints;
pub mod json;
pub mod notes;
pub mod receipt;
pub mod sheet;
pub mod summary;
pub mod terminal;
