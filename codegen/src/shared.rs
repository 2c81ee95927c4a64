//! The value sets that several services share.

use std::path::{Path, PathBuf};

use crate::emit;
use crate::error::Result;
use crate::ir::ValueSet;
use crate::table::Table;

/// Generates the source of the shared types that the table in `folder` declares. The output is one file.
///
/// A service's table may also declare one of these types, as older tables do. Its values are then added to the shared
/// type, and replace any shared value of the same name.
pub fn generate_shared(folder: &Path, services: &[PathBuf]) -> Result<String> {
    let table = Table::read(folder)?;
    let closed = table.enums.iter().map(|(name, row)| ValueSet::declared(name, row, false));
    let open = table.codes.iter().map(|(name, row)| ValueSet::declared(name, row, true));
    let mut sets: Vec<ValueSet> = closed.chain(open).collect();
    sets.sort_by(|a, b| a.name.cmp(&b.name));
    for service in services {
        let own = Table::read(service)?;
        for set in &mut sets {
            let Some((row, is_open)) = own.value_set(&set.name) else { continue };
            for value in ValueSet::declared(&set.name, row, is_open).values {
                match set.values.iter_mut().find(|known| known.name == value.name) {
                    Some(known) => *known = value,
                    None => set.values.push(value),
                }
            }
        }
    }
    emit::shared_file(&sets, folder)
}
