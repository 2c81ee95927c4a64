//! Values that take the place of access keys and links, and that match up wherever the real ones do.

use std::collections::VecDeque;
use std::sync::{LazyLock, Mutex, PoisonError};

use aws_lc_rs::{digest, hmac};

/// How many of the journal's keys are remembered for calls that bypass the journal.
const REMEMBERED_KEYS: usize = 1024;

/// With the journal's ID for the submit, the stand-in is the same in every process. So a recording of a run that
/// failed and was resumed still matches up.
pub(super) fn for_key(key: &str, submission: Option<&str>) -> String {
    static OF_JOURNAL: Mutex<VecDeque<(String, String)>> = Mutex::new(VecDeque::new());
    let hashed = hashed(key);
    let mut of_journal = OF_JOURNAL.lock().unwrap_or_else(PoisonError::into_inner);
    let Some(submission) = submission else {
        return of_journal.iter().find(|(known, _)| *known == hashed).map_or(hashed.clone(), |(_, own)| own.clone());
    };
    let stand_in = digits(digest::digest(&digest::SHA256, submission.as_bytes()).as_ref());
    of_journal.retain(|(known, _)| *known != hashed);
    of_journal.push_front((hashed, stand_in.clone()));
    of_journal.truncate(REMEMBERED_KEYS);
    stand_in
}

pub(super) fn for_link(link: &str) -> String {
    format!("https://proof-of-delivery.invalid/{}", hashed(link))
}

/// The hash has a random key, because an access key is short enough to find by trying every value.
fn hashed(secret: &str) -> String {
    static KEY: LazyLock<Option<hmac::Key>> =
        LazyLock::new(|| hmac::Key::generate(hmac::HMAC_SHA256, &aws_lc_rs::rand::SystemRandom::new()).ok());
    KEY.as_ref().map_or_else(|| digits(&[]), |key| digits(hmac::sign(key, secret.as_bytes()).as_ref()))
}

fn digits(hash: &[u8]) -> String {
    format!("0000{:012}", hash.first_chunk().map_or(0, |&bytes| u64::from_le_bytes(bytes)) % 1_000_000_000_000)
}
