//! Step 3: creates the consignments in lots, with their prices and papers.
//!
//! TNT only stores a consignment until it is booked or shipped. So one whose reply is lost is abandoned and created again.

use std::collections::{BTreeSet, HashMap};

use futures_util::{StreamExt, stream};
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Line, Task};
use tnt_transport::Journal;
use tnt_transport::journal::{
    Conflict, ConflictReason, Entry, Options, OrderReceipt, Receipt, Resolution, ResolveError, State, StoreError,
};

use crate::consignment::{self, Prepared};
use crate::fault::own_name;
use crate::folder::Printed;
use crate::outcome::Status;
use crate::settings::{Phase, Stop};
use crate::state::{CALLS_AT_ONCE, HELD, Job, Run, refusal};

/// Each lot fetches up to four documents at once.
const LOTS_AT_ONCE: usize = CALLS_AT_ONCE / 4;
const MOST_LOST_REPLIES: usize = 3;

/// The jobs of one request.
struct Lot {
    jobs: Vec<usize>,
    request: Request,
    options: Options,
}

impl Run<'_> {
    /// Sets aside the orders that an earlier run shipped, and those that have changed since. It does not call TNT.
    pub(crate) async fn recognise(&mut self, printed: &Printed) -> Result<(), StoreError> {
        for job in self.jobs.iter_mut().filter(|job| job.is_waiting() && job.is_cancelled) {
            if !self.settings.sends_conflicts {
                job.end(Status::Conflict, "it was held and then abandoned; remove its row, unless it is to ship anew");
            }
        }
        // A pruned order has no entry, and only the journal's conflict holds it back.
        let known = self
            .waiting()
            .into_iter()
            .filter(|&index| self.jobs[index].entry.is_some() || self.settings.sends_conflicts);
        let is_dry_run = self.settings.stop == Some(Stop::DryRun);
        for lot in self.lots(known.collect()) {
            let receipt = self.journal.preview(&lot.request, &lot.options).await?;
            for (&index, order) in lot.jobs.iter().zip(&receipt.orders) {
                let job = &mut self.jobs[index];
                match (&order.conflict, order.ship_date) {
                    (Some(Conflict { earlier, .. }), _) if is_own_and_unbooked(earlier, job) => {
                        // A label that was handed out may be on the parcel, so only the user can call it void.
                        let is_unseen =
                            earlier.state == State::Unbooked && earlier.batch.is_none() && !printed.may_have(earlier);
                        if !is_unseen && !self.settings.sends_conflicts {
                            job.end(Status::Conflict, explained(order));
                        } else if !is_dry_run {
                            abandon(&self.journal, earlier).await?;
                        }
                    }
                    // An ID ships once, ever, so that replacing one held order cannot ship the day's others again.
                    (Some(Conflict { reason, earlier, .. }), _)
                        if !self.settings.sends_conflicts
                            || (*reason == ConflictReason::SameId && earlier.state != State::Abandoned) =>
                    {
                        job.end(Status::Conflict, explained(order));
                    }
                    _ if is_dry_run
                        && order.state == State::InDoubt
                        && job.entry.as_ref().is_some_and(|own| own.is_collected) =>
                    {
                        self.result.to_resolve.extend(job.entry.clone());
                        job.end(Status::Unknown, "TNT may have booked it");
                    }
                    (_, Some(date)) if order.state == State::Done => {
                        (job.outcome.was_shipped_before, job.entry_id) = (true, order.id.clone());
                        job.end(Status::Shipped, format!("shipped before, for {date}"));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    pub(crate) async fn create(&mut self) -> Result<(), StoreError> {
        let (waiting, journal) = (self.waiting(), self.journal.clone());
        // Each consignment gets the papers that it needs, which are not the same for all.
        let policy = self.policy.clone().allow_rule("left-out-of-activity");
        let (total, journal, policy, are_new) = (waiting.len(), &journal, &policy, self.settings.sends_conflicts);
        let calls = self.lots(waiting).into_iter().map(|lot| async move {
            let valid = lot.request.validate(policy).map_err(|findings| StoreError::Usage(findings.to_string()))?;
            let options = if are_new { lot.options.new_orders() } else { lot.options };
            Ok::<_, StoreError>((lot.jobs, ship_until_known(journal, &valid, &options).await?))
        });
        let (mut receipts, mut done) = (stream::iter(Vec::from_iter(calls)).buffered(LOTS_AT_ONCE), 0);
        while let Some(outcome) = receipts.next().await {
            let (jobs, mut receipt) = outcome?;
            if receipt.to_resolve.extract_if(.., |entry| is_only_created(entry)).count() > 0 {
                self.note_trouble(true, "TNT's replies were lost while the consignments were created".to_owned());
            }
            self.note_failure(&receipt);
            for ((&index, order), line) in jobs.iter().zip(&receipt.orders).zip(&receipt.report.lines) {
                take_answer(&mut self.jobs[index], order, line, &receipt);
            }
            done += jobs.len();
            self.settings.report(Phase::Create, done, total);
            // A call that is dropped would go on unseen, so those that have begun are awaited.
            if !self.result.troubles.is_empty() {
                receipts.get_mut().by_ref().for_each(async |_| {}).await;
            }
        }
        Ok(())
    }

    /// A request has one sender, so each return has its own.
    fn lots(&self, jobs: Vec<usize>) -> Vec<Lot> {
        let mut by_sender: Vec<Vec<(usize, &Prepared)>> = Vec::new();
        let mut positions: HashMap<&Sender, usize> = HashMap::new();
        for (index, prepared) in jobs.into_iter().filter_map(|index| Some((index, self.jobs[index].prepared.as_ref()?)))
        {
            let position = *positions.entry(&prepared.sender).or_insert(by_sender.len());
            by_sender.resize_with(by_sender.len().max(position + 1), Vec::new);
            by_sender[position].push((index, prepared));
        }
        let mut options = self.options();
        options = if self.settings.stop == Some(Stop::Hold) { options.batch(HELD) } else { options };
        options = if self.settings.resubmits { options.resubmit() } else { options };
        let lot = |lot: &[(usize, &Prepared)]| {
            let (jobs, prepared): (Vec<usize>, Vec<&Prepared>) = lot.iter().copied().unzip();
            let identify = |options: Options, &(index, own): &(usize, &Prepared)| {
                options.identify(&own.consignment.reference, &self.jobs[index].id)
            };
            Lot {
                request: consignment::request(self.settings, &prepared[0].sender, &prepared),
                options: lot.iter().fold(options.clone(), identify),
                jobs,
            }
        };
        let size = Batch::most_consignments();
        by_sender.iter().flat_map(|jobs| jobs.chunks(size)).map(lot).collect()
    }
}

async fn ship_until_known(
    journal: &Journal<()>,
    request: &Valid<Request>,
    options: &Options,
) -> Result<Receipt, StoreError> {
    let mut receipt = journal.ship_with(request, options).await?;
    for _ in 0..MOST_LOST_REPLIES {
        let lost: Vec<&Entry> = receipt.to_resolve.iter().filter(|entry| is_only_created(entry)).collect();
        if lost.is_empty() {
            break;
        }
        for entry in lost {
            abandon(journal, entry).await?;
        }
        receipt = journal.ship_with(request, options).await?;
    }
    Ok(receipt)
}

/// An entry with an ID that holds an order back is that order's own.
fn is_only_created(entry: &Entry) -> bool {
    entry.state == State::InDoubt && !entry.is_collected && entry.order_id.is_some()
}

fn is_own_and_unbooked(earlier: &Entry, job: &Job<'_>) -> bool {
    earlier.order_id.as_ref() == Some(&job.id) && !earlier.is_collected
}

async fn abandon(journal: &Journal<()>, entry: &Entry) -> Result<(), StoreError> {
    match journal.resolve(&entry.id, Resolution::Abandon).await {
        Err(ResolveError::Store(error)) => Err(error),
        // If another run has booked it since, the next call finds that.
        _ => Ok(()),
    }
}

fn take_answer(job: &mut Job<'_>, order: &OrderReceipt, line: &Line, receipt: &Receipt) {
    job.entry_id.clone_from(&order.id);
    let is_paper = |task: &Task| matches!(task, Task::Print(_));
    let unmade: Vec<String> = line.tasks_with(Answer::Failed).filter(is_paper).map(|task| task.to_string()).collect();
    let cause = || refusal(receipt, order.reference.as_deref());
    match order.state {
        State::Conflict => job.end(Status::Conflict, explained(order)),
        State::InDoubt if !receipt.to_resolve.is_empty() => job.end(Status::Unknown, "TNT may have booked it"),
        State::InDoubt => {}
        State::Done => {
            job.outcome.was_shipped_before = true;
            job.end(Status::Shipped, "shipped before");
        }
        _ if order.number.is_none() && receipt.failure.is_some() => {}
        _ if order.number.is_none() => job.end(Status::Refused, cause()),
        _ if !unmade.is_empty() && receipt.failure.is_none() => {
            job.end(Status::Refused, format!("TNT made no {}. {}", unmade.join(", "), cause()))
        }
        _ => job.is_created = line.answers.iter().all(|(task, answer)| !is_paper(task) || *answer == Answer::Done),
    }
}

fn explained(order: &OrderReceipt) -> String {
    let Some(Conflict { earlier, fields, is_collected, reason, .. }) = &order.conflict else { return String::new() };
    let anew = "if the parcel has left, resolve it as booked, or else send it as a new order";
    match (reason, earlier.state) {
        (ConflictReason::Forgotten, _) => {
            return format!("TNT booked {earlier} only in part, and has forgotten it; {anew}");
        }
        (_, State::Abandoned) => return format!("{earlier} was abandoned, but TNT may have booked it; {anew}"),
        (ConflictReason::SameId, State::Done) if earlier.number.is_none() => {
            return "an order with this ID was closed and then pruned; remove its row, or give it another ID"
                .to_owned();
        }
        _ => {}
    }
    let names = fields.iter().filter(|own| !own.ends_with("ship_date")).map(|path| own_name(path));
    let fields = Vec::from_iter(BTreeSet::from_iter(names));
    let differences = if fields.is_empty() { String::new() } else { format!(" These differ: {}.", fields.join(", ")) };
    let state = match (is_collected, earlier.state) {
        (false, _) => "has a label as",
        (true, State::Incomplete) => "is booked in part as",
        (true, _) => "was shipped as",
    };
    format!("it {state} {earlier}.{differences}")
}
