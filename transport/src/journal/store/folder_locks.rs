//! Locks on any number of names, with one open file for each holder.
//!
//! A holder lists its names in a file, and keeps a shared lock on that file. The operating system releases that lock
//! when the process ends, so the next holder can reuse any file that is not locked.

use std::collections::HashSet;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::Path;

/// Takes all of `names`, or returns `None` if another holder has one of them.
pub(super) fn try_lock(folder: &Path, names: &[String]) -> io::Result<Option<File>> {
    let _turn = wait_for_turn(folder)?;
    let wanted: HashSet<&str> = names.iter().map(String::as_str).collect();
    let paths = (0..).map(|number: u32| folder.join(format!("holder-{number}")));
    let mut free = None;
    for path in paths {
        let is_last = !path.exists();
        if is_last && free.is_some() {
            break;
        }
        let mut file = open(&path)?;
        if !is_held(&file)? {
            free.get_or_insert(file);
        } else {
            let mut held = String::new();
            file.read_to_string(&mut held)?;
            if held.lines().any(|name| wanted.contains(name)) {
                return Ok(None);
            }
        }
        if is_last {
            break;
        }
    }
    free.map(|file| hold(file, names)).transpose()
}

/// Stops every other process from taking locks or writing in this store, until the returned file is dropped.
pub(super) fn wait_for_turn(folder: &Path) -> io::Result<File> {
    let file = open(&folder.join("turn"))?;
    file.lock()?;
    Ok(file)
}

fn hold(mut file: File, names: &[String]) -> io::Result<File> {
    file.set_len(0)?;
    file.write_all(names.join("\n").as_bytes())?;
    // The lock is shared, because Windows does not let others read a file that has an exclusive lock.
    file.lock_shared()?;
    Ok(file)
}

fn is_held(file: &File) -> io::Result<bool> {
    match file.try_lock() {
        Ok(()) => file.unlock().map(|()| false),
        Err(TryLockError::WouldBlock) => Ok(true),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

fn open(path: &Path) -> io::Result<File> {
    File::options().create(true).truncate(false).read(true).write(true).open(path)
}
