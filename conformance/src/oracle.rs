//! Uses `xmllint` to check the XML that we write and the XML that we refuse.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use proptest::prelude::any;
use proptest::strategy::{BoxedStrategy, Strategy, ValueTree};
use tnt_bindings::__private::{TypeVisitor, WithSerde, WithYaserde};
use tnt_bindings::services::Api;
use tnt_bindings::strategy::{any_value, valid_request};
use tnt_bindings::{Element, Findings};
use tnt_codegen::Schemas;

use crate::Run;
use crate::exchange::{SHIP_DATE, valid_requests_of_every_service};
use crate::mutation::{MUTATIONS, mutate};
use crate::xmllint::{Xmllint, is_structural};

const FILES_PER_CALL: u32 = 250;

/// How many mutations of each kind `xmllint` refused.
pub type Refused = BTreeMap<String, u32>;

/// `xmllint` with the XSDs of every service.
#[derive(Debug)]
pub struct Oracle {
    services: Vec<Schemas>,
}

/// A service's folder of schemas.
pub fn schemas_of(api: Api) -> Result<Schemas> {
    Ok(Schemas::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("../schemas").join(api.name()))?)
}

impl Oracle {
    /// Uses the XSDs in `folders` for the services whose roots they declare, and ours for the others.
    pub fn new(folders: &[PathBuf]) -> Result<Self> {
        let mut services = Api::ALL.iter().copied().map(schemas_of).collect::<Result<Vec<_>>>()?;
        for folder in folders {
            let likeness = services.iter().map(|schemas| schemas.likeness(folder)).collect::<Result<Vec<_>, _>>()?;
            let best = (0..services.len()).max_by_key(|&index| likeness[index]).filter(|&index| likeness[index][0] > 0);
            let best = best.with_context(|| format!("the XSDs in {} match no service", folder.display()))?;
            services[best] = services[best].clone().with_xsds_from(folder)?;
        }
        Ok(Self { services })
    }

    /// Checks that `xmllint` accepts generated requests, and that strict reading refuses every mutation that `xmllint`
    /// refuses. Returns the counts of refused mutations for each kind of request.
    pub fn check(&self, run: Run) -> Result<BTreeMap<&'static str, Refused>> {
        self.check_valid_requests(run)?;
        let mut kinds = RequestKinds(Vec::new());
        for api in Api::ALL {
            api.visit_types(&mut kinds);
        }
        kinds.0.iter().map(|kind| Ok((kind.root, self.check_arbitrary(kind, run).context(kind.root)?))).collect()
    }

    /// The validator for the request with this root element.
    pub(crate) fn xmllint(&self, root: &str) -> Result<Xmllint> {
        let first = Api::ALL.iter().find_map(|&api| self.xmllint_of(api, root).transpose());
        first.unwrap_or_else(|| Err(anyhow!("no XSD declares {root}")))
    }

    /// The validator for one service's message with this root element, if an XSD declares it.
    pub(crate) fn xmllint_of(&self, api: Api, root: &str) -> Result<Option<Xmllint>> {
        let own = Api::ALL.iter().zip(&self.services).find(|(other, _)| **other == api);
        let (_, schemas) = own.context("the service has no schemas")?;
        let Some(xsd) = schemas.xsd_of(root)? else { return Ok(None) };
        let published = schemas.published_paths()?;
        let unpublished = schemas.paths()?.into_iter().filter(|path| !published.contains(path)).collect();
        Ok(Some(Xmllint { xsd, unpublished, unrestricted: schemas.unrestricted_paths()? }))
    }

    fn check_valid_requests(&self, run: Run) -> Result<()> {
        let (mut runner, strategy) = (run.runner(), valid_request(SHIP_DATE));
        let mut by_root: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for _ in 0..run.cases {
            let request = strategy.new_tree(&mut runner).map_err(|reason| anyhow!("{reason}"))?.current();
            for xml in valid_requests_of_every_service(&request)? {
                let root = roxmltree::Document::parse(&xml)?.root_element().tag_name().name().to_owned();
                by_root.entry(root).or_default().push(xml);
            }
        }
        for api in Api::ALL {
            let schemas = schemas_of(*api)?;
            let is_tried = by_root.keys().any(|root| schemas.xsd_of(root).is_ok_and(|xsd| xsd.is_some()));
            ensure!(is_tried, "no valid request of {} was made", api.name());
        }
        for (root, documents) in by_root {
            let xmllint = self.xmllint(&root)?;
            for batch in documents.chunks(FILES_PER_CALL as usize) {
                let batch = batch.iter().map(|xml| xmllint.as_published(xml)).collect::<Result<Vec<_>>>()?;
                for (xml, complaints) in batch.iter().zip(xmllint.complaints(&batch)?) {
                    let is_accepted = complaints.iter().all(|complaint| xmllint.is_erratum(complaint));
                    ensure!(is_accepted, "xmllint refuses a valid request: {complaints:?}\n{xml}");
                }
            }
        }
        Ok(())
    }

    fn check_arbitrary(&self, request: &RequestKind, run: Run) -> Result<Refused> {
        let xmllint = self.xmllint(request.root)?;
        let (mut runner, strategy) = (run.runner(), (&request.documents, any::<u32>()));
        let mut refused: Refused = MUTATIONS.iter().map(|mutation| (mutation.name(), 0)).collect();
        let structural = |complaints: Vec<String>| complaints.into_iter().find(|line| is_structural(line));
        for start in (0..run.cases).step_by(FILES_PER_CALL as usize) {
            let (mut arbitrary, mut mutants, mut kinds) = (Vec::new(), Vec::new(), Vec::new());
            for case in start..run.cases.min(start + FILES_PER_CALL) {
                let (written, choice) = strategy.new_tree(&mut runner).map_err(|reason| anyhow!("{reason}"))?.current();
                let xml = xmllint.as_published(&written?)?;
                let mutation = MUTATIONS[case as usize % MUTATIONS.len()];
                mutants.push(mutate(&xml, mutation, choice as usize)?);
                kinds.push(mutation.name());
                arbitrary.push(xml);
            }
            for (xml, complaint) in arbitrary.iter().zip(xmllint.complaints(&arbitrary)?.into_iter().map(structural)) {
                ensure!(complaint.is_none(), "xmllint refuses a generated request: {complaint:?}\n{xml}");
            }
            let complaints = xmllint.complaints(&mutants)?.into_iter().map(structural);
            for ((xml, kind), complaint) in mutants.iter().zip(kinds).zip(complaints) {
                ensure!(
                    complaint.is_none() || !(request.reads_strictly)(xml),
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
}

/// A type-erased request, so that the check is compiled once and not for each visited type.
struct RequestKind {
    root: &'static str,
    documents: BoxedStrategy<Result<String, Findings>>,
    reads_strictly: fn(&str) -> bool,
}

struct RequestKinds(Vec<RequestKind>);

impl TypeVisitor for RequestKinds {
    fn visit<T: Element + Debug + PartialEq + WithSerde + WithYaserde>(&mut self) {
        let shape = T::type_shape();
        if shape.message.is_some() && !shape.is_reply {
            self.0.push(RequestKind {
                root: shape.name,
                documents: any_value::<T>().prop_map(|request| request.to_xml()).boxed(),
                reads_strictly: |xml| T::from_xml_strict(xml).is_ok(),
            });
        }
    }
}
