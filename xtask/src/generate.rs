//! One code path writes the generated files and checks them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tnt_codegen::Schemas;

pub const SCHEMAS: &str = "schemas/shipping";
const BINDINGS: &str = "bindings/src/shipping/generated";
const ERROR_REFERENCE: &str = "docs/error-codes.md";

/// What each generated file should hold, by its path in the workspace; `None` for a leftover.
pub struct Output(BTreeMap<PathBuf, Option<String>>);

pub fn schemas(root: &Path, xsd: Option<&Path>) -> Result<Schemas> {
    let ours = Schemas::open(root.join(SCHEMAS))?;
    Ok(match xsd {
        Some(folder) => ours.with_xsds_from(folder)?,
        None => ours,
    })
}

/// Returns whether the workspace is up to date afterwards.
pub fn codegen(root: &Path, xsd: Option<&Path>, check: bool) -> Result<bool> {
    let output = Output::generate(root, &schemas(root, xsd)?)?;
    if !check {
        return output.write(root).map(|()| true);
    }
    let mut is_fresh = true;
    for (path, old, new) in output.changes(root) {
        let name = path.display().to_string();
        print!(
            "{}",
            similar::TextDiff::from_lines(old.as_str(), new.unwrap_or_default()).unified_diff().header(&name, &name)
        );
        is_fresh = false;
    }
    eprintln!(
        "{}",
        if is_fresh {
            "The generated files are up to date."
        } else {
            "error: the generated files are stale; run `cargo xtask codegen`"
        }
    );
    Ok(is_fresh)
}

impl Output {
    pub fn generate(root: &Path, schemas: &Schemas) -> Result<Self> {
        let generated = schemas.generate()?;
        generated.notices.iter().for_each(|notice| eprintln!("notice: {notice}"));
        let existing = fs::read_dir(root.join(BINDINGS)).into_iter().flatten().flatten();
        let mut files: BTreeMap<_, _> =
            existing.map(|entry| (Path::new(BINDINGS).join(entry.file_name()), None)).collect();
        files.extend(generated.files.into_iter().map(|(name, text)| (Path::new(BINDINGS).join(name), Some(text))));
        files.insert(ERROR_REFERENCE.into(), generated.error_reference);
        Ok(Self(files))
    }

    pub fn write(&self, root: &Path) -> Result<()> {
        for (path, _, new) in self.changes(root) {
            let target = root.join(path);
            let outcome = match new {
                Some(text) => {
                    target.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(&target, text))
                }
                None => fs::remove_file(&target),
            };
            outcome.with_context(|| format!("cannot update {}", target.display()))?;
            eprintln!("{} {}", if new.is_some() { "wrote" } else { "removed" }, path.display());
        }
        Ok(())
    }

    /// The files that differ, with their old and new text.
    fn changes<'a>(&'a self, root: &'a Path) -> impl Iterator<Item = (&'a Path, String, Option<&'a str>)> {
        self.0.iter().filter_map(move |(path, new)| {
            let old = fs::read_to_string(root.join(path)).ok();
            (old != *new).then(|| (path.as_path(), old.unwrap_or_default(), new.as_deref()))
        })
    }
}
