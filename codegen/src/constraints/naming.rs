//! Chooses the names of types, and checks the names that the table gives.

use super::{Joiner, Owner};
use crate::error::{Error, Result};
use crate::model::Element;
use crate::names;
use crate::table::FILE;

/// The names that an element with no row copies from an equal element that has a row.
pub(super) struct Inherited {
    pub type_name: String,
    pub field_name: Option<String>,
}

impl Joiner<'_> {
    /// The names to try for a type, best first.
    pub(super) fn candidates(&self, named: Option<&str>, hint: &str, outer: &Owner<'_>) -> Result<Vec<String>> {
        match named {
            Some(name) if self.tables.reserved.contains(name) => Err(Error::new(
                FILE,
                &format!("{}/{hint}", outer.path),
                format!("hand-written code has the name {name:?} already; choose another `type`"),
            )),
            Some(name) if names::is_identifier(name) && !names::is_reserved_type(name) && !self.is_value_type(name) => {
                Ok(vec![name.to_owned()])
            }
            Some(name) => Err(Error::new(
                FILE,
                &format!("{}/{hint}", outer.path),
                format!("{name:?} cannot name a struct; choose another `type`"),
            )),
            None => {
                let own = names::type_name(hint);
                let candidates =
                    [own.clone(), format!("{}{own}", outer.name), names::type_name(&format!("{} {hint}", outer.path))];
                let is_free = |name: &String| {
                    !names::is_reserved_type(name)
                        && !self.table.types.contains_key(name)
                        && !self.is_value_type(name)
                        && !self.is_taken(name)
                };
                Ok(candidates.into_iter().filter(is_free).collect())
            }
        }
    }

    /// Whether hand-written code, or another type's builder, has this name.
    fn is_taken(&self, name: &str) -> bool {
        let is_type = |name: &str| self.table.types.contains_key(name) || self.module.type_def(name).is_some();
        self.tables.reserved.contains(name) || name.strip_suffix("Builder").is_some_and(is_type)
    }

    /// Finds an element that has a row, and the same tag and content as `element`. Returns the names to reuse.
    pub(super) fn precedent(&self, element: &Element, owner: &Owner<'_>) -> Option<Inherited> {
        let mut precedents = self.precedents.iter().filter(|precedent| precedent.is_reply == owner.is_reply);
        let precedent = precedents.find(|precedent| precedent.element.has_same_content(element))?;
        let mut siblings = owner.row.iter().flat_map(|row| &row.field);
        let is_free = !siblings
            .any(|(key, row)| row.name.clone().unwrap_or_else(|| names::field_name(key)) == precedent.field_name);
        // The field name is not reused if either element repeats, because a list has a plural name. Nor is the name of
        // an enum variant reused.
        let fits = !element.occurs.repeats()
            && !precedent.element.occurs.repeats()
            && !precedent.field_name.starts_with(char::is_uppercase);
        let field_name = (is_free && fits).then(|| precedent.field_name.clone());
        Some(Inherited { type_name: precedent.type_name.clone(), field_name })
    }
}
