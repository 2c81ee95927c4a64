//! The end of step 3: gets the routing labels, and keeps them in the journal.

use std::collections::HashMap;

use futures_util::{StreamExt, stream};
use tnt_bindings::label::{Answer, Response, Shipped};
use tnt_bindings::prelude::*;
use tnt_paperwork::routing;
use tnt_transport::Credentials;
use tnt_transport::journal::{Created, StoreError};

use crate::consignment::needs_routing_label;
use crate::outcome::Status;
use crate::settings::Phase;
use crate::state::{CALLS_AT_ONCE, Run, described};

/// How many orders' papers are in memory at once.
pub(crate) const CHUNK: usize = 1000;

impl Run<'_> {
    /// Gets the label of each of these jobs that needs one and has none for its ship date.
    pub(crate) async fn label(&mut self, mut jobs: Vec<usize>) -> Result<(), StoreError> {
        jobs.retain(|&index| {
            self.jobs[index].prepared.as_ref().is_none_or(|own| needs_routing_label(own.details(), self.settings))
        });
        for (number, chunk) in jobs.chunks(CHUNK).enumerate() {
            let entries: Vec<_> =
                chunk.iter().filter_map(|&index| Some((index, self.jobs[index].entry.clone()?))).collect();
            let papers = self
                .journal
                .papers(&Vec::from_iter(entries.iter().map(|(_, entry)| entry.id.clone())), &[DocumentKind::Label])
                .await?;
            let (mut shipped, mut owners) = (Vec::new(), HashMap::new());
            for ((index, entry), papers) in entries.into_iter().zip(papers) {
                let (Some(number), Some(Created { sender, details, .. })) = (entry.number, papers.created) else {
                    continue;
                };
                let is_needed = needs_routing_label(&details, self.settings)
                    || !papers.documents.contains_key(&DocumentKind::Label);
                if is_needed && papers.routing_label.is_none() {
                    owners.insert(number.to_string(), (index, entry.id));
                    shipped.push(Shipped::new(number.to_string(), number, sender, details));
                }
            }
            let labels = self.fetch(shipped, &owners, number * CHUNK, jobs.len()).await;
            self.journal.keep_routing_labels(&labels).await?;
        }
        Ok(())
    }

    /// `owners` has the job and the entry for each label's key. Returns each entry's label.
    async fn fetch(
        &mut self,
        shipped: Vec<Shipped>,
        owners: &HashMap<String, (usize, String)>,
        mut done: usize,
        total: usize,
    ) -> Vec<(String, String)> {
        // A label may be asked for after the day's last collection time.
        let plan = self.settings.conversion.plan_shipped(shipped, &self.settings.policy);
        for unlabelled in &plan.unlabelled {
            self.lack_label(owners[&unlabelled.reference].0, &unlabelled.findings.to_string());
        }
        let credentials = self.settings.label_login.clone().unwrap_or_else(|| Credentials::from(&self.settings.login));
        let (client, credentials, mut labels) = (&self.journal.client().clone(), &credentials, Vec::new());
        let calls =
            plan.requests.iter().map(|request| async move { (request, client.label(credentials, request).await) });
        let mut replies = stream::iter(Vec::from_iter(calls)).buffer_unordered(CALLS_AT_ONCE);
        while let Some((request, reply)) = replies.next().await {
            let reply = match reply {
                Ok(reply) => reply,
                Err(error) => {
                    self.note_trouble(
                        error.is_retryable(),
                        format!("routing labels are missing: {}", described(&error)),
                    );
                    break;
                }
            };
            for outcome in request.outcomes(&reply) {
                let (index, entry) = &owners[&outcome.key];
                match (&outcome.answer, reply.consignment(&outcome.key)) {
                    (Answer::Labelled, Some(routed)) => {
                        let xml = Response::builder()
                            .consignments([routed.clone()])
                            .build()
                            .to_xml()
                            .map_err(|own| own.to_string());
                        let options = routing::Options::default();
                        let options =
                            if self.policy.waives_rule("unprintable") { options.allow_unusable() } else { options };
                        match routing::check(routed, &options).map_err(|error| error.to_string()).and(xml) {
                            Ok(xml) => labels.push((entry.clone(), xml)),
                            Err(cause) => self.lack_label(*index, &cause),
                        }
                    }
                    (Answer::Fault, _) => self.note_trouble(true, format!("there is no routing label for {outcome}")),
                    _ => self.lack_label(*index, &outcome.to_string()),
                }
            }
            done += request.consignments.len();
            self.settings.report(Phase::Label, done, total);
        }
        labels
    }

    fn lack_label(&mut self, index: usize, cause: &str) {
        let job = &mut self.jobs[index];
        match job.outcome.status {
            Status::Shipped => {
                let message = format!("order {} is shipped, but has no routing label: {cause}", job.outcome.order);
                self.note_trouble(false, message);
            }
            _ => job.end(Status::Refused, format!("it gets no routing label: {cause}")),
        }
    }
}
