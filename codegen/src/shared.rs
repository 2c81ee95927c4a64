//! The value sets that several services share.

use std::path::{Path, PathBuf};

use crate::emit;
use crate::error::Result;
use crate::ir::ValueSet;
use crate::table::Table;

/// The one file of the module that holds the shared types of the table in `folder`.
///
/// A service's table may declare one of them too, as tables did before any was shared. The values that
/// only it lists are then added.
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
