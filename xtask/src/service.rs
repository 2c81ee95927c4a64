//! Finds the services. Each folder in `schemas`, except `common`, is a service; no other list is maintained by hand.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use tnt_codegen::Schemas;

pub const SCHEMAS: &str = "schemas";
pub const SHARED: &str = "common";
/// The main service. It has no Cargo feature, and a message that does not name its type is assumed to belong to it.
const MAIN: &str = "shipping";

pub struct Service {
    pub name: String,
    pub folder: PathBuf,
    pub schemas: Schemas,
}

impl Service {
    /// Opens every service, with Shipping first.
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

    /// Makes the service that best matches the XSDs in `folder` use them, and returns that service's index.
    pub fn take_xsds(services: &mut [Self], folder: &Path) -> Result<usize> {
        let likeness =
            services.iter().map(|service| service.schemas.likeness(folder)).collect::<Result<Vec<_>, _>>()?;
        let best = likeness.iter().max().filter(|best| **best != [0; 3]);
        let index = likeness.iter().position(|each| Some(each) == best).with_context(|| {
            format!("the XSDs in {} match no service; `try-schemas` accepts any XSDs", folder.display())
        })?;
        let newer = services[index].schemas.clone().with_xsds_from(folder)?;
        let added = &roots(&newer) - &roots(&services[index].schemas);
        if let Some(other) =
            services.iter().find(|other| !added.is_empty() && !roots(&other.schemas).is_disjoint(&added))
        {
            let (folder, own, other) = (folder.display(), &services[index].name, &other.name);
            bail!("{folder} has XSDs of both {own} and {other}; give each service a folder of its own");
        }
        services[index].schemas = newer;
        Ok(index)
    }

    pub fn is_main(&self) -> bool {
        self.name == MAIN
    }
}

/// XSDs that cannot be loaded have none. Generation reports why.
fn roots(schemas: &Schemas) -> BTreeSet<String> {
    schemas.published_paths().into_iter().flatten().filter(|path| !path.contains('/')).collect()
}

/// The type names that a hand-written file exports. Generated types are imported with a glob, so a hand-written type
/// would silently hide a generated type of the same name.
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
