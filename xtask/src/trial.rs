//! `cargo xtask try-schemas`: checks that the generator is not specific to TNT. Any folder of XSDs, with no tables,
//! must produce code that compiles and round-trips. The output is written under `target/`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tnt_codegen::Schemas;

use crate::process::{cargo, run, write};

const MANIFEST: &str = r#"[package]
name = "schema-trial"
edition = "2024"

[dependencies]
bon = "3"
proptest = { version = "1", default-features = false, features = ["std"] }
tnt-bindings = { path = "../../bindings", default-features = false, features = ["proptest", "serde", "yaserde"] }
yaserde = "0.13"

[workspace]
"#;

pub fn try_schemas(root: &Path, folders: &[PathBuf]) -> Result<()> {
    let scratch = root.join("target/schema-trial");
    if scratch.join("src").exists() {
        std::fs::remove_dir_all(scratch.join("src"))?;
    }
    let mut library = "#![deny(warnings)]\n#[cfg(test)]\nmod round_trip;\n".to_owned();
    for (index, folder) in folders.iter().enumerate() {
        let generated = Schemas::open(folder)
            .and_then(|schemas| schemas.generate())
            .with_context(|| folder.display().to_string())?;
        generated
            .files
            .iter()
            .try_for_each(|(name, text)| write(&scratch.join(format!("src/set{index}/{name}")), text))?;
        library += &format!(
            "pub mod set{index};\n#[test]\nfn set{index}_round_trips() {{ set{index}::visit_types(&mut round_trip::RoundTrip); }}\n"
        );
    }
    write(&scratch.join("src/lib.rs"), &library)?;
    write(
        &scratch.join("src/round_trip.rs"),
        &std::fs::read_to_string(root.join("codegen/tests/features/round_trip.rs"))?,
    )?;
    write(&scratch.join("Cargo.toml"), MANIFEST)?;
    std::fs::copy(root.join("Cargo.lock"), scratch.join("Cargo.lock"))?;
    run(cargo(&scratch).args(["test", "--lib", "--target-dir"]).arg(root.join("target/scratch")))
}
