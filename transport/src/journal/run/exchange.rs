//! Calls TNT, and stores its replies.

use tnt_bindings::jiff::Timestamp;
use tnt_bindings::shipping::report::{Order, Subject, Task};
use tnt_bindings::shipping::{DocumentKind, GroupCode, Request, codes};

use super::{Call, record_result};
use crate::connection::cause::{Cause, CauseKind};
use crate::journal::decide::Decision;
use crate::journal::error::StoreError;
use crate::journal::options::Event;
use crate::journal::records::{OrderKind, StoredStage, SubmissionRecord, decode, encode, names};
use crate::journal::session::{Halt, Session, run_all, update, with_retries};
use crate::journal::submission::Submission;
use crate::services::shipping::error::Error;
use crate::services::shipping::shipment::Shipment;

impl Call {
    pub(super) async fn submit(&mut self, request: &Request, id: &str) {
        self.options.announce(Event::Submitting(&self.session.snapshot.submissions[id]));
        match self.client.for_submission(id).submit_part(request).await {
            Ok(key) => self.submission(id).accept(key),
            Err(error) => {
                if error.may_resubmit() {
                    self.submission(id).refuse();
                } else {
                    self.submission(id).in_doubt_since = Some(Timestamp::now());
                }
                self.failure = Some(error);
            }
        }
        let saved = save_stage(&mut self.session, id).await;
        let submission = &self.session.snapshot.submissions[id];
        self.options.announce(match (&submission.key, &saved) {
            (Some(_), Ok(())) => Event::Accepted(submission),
            (Some(_), Err(_)) => Event::KeyNotStored(submission),
            (None, _) => Event::NotAccepted(submission),
        });
        self.unsaved = saved.err();
        if submission.awaits_result() {
            self.fetch_result(id).await;
            self.fetch_documents(id).await;
        }
    }

    /// Tries to fetch the result of each earlier submission that has an access key but no result. Returns whether there
    /// were any.
    pub(super) async fn fetch_missing_results(&mut self) -> bool {
        let snapshot = &self.session.snapshot;
        let mut waiting: Vec<(String, bool)> = Vec::new();
        for order in self.candidates.iter().map(|id| &snapshot.orders[id]) {
            let last = order.attempts.last().filter(|last| snapshot.submissions[&last.submission].awaits_result());
            waiting.extend(
                last.map(|last| (last.submission.clone(), last.resolution.is_some() || order.ending.is_some())),
            );
        }
        waiting.sort_unstable();
        waiting.dedup_by(|later, first| later.0 == first.0);
        for (id, is_resolved) in &waiting {
            let failure = self.failure.take();
            self.fetch_result(id).await;
            // The caller has resolved or abandoned the order, so a failed fetch must not block this call.
            if *is_resolved {
                self.delayed.remove(id);
                self.failure = None;
            }
            self.failure = self.failure.take().or(failure);
        }
        !waiting.is_empty()
    }

    async fn fetch_result(&mut self, id: &str) {
        self.options.announce(Event::Fetching(&self.session.snapshot.submissions[id]));
        let client = self.client.clone();
        let fetched = self.submission(id).fetch_result(&client).await;
        if fetched.as_ref().is_err_and(|error| !is_result_lost(error)) {
            self.delayed.insert(id.to_owned());
        }
        let saved = match save_stage(&mut self.session, id).await {
            Ok(()) => record_result(&self.session, id).await,
            failed => failed,
        };
        let is_own = !self.session.snapshot.submissions[id].replayed;
        if is_own || self.unsaved.is_none() {
            self.unsaved = saved.err();
        }
        // The refusal of an earlier request is not a failure of this call.
        if let Err(error) = fetched
            && (is_own || !error.may_resubmit())
        {
            self.failure = Some(error);
        }
    }

    pub(super) async fn fetch_documents(&mut self, id: &str) {
        let submission = &self.session.snapshot.submissions[id];
        if submission.missing_documents().is_empty() {
            return;
        }
        if submission.replayed {
            self.options.announce(Event::Fetching(submission));
        }
        let stored: Vec<DocumentKind> = submission.documents.keys().copied().collect();
        let client = self.client.clone();
        if let Err(error) = self.submission(id).fetch_documents(&client).await {
            self.failure = Some(error);
        }
        if self.unsaved.is_none() {
            self.unsaved = save_documents(&self.session, id, &stored).await.err();
        }
    }

    /// Asks TNT for a group's members. This is needed when they must be booked by number, and some may have joined
    /// without the journal.
    pub(super) async fn discover_members(&mut self) -> Result<(), Halt> {
        for item in self.items.clone() {
            let OrderKind::Group(code) = &item.kind else { continue };
            let group = self.group(code);
            let is_begun = item.order.tasks.iter().any(|&task| group.is_begun(task));
            let may_have_others = self.options.asks_for_members || !group.knows_every_member;
            if is_begun && may_have_others && group.overall.doubts.is_empty() {
                let members = self.members_on_manifest(&item.order.subject, code).await;
                let members = members.map_err(|error| self.failure = Some(error)).ok();
                self.discovered.insert(code.clone(), members);
                self.load().await?;
            }
        }
        Ok(())
    }

    /// Asks TNT for one document. Printing changes nothing at TNT, so the journal does not record this request.
    pub(super) async fn print(&self, subject: Subject, kind: DocumentKind) -> Result<Shipment, Error> {
        let mut request = self.request.with_orders(&[Order::new(subject, [Task::Print(kind)])]);
        if let Some(print) = &mut request.activity.print {
            (print.email_to, print.email_from) = (None, None);
        }
        // TNT may object to a date in the past, even if nothing is booked.
        let collection = &mut request.batch.sender.collection;
        collection.ship_date = collection.ship_date.max(self.today);
        self.client.fetch(&self.client.submit_part(&request).await?).await
    }

    /// Reads a group's members from its manifest.
    async fn members_on_manifest(&self, group: &Subject, code: &GroupCode) -> Result<Vec<Subject>, Error> {
        let shipment = self.print(group.clone(), DocumentKind::Manifest).await?;
        let Some(manifest) = shipment.documents.get(&DocumentKind::Manifest) else {
            let is_gone = |code| [codes::UNKNOWN_GROUP, codes::GROUP_INVALID].contains(&code);
            if shipment.result.all_errors().iter().any(|error| error.code().is_some_and(is_gone)) {
                return Ok(Vec::new());
            }
            let message = format!("TNT made no manifest of group {code}, so it is unknown who has joined it");
            return Err(Error::NotSent(Cause::new(CauseKind::Unreadable, message)));
        };
        let mut members = Vec::new();
        for shown in manifest.consignments.iter().filter(|shown| shown.number.is_some()) {
            let member = members.push_mut(Subject::default());
            (member.reference, member.number) = (shown.reference.clone(), shown.number.clone());
        }
        Ok(members)
    }

    /// Records when each doubt was first reported. A later resubmit uses that time to confirm that the submit had
    /// ended.
    pub(super) async fn mark_doubts(&mut self, decisions: &[Decision]) {
        for doubt in self.doubts(decisions) {
            if self.unsaved.is_some() || self.delayed.contains(&doubt.submission) {
                continue;
            }
            self.submission(&doubt.submission).in_doubt_since.get_or_insert_with(Timestamp::now);
            self.unsaved = save_stage(&mut self.session, &doubt.submission).await.err();
        }
    }

    fn submission(&mut self, id: &str) -> &mut Submission {
        self.session.snapshot.submissions.get_mut(id).expect("a snapshot has the submissions of its orders")
    }
}

/// Merges the session's copy of a submission into the stored record. An access key that another writer stored is kept.
pub(super) async fn save_stage(session: &mut Session, id: &str) -> Result<(), StoreError> {
    let name = names::submission(id, names::RECORD);
    let ours = session.snapshot.submissions[id].to_record()?;
    let change = |stored: Option<&[u8]>| {
        let Some(stored) = stored else { return Ok(Some(encode(&ours)?)) };
        let stored: SubmissionRecord = decode(&name, stored)?;
        let mut merged = stored.clone();
        merged.in_doubt_since = stored.in_doubt_since.or(ours.in_doubt_since);
        if ours.key.is_some() || (stored.key.is_none() && ours.stage != StoredStage::Submitting) {
            (merged.stage, merged.key) = (ours.stage, ours.key.clone());
        }
        Ok((merged != stored).then(|| encode(&merged)).transpose()?)
    };
    let written = update(&*session.store, &name, session.version(&name).map(<[u8]>::to_vec), &change).await?;
    session.remember(name, written);
    Ok(())
}

pub(super) async fn save_result(session: &Session, id: &str) -> Result<(), StoreError> {
    let Some(result) = &session.snapshot.submissions[id].result else { return Ok(()) };
    let name = names::submission(id, names::RESULT);
    Ok(with_retries(|| session.store.write(&name, result.bytes())).await?)
}

/// Writes a submission's documents, except the kinds in `stored`.
pub(super) async fn save_documents(session: &Session, id: &str, stored: &[DocumentKind]) -> Result<(), StoreError> {
    let mut writes = Vec::new();
    for (kind, document) in session.snapshot.submissions[id].documents.iter().filter(|(kind, _)| !stored.contains(kind))
    {
        let name = names::submission(id, kind.as_str());
        writes.push(async move { with_retries(|| session.store.write(&name, document.bytes())).await });
    }
    run_all(writes).await?;
    Ok(())
}

/// Whether TNT answered the fetch without a result, so that waiting is unlikely to help. After any other failure, the
/// result counts as delayed.
fn is_result_lost(error: &Error) -> bool {
    match error.cause().map(|cause| cause.kind()) {
        Some(CauseKind::Service(_)) => false,
        Some(CauseKind::Status(status)) => status != 407 && !error.is_retryable(),
        _ => error.may_resubmit(),
    }
}
