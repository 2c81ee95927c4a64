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
use std::fs;
use std::path::{Path, PathBuf};

pub use diff::Difference;
pub use error::Error;
use error::Result;
use load::{Files, has_stem_of};
use model::Model;
pub use shared::generate_shared;

/// A folder of XSDs, with its optional tables: `errata.toml`, `constraints.toml` and `error-codes.toml`.
///
/// A sibling folder named `common` may contain a `constraints.toml` that declares shared types.
#[derive(Debug, Clone)]
pub struct Schemas {
    folder: PathBuf,
    own: Files,
    /// The XSDs from `with_xsds_from`. They replace the files in `own` that declare the same root elements.
    newer: Files,
    reserved: BTreeSet<String>,
}

/// The output of [`Schemas::generate`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The files of one Rust module, by name. `mod.rs` is its root.
    pub files: BTreeMap<String, String>,
    /// A Markdown reference for the error codes, if the folder has an `error-codes.toml`.
    pub error_reference: Option<String>,
    /// Notes on the choices that the generator made itself, because no table covered the case.
    pub notices: Vec<String>,
    /// The rows that `constraints.toml` lacks, as text to add to its end. They change no code.
    pub missing_rows: String,
}

impl Schemas {
    /// Lists the XSDs in `folder` and its subfolders.
    pub fn open(folder: impl Into<PathBuf>) -> Result<Self> {
        let folder = folder.into();
        Ok(Self { own: list_xsds(&folder)?, newer: Files::new(), reserved: BTreeSet::new(), folder })
    }

    /// Uses the XSDs in `folder` as replacements. A new file replaces a file that declares the same root element, or
    /// whose name differs only by a version. The tables still come from the original folder.
    pub fn with_xsds_from(mut self, folder: impl AsRef<Path>) -> Result<Self> {
        self.newer.extend(list_xsds(folder.as_ref())?);
        Ok(self)
    }

    /// Prevents generated types from using these names, because hand-written code already uses them.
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

    /// The files whose messages the XSDs from [`Self::with_xsds_from`] lack.
    pub fn unreplaced_xsds(&self) -> Result<BTreeSet<String>> {
        Ok(self.model()?.files.into_values().filter(|file| !self.newer.contains_key(file)).collect())
    }

    /// The XSD that declares this root element.
    pub fn xsd_of(&self, root: &str) -> Result<Option<PathBuf>> {
        let file = self.model()?.files.remove(root);
        Ok(file.and_then(|file| self.newer.get(&file).or(self.own.get(&file)).cloned()))
    }

    /// Measures how similar the XSDs in `folder` are to these XSDs. Returns how many root elements, XML paths and file
    /// names they have in common, in that order.
    pub fn likeness(&self, folder: &Path) -> Result<[usize; 3]> {
        let (theirs, model) = (list_xsds(folder)?, self.model()?);
        let (globals, _) = load::outline(&theirs)?;
        // Loading fails if the files include another service's files or contain an error. Then no paths match.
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
            missing_rows: module.missing_rows,
        })
    }

    /// Lists how `newer` differs from these XSDs. Both are compared before the errata are applied.
    pub fn diff(&self, newer: &Self) -> Result<Vec<Difference>> {
        let table = table::Table::read(&self.folder)?;
        let mut differences = diff::between(&self.model()?, &newer.model()?, &table);
        if let (Ok(old), Ok(new)) = (self.corrected_model(), newer.corrected_model()) {
            impact::excuse(&mut differences, &diff::between(&old, &new, &table));
        }
        // If the tables were already edited for the newer XSDs, they may fail with the old XSDs.
        let old = self.checked_module().map(|(module, _)| module).unwrap_or_default();
        impact::assess(&mut differences, &old, &newer.checked_module().map(|(module, _)| module));
        Ok(differences)
    }

    /// The file changes that give this folder the content model of the XSDs from [`Self::with_xsds_from`].
    ///
    /// Each file name maps to its new text, or to `None` if the file must be removed. The text is generated from the
    /// content model, so it copies no text from the newer XSDs. The errata lose the entries that have expired.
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
        // A rewritten file includes no other file, so a file of shared definitions may become unused.
        let mut kept = self.own.clone();
        kept.retain(|name, _| !changes.contains_key(name));
        let (_, included) = load::outline(&kept)?;
        let is_unused =
            |name: &String| !old.files.values().any(|file| file == name) && !included.contains(&names::file_stem(name));
        if !changes.is_empty() {
            changes.extend(kept.into_keys().filter(is_unused).map(|name| (name, None)));
        }
        let expired = errata::apply(&mut self.model()?, &self.folder)?;
        if !expired.is_empty() {
            changes.insert(errata::FILE.to_owned(), Some(errata::without(&expired, &self.folder)?));
        }
        Ok(changes)
    }

    /// The XML path of every element and attribute, after the errata are applied.
    pub fn paths(&self) -> Result<Vec<String>> {
        Ok(diff::paths(&self.corrected_model()?))
    }

    /// The attributes and childless elements of the message with this root, each as `PARENT/NAME`.
    pub fn fields_of(&self, root: &str) -> Result<BTreeSet<String>> {
        let paths = self.paths()?;
        let has_child =
            |path: &str| paths.iter().any(|other| other.starts_with(&format!("{path}/")) && !other.contains('@'));
        let last_two = |path: &String| {
            let steps: Vec<&str> = path.split('/').collect();
            steps[steps.len().saturating_sub(2)..].join("/").replace('\'', "")
        };
        Ok(paths
            .iter()
            .filter(|path| path.starts_with(&format!("{root}/")) && !has_child(path))
            .map(last_two)
            .collect())
    }

    /// The XML path of every element and attribute, before the errata are applied.
    pub fn published_paths(&self) -> Result<Vec<String>> {
        Ok(diff::paths(&self.model()?))
    }

    /// The XML paths whose facets the errata remove.
    pub fn unrestricted_paths(&self) -> Result<Vec<String>> {
        errata::unrestricted_paths(&self.folder)
    }

    fn corrected_model(&self) -> Result<Model> {
        let mut model = self.model()?;
        errata::apply(&mut model, &self.folder).map(|_| model)
    }

    /// Runs stages 1 and 2, with the newer XSDs in place of the files that they replace.
    fn model(&self) -> Result<Model> {
        let mut model = load::load(&self.own, &Files::new())?;
        // A copy that lacks a message's file may still declare the parts that only that message uses.
        let (paths, roots) = (diff::paths(&model), model.files.clone());
        let is_part =
            |name: &str| !roots.contains_key(name) && paths.iter().any(|path| path.ends_with(&format!("/{name}")));
        let newer = load::load(&self.newer, &self.own)?.without_roots(is_part);
        if !newer.messages.is_empty() {
            let declares_one: BTreeSet<String> =
                newer.files.keys().filter_map(|root| model.files.get(root).cloned()).collect();
            // In another file, an element with a message's name is only a namesake.
            let kept = roots.iter().filter(|(_, file)| declares_one.contains(*file)).map(|(root, _)| root.clone());
            let newer = load::load_keeping(&self.newer, &self.own, &kept.collect())?.without_roots(is_part);
            model.replace(newer, |file| declares_one.contains(file) || has_stem_of(&self.newer, file));
        } else if !self.newer.is_empty() {
            // The newer files declare no message, so they are shared definitions. Reload every message with them.
            let all = self.xsds().map(|(name, path)| (name.to_owned(), path.to_owned()));
            model = load::load(&all.collect(), &Files::new())?.without_roots(is_part);
        }
        if model.messages.is_empty() {
            let names: Vec<&str> = self.xsds().map(|(name, _)| name).collect();
            return Err(Error::new(names.join(", "), "", "no root element was found"));
        }
        Ok(normalised(model))
    }

    /// Runs stages 1 to 4. It continues after an error wherever it can, so that one run reports all the errors.
    fn checked_module(&self) -> Result<(ir::Module, Option<catalogue::Catalogue>)> {
        let mut model = self.model()?;
        let mut errors = Vec::new();
        match errata::apply(&mut model, &self.folder) {
            Ok(expired) => {
                model.notices.extend(expired.iter().map(|own| format!("the erratum for {} has expired", own.entry)))
            }
            Err(error) => errors.push(error),
        }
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

fn list_xsds(folder: &Path) -> Result<Files> {
    let (mut xsds, mut folders) = (Files::new(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        let unreadable = |error: std::io::Error| Error::new(folder.display(), "", error);
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            if name.starts_with('.') {
                continue;
            }
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(path);
            } else if name.to_lowercase().ends_with(".xsd")
                && let Some(other) = xsds.insert(name, path.clone())
                && fs::read(&other).map_err(unreadable)? != fs::read(&path).map_err(unreadable)?
            {
                let cause = format!("{} has the same name and other content; remove one", other.display());
                return Err(Error::new(path.display(), "", cause));
            }
        }
    }
    if xsds.is_empty() { Err(Error::new(folder.display(), "", "contains no .xsd file")) } else { Ok(xsds) }
}
