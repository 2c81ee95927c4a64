//! The output folder, which remembers what it has given out so that nothing is printed twice.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tnt_transport::journal::{Entry, write_file};

use crate::outcome::{Documents, Error};
use crate::settings::Settings;

const STATE: &str = ".printed.json";
const FORMAT: u64 = 1;

/// Without a folder, nothing counts as printed, so a caller gets its orders' papers each time.
#[derive(Default)]
pub(crate) struct Printed {
    /// With the lock, which the system releases even after a crash.
    folder: Option<(PathBuf, File)>,
    state: State,
}

#[derive(Default, Serialize, Deserialize)]
struct State {
    format: u64,
    is_trial: bool,
    files: Vec<String>,
    /// The entries, each with its ship date, whose labels are in those files.
    labelled: BTreeSet<String>,
    manifested: BTreeSet<String>,
}

impl Printed {
    /// Waits until no other run is using the folder.
    pub(crate) fn open(settings: &Settings) -> Result<Self, Error> {
        let Some(folder) = &settings.folder else { return Ok(Self::default()) };
        Self::lock(folder, settings.is_trial).map_err(|error| Error::Folder(folder.clone(), error))
    }

    fn lock(folder: &Path, is_trial: bool) -> io::Result<Self> {
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(folder)?;
        let lock = File::options().create(true).append(true).open(folder.join(".lock"))?;
        lock.lock()?;
        let mut state: State = match fs::read(folder.join(STATE)) {
            Err(error) if error.kind() == ErrorKind::NotFound => State { is_trial, ..State::default() },
            bytes => serde_json::from_slice(&bytes?)
                .map_err(|_| io::Error::other(format!("{STATE} is damaged; delete it to get all papers again")))?,
        };
        if state.format > FORMAT || (is_trial && !state.is_trial) {
            return Err(io::Error::other(
                "it has the papers of real orders, or of a newer release; choose another folder",
            ));
        }
        if state.is_trial {
            // A trial's labels must never be taken for real ones.
            let is_output = |name: &str| {
                state.files.iter().any(|own| own == name) || (state.format > 0 && name.starts_with("shipments"))
            };
            for file in folder.read_dir()?.flatten().filter(|file| is_output(&file.file_name().to_string_lossy())) {
                fs::remove_file(file.path())?;
            }
            state = State::default();
        }
        let printed =
            Self { folder: Some((folder.to_owned(), lock)), state: State { format: FORMAT, is_trial, ..state } };
        write_file(&folder.join(STATE), &serde_json::to_vec(&printed.state)?).map(|()| printed)
    }

    pub(crate) fn has_labels(&self) -> bool {
        !self.state.labelled.is_empty()
    }

    pub(crate) fn has_label(&self, entry: &Entry) -> bool {
        self.state.labelled.contains(&key(entry))
    }

    /// Whether this folder, or the other one that the order was created for, may have given out its label.
    pub(crate) fn may_have(&self, entry: &Entry) -> bool {
        let state = entry.folder.as_ref().and_then(|folder| fs::read(Path::new(folder).join(STATE)).ok());
        let state: Option<State> = state.and_then(|bytes| serde_json::from_slice(&bytes).ok());
        self.has_label(entry) || (entry.folder.is_some() && state.is_none_or(|own| own.labelled.contains(&key(entry))))
    }

    pub(crate) fn has_manifest(&self, entry: &Entry) -> bool {
        self.state.manifested.contains(&key(entry))
    }

    pub(crate) fn lacks_manifest(&self, entry: &Entry) -> bool {
        self.has_label(entry) && !self.has_manifest(entry)
    }

    /// Writes the files of these entries, and then remembers them. After a crash between the two, the next run writes the
    /// same files again. Returns their paths.
    pub(crate) fn save(
        &mut self,
        documents: &Documents,
        is_zpl: bool,
        entries: &[&Entry],
    ) -> Result<Vec<PathBuf>, Error> {
        let Self { folder, state } = self;
        let remembered = if documents.manifest.is_some() { &mut state.manifested } else { &mut state.labelled };
        remembered.extend(entries.iter().map(|entry| key(entry)));
        let Some((folder, _)) = folder else { return Ok(Vec::new()) };
        let Documents { labels, invoices, notes, manifest } = documents;
        let count = |stem: &str| state.files.iter().filter(|name| name.starts_with(stem)).count();
        let number = 1 + count(if manifest.is_some() { "manifest" } else { "labels" });
        let (mut paths, suffix) = (Vec::new(), if number == 1 { String::new() } else { format!("-{number}") });
        let files = [("labels", labels), ("invoices", invoices), ("notes", notes), ("manifest", manifest)];
        let mut write = || {
            for (stem, bytes) in files.iter().filter_map(|&(stem, bytes)| Some((stem, bytes.as_ref()?))) {
                let name = format!("{stem}{suffix}.{}", if is_zpl && stem == "labels" { "zpl" } else { "pdf" });
                write_file(paths.push_mut(folder.join(&name)), bytes)?;
                state.files.push(name);
            }
            write_file(&folder.join(STATE), &serde_json::to_vec(&state)?)
        };
        write().map(|()| paths).map_err(|error| Error::Folder(folder.clone(), error))
    }

    pub(crate) fn files(&self) -> &[String] {
        &self.state.files
    }
}

/// Papers show the ship date, so a moved order needs new ones.
fn key(entry: &Entry) -> String {
    format!("{} {}", entry.id, entry.ship_date)
}
