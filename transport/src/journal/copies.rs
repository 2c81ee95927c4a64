//! The copies that an output folder keeps of its part of the journal: a file for each submission, with its orders.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;
use serde::{Deserialize, Serialize};
use tnt_bindings::jiff::Timestamp;

use super::ledger::Ledger;
use super::options::Options;
use super::order::{FORMAT, Order};
use super::store::SubmissionRow;
use super::submission::Submission;

/// The subfolder in which [`Options::copy_to`] keeps its files.
pub const COPIES: &str = ".orders";
/// A file beside the output folders. A journal that has the changes that it names has all of theirs. Its first line is the
/// latest submit or import, and its second is any later resolution. It is empty during an import.
#[doc(hidden)]
pub const LATEST: &str = ".latest-order";

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    format: u64,
    orders: Vec<Cow<'a, Order>>,
    id: String,
    access_key: Option<String>,
    is_refused: bool,
    lease_until: Timestamp,
    body: String,
    /// In Base64.
    replies: Vec<(String, String)>,
}

/// The submit waits for this, since a journal that is lost later is rebuilt from it.
pub(super) async fn write(options: &Options, submission: &Submission, ledger: &Ledger) -> io::Result<()> {
    let Some(folder) = options.copy_folder.clone() else { return Ok(()) };
    let SubmissionRow { id, access_key, is_refused, lease_until, body, replies } = submission.to_row()?;
    let orders: Vec<&Order> = submission.parts.iter().filter_map(|part| ledger.orders.get(&part.order)).collect();
    let latest = orders.last().copied().filter(|_| !submission.replayed).map(change_of);
    // What an order replaces was abandoned, and must stay so.
    let void = ledger.orders.values().filter(|void| void.is_abandoned);
    let void =
        void.filter(|void| orders.iter().any(|own| own.replaces.is_some() && own.replaces == void.progress.number));
    let orders = void.chain(orders.iter().copied()).map(Cow::Borrowed).collect();
    let replies = replies.into_iter().map(|(kind, bytes)| (kind, BASE64_STANDARD.encode(bytes))).collect();
    let (path, body) = (path_of(&folder, &id), String::from_utf8(body).map_err(io::Error::other)?);
    let json =
        serde_json::to_vec(&Stored { format: FORMAT, orders, id, access_key, is_refused, lease_until, body, replies })?;
    on_disk(move || save(&folder, &path, &json, |_| latest)).await
}

/// Puts a resolution into the copy of the order's own folder, if that is on this machine.
pub(super) async fn amend(order: &Order) {
    let (order, Some(folder)) = (order.clone(), order.folder.as_ref().map(PathBuf::from)) else { return };
    let amend = move || {
        let Some(path) = order.submissions.iter().rev().map(|id| path_of(&folder, id)).find(|path| path.exists())
        else {
            return Ok(());
        };
        let (mut stored, latest): (Stored<'_>, _) = (serde_json::from_slice(&fs::read(&path)?)?, change_of(&order));
        stored.orders.retain(|own| own.id != order.id);
        stored.orders.push(Cow::Owned(order));
        let with_latest = |marked: &str| Some(format!("{}\n{latest}", marked.lines().next()?));
        save(&folder, &path, &serde_json::to_vec(&stored)?, with_latest)
    };
    if let Err(error) = on_disk(amend).await {
        tracing::warn!(%error, "the output folder's copy of the journal could not be written");
    }
}

fn change_of(order: &Order) -> String {
    format!("{} {} {}", order.id, order.version, order.submissions.last().map_or("", String::as_str))
}

/// `mark` gives the marker's new text from its old one.
fn save(folder: &Path, path: &Path, json: &[u8], mark: impl FnOnce(&str) -> Option<String>) -> io::Result<()> {
    write_file(path, json).map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())))?;
    let Some(marker) = folder.parent().map(|parent| parent.join(LATEST)) else { return Ok(()) };
    let marked = fs::read_to_string(&marker).ok().and_then(|marked| mark(&marked));
    marked.map_or(Ok(()), |marked| write_file(&marker, marked.as_bytes()))
}

/// An outdated copy only leaves its orders in doubt, so a failure must not hide what TNT did.
pub(super) async fn update(options: &Options, submission: &Submission, ledger: &Ledger) {
    if let Err(error) = write(options, submission, ledger).await {
        tracing::warn!(%error, "the output folder's copy of the journal could not be written");
    }
}

/// A folder that gets the documents of an earlier call gets their orders too.
pub(super) async fn add_missing(options: &Options, ledger: &Ledger) {
    let Some(folder) = &options.copy_folder else { return };
    for submission in
        ledger.submissions.values().filter(|own| own.result.is_some() && !path_of(folder, &own.id).exists())
    {
        update(options, submission, ledger).await;
    }
}

pub(super) fn read(path: &Path) -> Option<(Vec<Order>, Submission)> {
    let stored: Stored<'_> =
        serde_json::from_slice(&fs::read(path).ok()?).ok().filter(|own: &Stored<'_>| own.format <= FORMAT)?;
    let Stored { orders, id, access_key, is_refused, lease_until, body, replies, .. } = stored;
    let replies =
        replies.into_iter().filter_map(|(kind, text)| Some((kind, BASE64_STANDARD.decode(text).ok()?))).collect();
    let row = SubmissionRow { id, access_key, is_refused, lease_until, body: body.into_bytes(), replies };
    Some((orders.into_iter().map(Cow::into_owned).collect(), Submission::from_row(row)?))
}

pub(super) fn path_of(folder: &Path, id: &str) -> PathBuf {
    folder.join(COPIES).join(format!("{id}.json"))
}

/// Replaces a file in one step, durably, and for its owner alone.
#[doc(hidden)]
pub fn write_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    // Only Unix can open a folder to sync it.
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

async fn on_disk(work: impl FnOnce() -> io::Result<()> + Send + 'static) -> io::Result<()> {
    tokio::task::spawn_blocking(work).await?
}
