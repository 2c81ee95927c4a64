//! Finds the output folders near the current directory, so that a lost or restored journal gets their orders back.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use tnt_bindings::shipping::Request;
use tnt_transport::journal::{COPIES, LATEST};

use super::{DEFAULT_PARENT, Journal};
use crate::exit::Result;
use crate::folder::record::{self, FolderRecord};
use crate::target::Target;

/// A journal that has the orders of this many of the latest folders is taken to have the earlier ones too.
const LATEST_FOLDERS: usize = 20;

pub struct Nearby {
    /// The parents in which a file tells whether a journal has all of their folders.
    marked: Vec<PathBuf>,
    /// The output folders of each other parent, the oldest first.
    unmarked: Vec<Vec<PathBuf>>,
}

impl Nearby {
    /// Looks beside `out`, and up to two levels below the current directory. `own` is the default parent that this run will
    /// write in, which gets its mark now.
    pub fn find(out: Option<&Path>, own: Option<&Path>) -> Self {
        let here = Path::new(".");
        let beside_out = out.and_then(Path::parent).map(|parent| here.join(parent));
        let parents = BTreeSet::from_iter(subfolders(here).chain([here.to_owned()]).chain(beside_out));
        // Earlier releases wrote no such file in the default parent.
        let is_marked = |parent: &PathBuf| parent.join(LATEST).exists() || *parent == here.join(DEFAULT_PARENT);
        let own = own.map(|parent| here.join(parent));
        let (mut marked, others): (Vec<PathBuf>, Vec<PathBuf>) =
            parents.into_iter().filter(|parent| parent.is_dir() && Some(parent) != own.as_ref()).partition(is_marked);
        marked.extend(own);
        let unmarked = others.iter().map(|parent| output_folders(parent)).filter(|folders| !folders.is_empty());
        Self { marked, unmarked: unmarked.collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.marked.is_empty() && self.unmarked.is_empty()
    }

    /// Gives the journal what it lacks. The request is needed only for a folder of the first release.
    pub fn restore(&self, journal: &Journal, request: Option<&Request>) -> Result<()> {
        for parent in &self.marked {
            journal.take(journal.as_async().restore_all(parent, request))?;
        }
        let restore = |folder: &PathBuf| journal.take(journal.as_async().restore(folder, request));
        for folders in &self.unmarked {
            for latest in folders.iter().rev().filter(|folder| has_orders(folder)).take(LATEST_FOLDERS) {
                if restore(latest)?.orders > 0 {
                    // The latest come last, so that the next run notices if this one is interrupted.
                    folders.iter().filter(|folder| has_orders(folder)).try_for_each(|own| restore(own).map(drop))?;
                    break;
                }
            }
        }
        Ok(())
    }
}

fn subfolders(parent: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = parent.read_dir().into_iter().flatten().flatten();
    entries.filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_file())).map(|entry| entry.path())
}

fn output_folders(parent: &Path) -> Vec<PathBuf> {
    let written = |folder: PathBuf| {
        let sign = [COPIES, record::FILE].into_iter().find_map(|name| folder.join(name).metadata().ok());
        let sign = sign.filter(|sign| sign.is_dir() || sign.is_file())?;
        Some((sign.modified().ok()?, folder))
    };
    BTreeSet::from_iter(subfolders(parent).filter_map(written)).into_iter().map(|(_, folder)| folder).collect()
}

/// A rehearsal has none, and another program may have a file with our record's name.
fn has_orders(folder: &Path) -> bool {
    match FolderRecord::peek(folder) {
        Ok(Some(record)) => record.target != Target::IN_PROCESS,
        _ => folder.join(COPIES).read_dir().is_ok(),
    }
}
