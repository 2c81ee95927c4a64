//! The services, of which the folders in `schemas` are the one list.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tnt_codegen::Schemas;

pub const SCHEMAS: &str = "schemas";
pub const SHARED: &str = "common";
/// The service that has no Cargo feature, and whose message an unnamed one is taken for.
const MAIN: &str = "shipping";

pub struct Service {
    pub name: String,
    pub folder: PathBuf,
    pub schemas: Schemas,
}

impl Service {
    /// Shipping comes first.
    pub fn all(root: &Path) -> Result<Vec<Self>> {
        let folder = root.join(SCHEMAS);
        let mut names = Vec::new();
        for entry in fs::read_dir(&folder).with_context(|| format!("cannot list {}", folder.display()))? {
            let entry = entry?;
            if entry.path().is_dir() && entry.file_name() != SHARED {
                names.push(entry.file_name().to_string_lossy().into_owned());
            }
        }
        names.sort_by_key(|name| (name != MAIN, name.clone()));
        names.into_iter().map(|name| Self::open(root, name)).collect()
    }

    fn open(root: &Path, name: String) -> Result<Self> {
        let folder = root.join(SCHEMAS).join(&name);
        let mut reserved = exported_names(&root.join("bindings/src/lib.rs"));
        reserved.extend(exported_names(&root.join(format!("bindings/src/{name}/mod.rs"))));
        Ok(Self { schemas: Schemas::open(&folder)?.reserving(reserved), name, folder })
    }

    /// Gives the XSDs in `folder` to the service whose roots they declare, and returns its index.
    pub fn take_xsds(services: &mut [Self], folder: &Path) -> Result<usize> {
        let likeness =
            services.iter().map(|service| service.schemas.likeness(folder)).collect::<Result<Vec<_>, _>>()?;
        let best = likeness.iter().max().filter(|best| **best != [0; 3]);
        let index = likeness.iter().position(|each| Some(each) == best).with_context(|| {
            format!("the XSDs in {} have the root of no service; `try-schemas` takes any", folder.display())
        })?;
        services[index].schemas = services[index].schemas.clone().with_xsds_from(folder)?;
        Ok(index)
    }

    pub fn is_main(&self) -> bool {
        self.name == MAIN
    }
}

/// The type names that a hand-written file exports. A glob import would lose to them without a word.
fn exported_names(file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap_or_default();
    let code: Vec<&str> = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let mut names = Vec::new();
    for item in code.join(" ").split("pub ").skip(1) {
        let end = if item.starts_with("use ") { item.find(';') } else { item.find(['{', '(', ';', '=']) };
        let words = item[..end.unwrap_or(item.len())].split(|character: char| !character.is_alphanumeric());
        names.extend(words.filter(|word| word.starts_with(char::is_uppercase)).map(str::to_owned));
    }
    names
}
