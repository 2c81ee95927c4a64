#![doc = include_str!("../README.md")]

mod catalogue;
mod constraints;
mod diff;
mod emit;
mod errata;
mod error;
mod impact;
mod ir;
mod load;
mod model;
mod names;
mod normalise;
mod rules;
mod shared;
mod table;
mod xsd;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

pub use diff::Difference;
pub use error::Error;
use error::Result;
use load::Files;
use model::Model;
pub use shared::generate_shared;

/// A folder of XSDs, with `errata.toml`, `constraints.toml` and `error-codes.toml` if it has them.
/// A folder named `common` beside it may hold a `constraints.toml` of shared types.
#[derive(Debug, Clone)]
pub struct Schemas {
    folder: PathBuf,
    own: Files,
    /// The XSDs from elsewhere, which replace those that declare the same roots.
    newer: Files,
    reserved: BTreeSet<String>,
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
        Ok(Self { own: list_xsds(&folder)?, newer: Files::new(), reserved: BTreeSet::new(), folder })
    }

    /// Takes the XSDs in `folder` in place of those with the same roots, or with the same names but
    /// for a version. The tables stay.
    pub fn with_xsds_from(mut self, folder: impl AsRef<Path>) -> Result<Self> {
        self.newer.extend(list_xsds(folder.as_ref())?);
        Ok(self)
    }

    /// Keeps generated types from taking these names, which hand-written code has.
    #[must_use]
    pub fn reserving(mut self, names: impl IntoIterator<Item = String>) -> Self {
        self.reserved.extend(names);
        self
    }

    /// The XSDs in use, by file name.
    pub fn xsds(&self) -> impl Iterator<Item = (&str, &Path)> {
        let own = self.own.iter().filter(|(name, _)| !has_stem_of(&self.newer, name));
        let all: BTreeMap<&str, &Path> =
            own.chain(&self.newer).map(|(name, path)| (name.as_str(), path.as_path())).collect();
        all.into_iter()
    }

    /// The XSD that declares this root.
    pub fn xsd_of(&self, root: &str) -> Result<Option<PathBuf>> {
        let file = self.model()?.files.remove(root);
        Ok(file.and_then(|file| self.newer.get(&file).or(self.own.get(&file)).cloned()))
    }

    /// How like these the XSDs in `folder` are: the number of roots, then of paths, then of file names
    /// that they have in common.
    pub fn likeness(&self, folder: &Path) -> Result<[usize; 3]> {
        let (theirs, model) = (list_xsds(folder)?, self.model()?);
        let (globals, _) = load::outline(&theirs)?;
        // They may not load, if they include another service's files or have a fault.
        let paths = load::load(&theirs, &self.own).map(|model| diff::paths(&model)).unwrap_or_default();
        Ok([
            model.files.keys().filter(|root| globals.contains(*root)).count(),
            diff::paths(&model).iter().filter(|path| paths.contains(path)).count(),
            self.own.keys().filter(|name| has_stem_of(&theirs, name)).count(),
        ])
    }

    /// Runs every stage: load, normalise, errata, constraints and emit. It needs `rustfmt`.
    pub fn generate(&self) -> Result<Generated> {
        let (module, catalogue) = self.checked_module()?;
        Ok(Generated {
            files: emit::files(&module, catalogue.as_ref(), &self.folder)?,
            error_reference: catalogue.map(|catalogue| catalogue.reference_page()),
            notices: module.notices,
        })
    }

    /// How `newer` differs from these XSDs, before any erratum.
    pub fn diff(&self, newer: &Self) -> Result<Vec<Difference>> {
        let mut differences = diff::between(&self.model()?, &newer.model()?, &table::Table::read(&self.folder)?);
        // Tables that were edited for the newer XSDs may no longer fit these.
        let old = self.checked_module().map(|(module, _)| module).unwrap_or_default();
        impact::assess(&mut differences, &old, &newer.checked_module().map(|(module, _)| module));
        Ok(differences)
    }

    /// The files to write in this folder, or with `None` to remove, so that it holds the content model
    /// of the XSDs from elsewhere. They are written anew, and hold none of those XSDs' text.
    pub fn adoption(&self) -> Result<BTreeMap<String, Option<String>>> {
        let (old, new) = (normalised(load::load(&self.own, &Files::new())?), self.model()?);
        let file_of = |root: &str| old.files.get(root).cloned().unwrap_or_else(|| format!("{root}.xsd"));
        let mut changes = BTreeMap::new();
        for file in old.files.keys().chain(new.files.keys()).map(|root| file_of(root)) {
            let [before, after] = [&old, &new]
                .map(|model| model.messages.iter().filter(|root| file_of(&root.name) == file).collect::<Vec<_>>());
            if before != after {
                changes.insert(file, (!after.is_empty()).then(|| xsd::write(&after)));
            }
        }
        let mut kept = self.own.clone();
        kept.retain(|name, _| !changes.contains_key(name));
        let (_, included) = load::outline(&kept)?;
        let is_unused =
            |name: &String| !old.files.values().any(|file| file == name) && !included.contains(&names::file_stem(name));
        if !changes.is_empty() {
            changes.extend(kept.into_keys().filter(is_unused).map(|name| (name, None)));
        }
        Ok(changes)
    }

    /// The XML path of every element and attribute, after the errata.
    pub fn paths(&self) -> Result<Vec<String>> {
        let mut model = self.model()?;
        errata::apply(&mut model, &self.folder)?;
        Ok(diff::paths(&model))
    }

    /// The XML path of every element and attribute, before the errata.
    pub fn published_paths(&self) -> Result<Vec<String>> {
        Ok(diff::paths(&self.model()?))
    }

    /// The XML paths whose facets the errata lift.
    pub fn unrestricted_paths(&self) -> Result<Vec<String>> {
        errata::unrestricted_paths(&self.folder)
    }

    fn model(&self) -> Result<Model> {
        let mut model = load::load(&self.own, &Files::new())?;
        let newer = load::load(&self.newer, &self.own)?;
        if !newer.messages.is_empty() {
            let declares_one: BTreeSet<String> =
                newer.files.keys().filter_map(|root| model.files.get(root).cloned()).collect();
            model.replace(newer, |file| declares_one.contains(file) || has_stem_of(&self.newer, file));
        } else if !self.newer.is_empty() {
            let all = self.xsds().map(|(name, path)| (name.to_owned(), path.to_owned()));
            model = load::load(&all.collect(), &Files::new())?;
        }
        if model.messages.is_empty() {
            let names: Vec<&str> = self.xsds().map(|(name, _)| name).collect();
            return Err(Error::new(names.join(", "), "", "no root element was found"));
        }
        Ok(normalised(model))
    }

    /// It goes on after a fault wherever it can, and fails with them all.
    fn checked_module(&self) -> Result<(ir::Module, Option<catalogue::Catalogue>)> {
        let mut model = self.model()?;
        let mut errors = Vec::from_iter(errata::apply(&mut model, &self.folder).err());
        let module = self.tables().and_then(|tables| constraints::apply(&model, &tables));
        match (module, catalogue::Catalogue::read(&self.folder)) {
            (Ok(module), Ok(catalogue)) => {
                errors.extend(rules::check_codes(&module, catalogue.as_ref()).err());
                Error::all(errors).map(|()| (module, catalogue))
            }
            (module, catalogue) => Err(Error::joined(errors.into_iter().chain(module.err()).chain(catalogue.err()))),
        }
    }

    fn tables(&self) -> Result<constraints::Tables> {
        Ok(constraints::Tables {
            own: table::Table::read(&self.folder)?,
            shared: table::Table::shared_beside(&self.folder)?,
            reserved: self.reserved.clone(),
        })
    }
}

fn normalised(mut model: Model) -> Model {
    model.messages.iter_mut().for_each(normalise::element);
    model
}

fn has_stem_of(files: &Files, name: &str) -> bool {
    files.keys().any(|file| names::file_stem(file) == names::file_stem(name))
}

fn list_xsds(folder: &Path) -> Result<Files> {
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
