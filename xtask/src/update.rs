//! `cargo xtask schema-diff` and `schema-update`: compare our XSDs with newer XSDs, and update ours to match.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tnt_codegen::{Difference, Schemas};

use crate::generate::Output;
use crate::service::{SCHEMAS, Service};

const FIELDS: &str = "docs/fields.md";
const REQUEST: &str = "ESHIPPER";

/// Prints the differences, and returns whether there are none.
pub fn diff(root: &Path, folder: &Path) -> Result<bool> {
    let (_, _, differences) = compare(root, folder)?;
    Ok(differences.is_empty())
}

pub fn update(root: &Path, folder: &Path) -> Result<()> {
    let (services, index, differences) = compare(root, folder)?;
    if differences.is_empty() {
        return Ok(());
    }
    let service = &services[index];
    let mut output = Output::generate(root, &services).context("nothing was changed, because generation failed")?;
    for (name, text) in service.schemas.adoption()? {
        output.files.insert(Path::new(SCHEMAS).join(&service.name).join(name), text);
    }
    let rows = service.schemas.generate()?.missing_rows;
    let table = Path::new(SCHEMAS).join(&service.name).join("constraints.toml");
    output.files.insert(table.clone(), Some(fs::read_to_string(root.join(&table))? + &rows));
    let fields = if service.is_main() {
        new_fields(&Schemas::open(&service.folder)?, &service.schemas)?
    } else {
        BTreeSet::new()
    };
    let uses = fields.iter().map(|field| format!("| `{field}` | Not drawn | Not copied | Not copied |\n"));
    output.files.insert(FIELDS.into(), Some(fs::read_to_string(root.join(FIELDS))? + &String::from_iter(uses)));
    let before = output.snapshot(root);
    if let Err(error) = output.write(root).and_then(|()| settle(root, service, folder)) {
        before.write(root)?;
        return Err(error.context("nothing was changed, because the rewritten files do not work"));
    }
    if differences.iter().any(|difference| difference.is_breaking) {
        println!("\nThe bindings are regenerated. Now adapt the code to the breaking changes above.");
    } else {
        println!("\nThe update is complete.");
    }
    if !rows.is_empty() || !fields.is_empty() {
        println!("These steps are optional:");
        println!("  Before a release, give the new rows at the end of {} better names and docs.", table.display());
    }
    for field in fields {
        println!(
            "  If {field} belongs on a paper or in a label or price request, put it there, and say so in {FIELDS}."
        );
    }
    Ok(())
}

/// Generates from the rewritten files, since a row also settles the order of the items in a generated file.
fn settle(root: &Path, service: &Service, folder: &Path) -> Result<()> {
    let ours = Schemas::open(&service.folder)?;
    let left = ours.diff(&ours.clone().with_xsds_from(folder)?)?;
    ensure!(left.is_empty(), "our XSDs differ from the new ones: {}", left[0]);
    Output::generate(root, &Service::all(root)?)?.write(root)
}

/// The fields of Shipping's request that `old` lacks, each with its parent, as `docs/fields.md` names them.
fn new_fields(old: &Schemas, new: &Schemas) -> Result<BTreeSet<String>> {
    Ok(&new.fields_of(REQUEST)? - &old.fields_of(REQUEST)?)
}

/// Prints how the XSDs in `folder` differ from ours. Returns all services, the index of the service that now uses the
/// new XSDs, and the differences.
fn compare(root: &Path, folder: &Path) -> Result<(Vec<Service>, usize, Vec<Difference>)> {
    let mut services = Service::all(root)?;
    let before: Vec<Schemas> = services.iter().map(|service| service.schemas.clone()).collect();
    let index = Service::take_xsds(&mut services, folder)?;
    let differences = before[index].diff(&services[index].schemas)?;
    let mut lines = Vec::from_iter(differences.iter().map(Difference::to_string));
    // Two arms of a choice may each have the element.
    lines.dedup();
    lines.iter().for_each(|line| println!("{line}"));
    if differences.is_empty() {
        println!("No differences.");
    }
    let unreplaced = Vec::from_iter(services[index].schemas.unreplaced_xsds()?).join(", ");
    if !unreplaced.is_empty() {
        println!("The folder has no .xsd file for the messages in {unreplaced}, so those were not compared.");
    }
    list_files_to_check(root, &services[index], &differences);
    Ok((services, index, differences))
}

fn list_files_to_check(root: &Path, service: &Service, differences: &[Difference]) {
    let breaking: Vec<_> = differences.iter().filter(|difference| difference.is_breaking).collect();
    if breaking.is_empty() {
        return;
    }
    let mut files = Vec::new();
    collect_sources(root, &mut files);
    // Another service's module has types and fields of the same names.
    let is_of_service = |(path, text): &(PathBuf, String)| {
        let path = path.strip_prefix(root).unwrap_or(path).to_string_lossy();
        service.is_main()
            || !path.ends_with(".rs")
            || path.contains(&service.name)
            || text.contains(&format!("{}::", service.name))
    };
    files.retain(is_of_service);
    files.sort();
    let mut heading = Some("\nThese samples and programs may need attention:");
    for (path, text) in &files {
        let is_affected = |difference: &&&Difference| {
            let root = format!("<{}", difference.path.split('/').next().unwrap_or_default());
            let is_other_message = path.extension().is_some_and(|own| own == "xml") && !mentions(text, &root);
            !is_other_message && difference.traces.iter().any(|pair| pair.iter().all(|trace| mentions(text, trace)))
        };
        let mentioned = breaking.iter().filter(is_affected);
        let tags: BTreeSet<&str> = mentioned.filter_map(|difference| difference.path.rsplit('/').next()).collect();
        if !tags.is_empty() {
            heading.take().into_iter().for_each(|heading| println!("{heading}"));
            println!("  {}: {}", path.strip_prefix(root).unwrap_or(path).display(), Vec::from_iter(tags).join(", "));
        }
    }
}

/// Whether `text` contains `trace`, other than as a part of a longer word. So `.items` does not match `.item`.
fn mentions(text: &str, trace: &str) -> bool {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    text.match_indices(trace).any(|(start, _)| {
        let joins_before = trace.starts_with(is_word) && text[..start].ends_with(is_word);
        !(joins_before || trace.ends_with(is_word) && text[start + trace.len()..].starts_with(is_word))
    })
}

/// Collects the samples and the hand-written code. It skips stored formats and released programs, which must never change.
fn collect_sources(folder: &Path, files: &mut Vec<(PathBuf, String)>) {
    const SKIPPED: [&str; 9] =
        [".", "target", "generated", "format-", "journal-", "recording-", "programs-", "fingerprint", "shipments"];
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        if SKIPPED.iter().any(|start| name.starts_with(start)) {
            continue;
        }
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            collect_sources(&path, files);
        } else if [".rs", ".xml", ".json", "README.md"].iter().any(|end| name.ends_with(end)) {
            files.extend(fs::read_to_string(&path).ok().map(|text| (path, text)));
        }
    }
}
