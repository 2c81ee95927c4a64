//! Comparing with, and adopting, a newer set of XSDs.

use std::path::Path;

use anyhow::{Context, Result};

use crate::generate::{Output, SCHEMAS, schemas};

/// Prints the differences, and returns whether there are none.
pub fn diff(root: &Path, folder: &Path) -> Result<bool> {
    let differences = schemas(root, None)?.diff(&schemas(root, Some(folder))?)?;
    differences.iter().for_each(|difference| println!("{difference}"));
    if differences.is_empty() {
        println!("No differences.");
    }
    Ok(differences.is_empty())
}

pub fn update(root: &Path, folder: &Path) -> Result<()> {
    diff(root, folder)?;
    let newer = schemas(root, Some(folder))?;
    let output = Output::generate(root, &newer).context("nothing was changed, because generation failed")?;
    // Everything is read before anything is written, in case `folder` is our own.
    let contents = newer.xsds().map(|(name, path)| Ok((name, std::fs::read(path)?))).collect::<Result<Vec<_>>>()?;
    for (name, bytes) in contents {
        let target = root.join(SCHEMAS).join(name);
        if std::fs::read(&target).ok().as_ref() != Some(&bytes) {
            std::fs::write(&target, bytes).with_context(|| format!("cannot write {}", target.display()))?;
            eprintln!("adopted {SCHEMAS}/{name}");
        }
    }
    output.write(root)?;
    eprintln!(
        "TNT's own XSD files carry no licence to pass them on; see docs/schema-updates.md before you publish them."
    );
    Ok(())
}
