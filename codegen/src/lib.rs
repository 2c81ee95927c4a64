#![doc = include_str!("../README.md")]

mod catalogue;
mod constraints;
mod diff;
mod emit;
mod errata;
mod error;
mod ir;
mod load;
mod model;
mod names;
mod normalise;
mod rules;
mod table;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use diff::Difference;
pub use error::Error;
use error::Result;

/// A folder of XSDs, with `errata.toml`, `constraints.toml` and `error-codes.toml` if it has them.
#[derive(Debug, Clone)]
pub struct Schemas {
    folder: PathBuf,
    /// Each XSD's place, by file name.
    xsds: BTreeMap<String, PathBuf>,
}

/// What [`Schemas::generate`] makes.
#[derive(Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The files of one Rust module, by name. `mod.rs` is its root.
    pub files: BTreeMap<String, String>,
    /// A Markdown reference for the error codes, if there is a catalogue.
    pub error_reference: Option<String>,
    /// What the generator decided because no table did.
    pub notices: Vec<String>,
}

impl Schemas {
    /// Lists the XSDs in `folder`.
    pub fn open(folder: impl Into<PathBuf>) -> Result<Self> {
        let folder = folder.into();
        Ok(Self { xsds: list_xsds(&folder)?, folder })
    }

    /// Takes the XSDs in `folder` in place of those with the same names. The tables stay.
    pub fn with_xsds_from(mut self, folder: impl AsRef<Path>) -> Result<Self> {
        self.xsds.extend(list_xsds(folder.as_ref())?);
        Ok(self)
    }

    /// The XSDs in use, by file name.
    pub fn xsds(&self) -> impl Iterator<Item = (&str, &Path)> {
        self.xsds.iter().map(|(name, path)| (name.as_str(), path.as_path()))
    }

    /// Runs every stage: load, normalise, errata, constraints and emit. It needs `rustfmt`.
    pub fn generate(&self) -> Result<Generated> {
        let model = self.corrected_model()?;
        let table = table::Table::read(&self.folder)?;
        let catalogue = catalogue::Catalogue::read(&self.folder)?;
        let module = constraints::apply(&model, &table)?;
        rules::check_codes(&module, catalogue.as_ref())?;
        Ok(Generated {
            files: emit::files(&module, catalogue.as_ref(), &self.folder)?,
            error_reference: catalogue.map(|catalogue| catalogue.reference_page()),
            notices: module.notices,
        })
    }

    /// How `newer` differs from these XSDs, before any erratum.
    pub fn diff(&self, newer: &Self) -> Result<Vec<Difference>> {
        Ok(diff::between(&self.model()?, &newer.model()?, &table::Table::read(&self.folder)?))
    }

    /// The XML path of every element and attribute, after the errata.
    pub fn paths(&self) -> Result<Vec<String>> {
        Ok(diff::paths(&self.corrected_model()?))
    }

    fn model(&self) -> Result<model::Model> {
        let mut model = load::load(&self.xsds)?;
        model.messages.iter_mut().for_each(normalise::element);
        Ok(model)
    }

    fn corrected_model(&self) -> Result<model::Model> {
        let mut model = self.model()?;
        errata::apply(&mut model, &self.folder)?;
        Ok(model)
    }
}

fn list_xsds(folder: &Path) -> Result<BTreeMap<String, PathBuf>> {
    let unreadable = |error: std::io::Error| Error::new(folder.display(), "", error);
    let mut xsds = BTreeMap::new();
    for entry in std::fs::read_dir(folder).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        if entry.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xsd")) {
            xsds.insert(entry.file_name().to_string_lossy().into_owned(), entry.path());
        }
    }
    if xsds.is_empty() { Err(Error::new(folder.display(), "", "holds no .xsd file")) } else { Ok(xsds) }
}
