//! Where a journal keeps its records.

mod folder;
mod memory;

use std::io;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub use folder::{FolderStore, create_private_folder, write_atomically};
pub use memory::MemoryStore;

/// The version of every record. A later release reads this one, or migrates it.
const FORMAT: u64 = 1;

/// The pauses before each further try of a write that must not be lost.
const RETRY_PAUSES: [Duration; 4] =
    [Duration::from_millis(10), Duration::from_millis(250), Duration::from_secs(1), Duration::from_secs(2)];

/// Named values, and locks. A table of two columns is enough.
///
/// A name has at most 80 lower-case letters, digits and hyphens. Values hold addresses and access
/// keys, but no password from a request.
pub trait Store: Send + Sync + 'static {
    /// Holds its locks until it is dropped, or its process ends.
    type Lock: Send + Sync + 'static;

    /// Waits until no other task or process holds any of `names`, which are sorted. Locking more than
    /// is asked, even the whole store, is right too, and only slower.
    fn lock(&self, names: &[String]) -> impl Future<Output = io::Result<Self::Lock>> + Send;

    /// The value last written under `name`. The caller may not hold its lock.
    fn read(&self, name: &str) -> impl Future<Output = io::Result<Option<Vec<u8>>>> + Send;

    /// Replaces the value as a whole or not at all, and returns once it would survive a crash.
    fn write(&self, name: &str, value: &[u8]) -> impl Future<Output = io::Result<()>> + Send;
}

/// A failure of the journal's store.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// It could not be locked, read or written.
    #[error("the journal cannot be read or written")]
    Io(#[from] io::Error),
    /// The record with this name cannot be understood.
    #[error("the journal's record {0} is damaged, so it is unknown what was submitted")]
    Damaged(String),
    /// A later release wrote it, in this format.
    #[error("the journal was written by a newer release (format {0})")]
    Newer(u64),
}

#[derive(Serialize)]
struct Versioned<'a, T> {
    format: u64,
    #[serde(flatten)]
    record: &'a T,
}

pub(super) async fn read_record<T: DeserializeOwned>(store: &impl Store, name: &str) -> Result<Option<T>, StoreError> {
    let Some(bytes) = store.read(name).await? else { return Ok(None) };
    // serde's messages quote values, and one of those is the key.
    let damaged = |_| StoreError::Damaged(name.to_owned());
    let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
    match json["format"].as_u64() {
        Some(format) if format > FORMAT => Err(StoreError::Newer(format)),
        _ => serde_json::from_value(json).map(Some).map_err(damaged),
    }
}

pub(super) fn encode(record: &impl Serialize) -> io::Result<Vec<u8>> {
    Ok(serde_json::to_vec(&Versioned { format: FORMAT, record })?)
}

/// For what TNT has done already: a full disk may soon have room again.
pub(super) async fn write_patiently(store: &impl Store, name: &str, value: &[u8]) -> io::Result<()> {
    for pause in RETRY_PAUSES {
        match store.write(name, value).await {
            Ok(()) => return Ok(()),
            Err(error) => tracing::warn!(%error, ?pause, "the journal could not be written"),
        }
        tokio::time::sleep(pause).await;
    }
    store.write(name, value).await
}

/// A name for whatever these parts identify.
pub(super) fn name_of(kind: &str, parts: &[&str]) -> String {
    let mut digest = aws_lc_rs::digest::Context::new(&aws_lc_rs::digest::SHA256);
    for part in parts {
        digest.update(&(part.len() as u64).to_be_bytes());
        digest.update(part.as_bytes());
    }
    let hex: String = digest.finish().as_ref()[..20].iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{kind}-{hex}")
}

/// A name that no other record has.
pub(super) fn new_id() -> String {
    format!("{:016x}{:016x}", tnt_bindings::jiff::Timestamp::now().as_nanosecond(), fastrand::u64(..))
}
