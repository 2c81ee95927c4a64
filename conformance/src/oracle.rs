//! `xmllint` as the judge of what we write and of what we refuse.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, anyhow, ensure};
use proptest::prelude::any;
use proptest::strategy::{Strategy, ValueTree};
use tnt_bindings::prelude::*;
use tnt_bindings::strategy::valid_request;

use crate::Run;
use crate::exchange::SHIP_DATE;
use crate::mutation::{MUTATIONS, mutate};

const INSTALL_HINT: &str =
    "xmllint is needed, and cannot be run; install it with `apt-get install libxml2-utils` or `brew install libxml2`";
const FILES_PER_CALL: u32 = 250;

/// `xmllint` with a request XSD.
#[derive(Debug)]
pub struct Oracle {
    xsd: PathBuf,
}

impl Oracle {
    /// Uses the request XSD in `folder`. It fails if `xmllint` is missing.
    pub fn new(folder: &Path) -> Result<Self> {
        Command::new("xmllint").arg("--version").output().context(INSTALL_HINT)?;
        let xsd = folder.join("ShipmentRequestIN.xsd");
        ensure!(xsd.is_file(), "{} does not exist", xsd.display());
        Ok(Self { xsd })
    }

    /// Generated requests must be accepted, and their mutations refused by strict reading whenever
    /// `xmllint` refuses them. Returns how many it refused, of each kind.
    pub fn check(&self, run: Run) -> Result<BTreeMap<String, u32>> {
        let mut runner = run.runner();
        let strategy = (any::<Request>(), valid_request(SHIP_DATE), any::<u32>());
        let mut refused: BTreeMap<_, _> = MUTATIONS.iter().map(|mutation| (mutation.name(), 0)).collect();
        for start in (0..run.cases).step_by(FILES_PER_CALL as usize) {
            let (mut arbitrary, mut valid, mut mutants, mut kinds) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
            for case in start..run.cases.min(start + FILES_PER_CALL) {
                let (any_request, valid_request, choice) =
                    strategy.new_tree(&mut runner).map_err(|reason| anyhow!("{reason}"))?.current();
                let (xml, mutation) =
                    (without_invoice_fields(any_request).to_xml()?, MUTATIONS[case as usize % MUTATIONS.len()]);
                mutants.push(mutate(&xml, mutation, choice as usize)?);
                kinds.push(mutation.name());
                arbitrary.push(xml);
                valid.push(valid_request.to_xml()?);
            }
            for (xml, complaints) in valid.iter().zip(self.complaints(&valid)?) {
                ensure!(complaints.is_empty(), "xmllint refuses a valid request: {complaints:?}\n{xml}");
            }
            // Facets are validation's business, and arbitrary values ignore them.
            let structural = |complaints: Vec<String>| {
                complaints
                    .into_iter()
                    .find(|line| !line.contains("[facet '") && !line.contains("of the local atomic type"))
            };
            for (xml, complaint) in arbitrary.iter().zip(self.complaints(&arbitrary)?.into_iter().map(structural)) {
                ensure!(complaint.is_none(), "xmllint refuses a generated request: {complaint:?}\n{xml}");
            }
            for ((xml, kind), complaint) in
                mutants.iter().zip(kinds).zip(self.complaints(&mutants)?.into_iter().map(structural))
            {
                ensure!(
                    complaint.is_none() || Request::from_xml_strict(xml).is_err(),
                    "strict reading accepts what xmllint refuses: {complaint:?}\n{xml}"
                );
                *refused.entry(kind).or_default() += u32::from(complaint.is_some());
            }
        }
        ensure!(
            refused.values().all(|&count| count > 0),
            "some kind of mutation was never refused, so it showed nothing: {refused:?}"
        );
        Ok(refused)
    }

    /// What `xmllint` holds against each document.
    pub(crate) fn complaints(&self, documents: &[impl AsRef<[u8]>]) -> Result<Vec<Vec<String>>> {
        let folder = tempfile::tempdir()?;
        let names: Vec<_> = (0..documents.len()).map(|index| format!("{index}.xml")).collect();
        names
            .iter()
            .zip(documents)
            .try_for_each(|(name, document)| std::fs::write(folder.path().join(name), document))?;
        let mut command = Command::new("xmllint");
        command
            .args(["--nonet", "--noout", "--schema"])
            .arg(self.xsd.canonicalize()?)
            .args(&names)
            .current_dir(folder.path());
        let output = command.output().context(INSTALL_HINT)?;
        let report = String::from_utf8_lossy(&output.stderr);
        let verdict = |name: &String| {
            let (prefix, pass) = (format!("{name}:"), format!("{name} validates"));
            let complaints: Vec<_> =
                report.lines().filter(|line| line.starts_with(&prefix)).map(str::to_owned).collect();
            ensure!(
                complaints.is_empty() == report.lines().any(|line| line == pass),
                "xmllint gave no clear verdict on {name}:\n{report}"
            );
            Ok(complaints)
        };
        names.iter().map(verdict).collect()
    }
}

/// TNT's XSD lacks these.
pub(crate) fn without_invoice_fields(mut request: Request) -> Request {
    for details in request.batch.consignments.iter_mut().filter_map(Consignment::details_mut) {
        (details.invoice_number, details.purchase_order_number, details.incoterms) = (None, None, None);
        (details.discount, details.insurance_charges, details.freight_charges, details.other_charges) =
            (None, None, None, None);
    }
    request
}
