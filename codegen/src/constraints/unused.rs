//! Reports the rows of the table that match nothing in the model.

use super::Joiner;
use crate::error::Error;
use crate::model::Model;
use crate::table::FILE;

impl Joiner<'_> {
    /// After an error, the types below the failed part were never visited, and their rows only look unused. So unused
    /// types, value sets and units are reported only if `is_complete`.
    pub(super) fn unused_rows(&self, model: &Model, is_complete: bool) -> Vec<Error> {
        let table = self.table;
        let messages =
            table.message.keys().filter(|name| !model.files.contains_key(*name)).map(|name| format!("message.{name}"));
        let types = table.types.iter().flat_map(|(name, row)| {
            let is_used = self.used.contains(&format!("type.{name}"));
            let fields = row.field.keys().filter(move |_| is_used).map(move |key| format!("type.{name}.field.{key}"));
            fields.chain(is_complete.then(|| format!("type.{name}")))
        });
        let sets = table
            .enums
            .keys()
            .map(|name| format!("enum.{name}"))
            .chain(table.codes.keys().map(|name| format!("code.{name}")))
            .chain(table.units.keys().map(|name| format!("unit.{name}")));
        let unused = messages.chain(types).chain(sets.filter(|_| is_complete)).filter(|row| !self.used.contains(row));
        unused
            .map(|row| {
                let owner = row.split('.').nth(1).and_then(|name| self.module.type_def(name));
                let place = owner.map_or("the XSDs".to_owned(), |type_def| type_def.path[1..].to_owned());
                Error::new(
                    FILE,
                    &row,
                    format!(
                        "this row matches nothing in {place}; correct its key, or delete it if the element is gone. To \
                         keep a released field, add its element again in errata.toml"
                    ),
                )
            })
            .collect()
    }
}
