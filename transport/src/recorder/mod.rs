//! Writes exchanges to a HAR file.

mod har;

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::connection::exchange::Exchange;

/// Writes exchanges to a HAR 1.2 file, which browsers open and `tnt-sandbox` replays. Clones share the file.
///
/// The file is complete after every exchange, so it survives a failed run. On Unix, only its owner can read it.
/// It holds no password, authorisation header, access key or proof-of-delivery link. **It does hold names,
/// addresses, user IDs and account numbers.**
///
/// ```
/// use tnt_transport::{Client, Recorder};
///
/// # let folder = tempfile::tempdir()?;
/// let recorder = Recorder::open(folder.path().join("first-order.har"))?;
/// let client = Client::builder("https://localhost/").no_proxy().record(&recorder).build()?;
/// // Make your calls. Then:
/// recorder.check()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Recorder(Arc<Mutex<State>>);

#[derive(Debug)]
struct State {
    file: File,
    first_failure: Option<io::Error>,
}

impl Recorder {
    /// Creates a recording, or adds to the one at `path`. Any other file is refused, and left as it is.
    ///
    /// Several processes can record to one file.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let mut options = OpenOptions::new();
        options.read(true).write(true).create(true).truncate(false);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let mut file = options.open(path)?;
        if !file.metadata()?.is_file() {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "a recording must be an ordinary file"));
        }
        while_locked(&mut file, |file| {
            let is_new = file.metadata()?.len() == 0;
            if is_new {
                file.write_all(har::empty().as_bytes())?;
            }
            end_of_entries(file).map(drop)
        })?;
        #[cfg(unix)]
        file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600))?;
        Ok(Self(Arc::new(Mutex::new(State { file, first_failure: None }))))
    }

    /// Adds one exchange. [`ClientBuilder::record`](crate::ClientBuilder::record) calls this for you.
    ///
    /// A failure to write is logged, and kept for [`check`](Self::check).
    pub fn record(&self, exchange: &Exchange) {
        let entry = har::entry(exchange).to_string();
        let mut state = self.state();
        if let Err(error) = while_locked(&mut state.file, |file| append(file, &entry)) {
            tracing::error!(%error, kind = exchange.kind, "the exchange could not be recorded");
            state.first_failure.get_or_insert(error);
        }
    }

    /// Fails if any exchange so far could not be written, as when the disk is full.
    pub fn check(&self) -> io::Result<()> {
        self.state().first_failure.as_ref().map_or(Ok(()), |error| Err(io::Error::new(error.kind(), error.to_string())))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn while_locked(file: &mut File, work: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    file.lock()?;
    let outcome = work(file);
    outcome.and(file.unlock())
}

fn append(file: &mut File, entry: &str) -> io::Result<()> {
    let end = end_of_entries(file)?;
    let separator = if read_at(file, end - 1, 1)? == b"[" { "" } else { "," };
    let outcome = write_at(file, end, &format!("{separator}\n{entry}{}", har::END));
    if outcome.is_err() {
        // The earlier entries must stay readable.
        file.set_len(end + har::END.len() as u64)?;
        write_at(file, end, har::END)?;
    }
    outcome
}

/// Where the next entry goes. It fails unless the file starts and ends as a recording does.
fn end_of_entries(file: &mut File) -> io::Result<u64> {
    let end = file.metadata()?.len().saturating_sub(har::END.len() as u64);
    let has_start = read_at(file, 0, har::START.len())? == har::START.as_bytes();
    if has_start && read_at(file, end, har::END.len())? == har::END.as_bytes() {
        return Ok(end);
    }
    let message = "the file exists, and is not a recording that can be added to; choose another name";
    Err(io::Error::new(io::ErrorKind::InvalidData, message))
}

fn read_at(file: &mut File, position: u64, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(position))?;
    file.take(length as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn write_at(file: &mut File, position: u64, text: &str) -> io::Result<()> {
    file.seek(SeekFrom::Start(position))?;
    file.write_all(text.as_bytes())
}
