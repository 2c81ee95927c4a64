//! Renders the papers that the journal has for a run's orders, each kind as one file.

use std::collections::HashMap;

use tnt_bindings::label::Response;
use tnt_bindings::prelude::*;
use tnt_paperwork::Stack;
use tnt_transport::journal::{Entry, Papers, StoreError};

use crate::labels::CHUNK;
use crate::order::Order;
use crate::outcome::Documents;
use crate::state::Run;

/// Above this many consignments, a manifest has one line for each.
const MOST_IN_DETAIL: usize = 200;

impl Run<'_> {
    /// The labels, invoices and notes of these jobs. The error says what cannot be printed.
    pub(crate) async fn render_papers(&mut self, jobs: &[usize]) -> Result<Result<Documents, String>, StoreError> {
        let [mut labels, mut invoices, mut notes] = [(); 3].map(|()| Stack::default());
        for chunk in jobs.chunks(CHUNK) {
            for (&index, mut papers) in chunk.iter().zip(self.papers_of(chunk).await?) {
                let job = &self.jobs[index];
                match (
                    papers.routing_label.and_then(|xml| Response::from_xml(xml).ok()),
                    papers.documents.remove(&DocumentKind::Label),
                ) {
                    (Some(routing), _) => labels.add_routing(routing),
                    (None, Some(label)) => labels.add(label, Layout::Label),
                    (None, None) => {
                        return Ok(Err(format!("TNT's documents have no label for order {}", job.outcome.order)));
                    }
                }
                let is_return = job.prepared.as_ref().is_some_and(|own| own.sender.collection.premises.is_some());
                let needed = job.prepared.as_ref().map(|own| own.documents(self.settings)).unwrap_or_default();
                for (kind, stack) in
                    [(DocumentKind::Invoice, &mut invoices), (DocumentKind::ConsignmentNote, &mut notes)]
                {
                    match papers.documents.remove(&kind) {
                        Some(mut document) => {
                            job.order.into_iter().for_each(|order| restore_names(&mut document, order));
                            if is_return && kind == DocumentKind::Invoice {
                                stack.add_invoice(document, "Returned goods");
                            } else {
                                stack.add(document, kind.into());
                            }
                        }
                        None if needed.contains(&kind) => {
                            return Ok(Err(format!("TNT's documents have no {kind} for order {}", job.outcome.order)));
                        }
                        None => {}
                    }
                }
            }
        }
        let mut all = || {
            Ok(Documents {
                labels: self.render(&labels, true)?,
                invoices: self.render(&invoices, false)?,
                notes: self.render(&notes, false)?,
                manifest: None,
            })
        };
        Ok(all())
    }

    /// A manifest for each collection. Also returns the jobs that are on one.
    pub(crate) async fn render_manifest(
        &mut self,
        jobs: &[usize],
    ) -> Result<(Result<Option<Vec<u8>>, String>, Vec<usize>), StoreError> {
        let (mut manifests, mut positions, mut listed) = (Vec::<PrintDocument>::new(), HashMap::new(), Vec::new());
        for chunk in jobs.chunks(CHUNK) {
            let papers = self.journal.papers(&self.entry_ids(chunk), &[DocumentKind::Manifest]).await?;
            for (&index, mut papers) in chunk.iter().zip(papers) {
                let Some(own) = papers.documents.remove(&DocumentKind::Manifest) else { continue };
                let origin = papers.created.map(|created| created.sender.origin().clone());
                let position = *positions.entry(origin).or_insert(manifests.len());
                match manifests.get_mut(position) {
                    Some(manifest) => manifest.consignments.extend(own.consignments),
                    None => manifests.push(own),
                }
                listed.push(index);
            }
        }
        let mut stack = Stack::default();
        for manifest in manifests {
            let layout = if manifest.consignments.len() > MOST_IN_DETAIL {
                Layout::SummaryManifest
            } else {
                Layout::DetailManifest
            };
            stack.add(manifest, layout);
        }
        Ok((self.render(&stack, false), listed))
    }

    async fn papers_of(&self, jobs: &[usize]) -> Result<Vec<Papers>, StoreError> {
        let kinds = [DocumentKind::Label, DocumentKind::Invoice, DocumentKind::ConsignmentNote];
        self.journal.papers(&self.entry_ids(jobs), &kinds).await
    }

    fn entry_ids(&self, jobs: &[usize]) -> Vec<String> {
        jobs.iter()
            .map(|&index| self.jobs[index].entry.as_ref().map_or_else(String::new, |own: &Entry| own.id.clone()))
            .collect()
    }

    fn render(&mut self, stack: &Stack, is_labels: bool) -> Result<Option<Vec<u8>>, String> {
        let (options, additions) = (self.settings.paper, self.settings.additions.clone().printed_on(self.now.date()));
        let options = if self.policy.waives_rule("unprintable") { options.allow_unusable() } else { options };
        let rendered = match self.settings.zpl.filter(|_| is_labels) {
            _ if stack.is_empty() => return Ok(None),
            Some(resolution) => {
                stack.render_zpl(resolution, options, &additions).map(|zpl| (zpl.text.into_bytes(), zpl.warnings))
            }
            None => stack.render(options, &additions).map(|pdf| (pdf.bytes, pdf.warnings)),
        };
        let (bytes, warnings) = rendered.map_err(|error| format!("the papers cannot be printed: {error}"))?;
        for warning in warnings.iter().map(ToString::to_string) {
            self.result.warnings.extend((!self.result.warnings.contains(&warning)).then_some(warning));
        }
        Ok(Some(bytes))
    }
}

/// Puts each item's whole name back where TNT had only its start.
fn restore_names(document: &mut PrintDocument, order: &Order) {
    let packages = document.consignments.iter_mut().flat_map(|own| &mut own.packages);
    let names =
        packages.flat_map(|package| &mut package.articles).filter_map(|article| article.invoice_description.as_mut());
    for (shown, item) in names.zip(order.items()).filter(|(shown, item)| item.name.trim().starts_with(shown.as_str())) {
        item.name.trim().clone_into(shown);
    }
}
