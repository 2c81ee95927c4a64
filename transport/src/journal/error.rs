//! The journal's errors.

use std::io;

use crate::services::shipping::error::Error;

/// Why the journal could not act. Nothing was sent.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The store could not be locked, read or written.
    #[error("the journal cannot be read or written")]
    Io(#[from] io::Error),
    /// The record with this name, in an output folder or a journal of an earlier release, cannot be understood.
    #[error("the journal's record {0} is damaged, so it is unknown what was submitted")]
    Damaged(String),
    /// A newer release wrote the journal, in the format with this number.
    #[error("the journal was written by a newer release (format {0})")]
    Newer(u64),
    /// An argument is invalid. For example, [`Options::identify`](super::Options::identify) names a CONREF that is not
    /// in the request.
    #[error("{0}")]
    Usage(String),
}

/// Why [`Journal::recover`](super::Journal::recover) did not accept an access key.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RecoverError {
    /// The store failed.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// The result or the documents could not be fetched with the access key.
    #[error(transparent)]
    Fetch(#[from] Error),
    /// The journal has no such submission, or the access key belongs to other consignments.
    #[error("this access key belongs to another submission")]
    Mismatch,
}

/// Why [`Journal::resolve`](super::Journal::resolve) changed nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ResolveError {
    /// The store failed.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// The journal has no entry with this ID.
    #[error("the journal has no entry {0:?}")]
    NoSuchEntry(String),
    /// The resolution contradicts what the journal knows.
    #[error("{0}")]
    Contradicted(String),
}
