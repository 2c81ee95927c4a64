//! Step 2: chooses the cheapest services, and in a dry run prices the others.

use futures_util::{StreamExt, stream};
use tnt_bindings::prelude::*;
use tnt_bindings::pricing::{self, Conversion, PriceCheck, Quote, Scope};
use tnt_transport::Credentials;

use crate::check::NO_PRODUCT;
use crate::consignment::{self, Prepared};
use crate::fault::OrderFault;
use crate::settings::{Phase, Stop};
use crate::state::{CALLS_AT_ONCE, Run, described};

const CHECKS_PER_REQUEST: usize = 10;

impl Run<'_> {
    pub(crate) async fn quote(&mut self) {
        let is_dry_run = self.settings.stop == Some(Stop::DryRun);
        // The quote only ranks the services, and Shipping prices the insurance.
        let conversion = Conversion::default().policy(self.policy.clone().allow_rule("insurance-not-priced"));
        let mut checks: Vec<(usize, PriceCheck)> = Vec::new();
        for index in self.waiting() {
            let job = &self.jobs[index];
            let Some(Prepared { sender, consignment }) =
                job.prepared.as_ref().filter(|_| job.needs_quote || is_dry_run)
            else {
                continue;
            };
            let check = conversion.check(
                sender,
                consignment,
                if job.needs_quote { Scope::AllServices } else { Scope::OrderedService },
            );
            match check.and_then(|(check, _)| pricing::Request::new([check]).validate(&self.policy)) {
                Ok(alone) => checks.push((index, alone.into_inner().checks.remove(0))),
                Err(findings) => self.choose(
                    index,
                    &[],
                    &Vec::from_iter(findings.errors().map(|own| own.message.clone())).join("; "),
                ),
            }
        }
        let (client, credentials, policy) =
            (self.journal.client().clone(), Credentials::from(&self.settings.login), self.policy.clone());
        let (client, credentials, policy) = (&client, &credentials, &policy);
        let calls = checks.chunks(CHECKS_PER_REQUEST).map(|lot| async move {
            let request = pricing::Request::new(lot.iter().map(|(_, check)| check.clone()));
            let request = request.validate(policy).map_err(|findings| (false, findings.to_string()))?;
            let reply = client
                .prices(credentials, &request)
                .await
                .map_err(|error| (error.is_retryable(), described(&error)))?;
            Ok((lot, request.answers(&reply)))
        });
        let (mut replies, mut done) = (stream::iter(Vec::from_iter(calls)).buffer_unordered(CALLS_AT_ONCE), 0);
        while let Some(reply) = replies.next().await {
            match reply {
                Err((is_temporary, cause)) => {
                    return self.note_trouble(is_temporary, format!("the orders could not be quoted: {cause}"));
                }
                Ok((lot, answers)) => {
                    for (&(index, _), answer) in lot.iter().zip(answers) {
                        // The fallback is kept for good, so a passing failure must not lead to it.
                        if answer.quotes.is_empty() && !answer.failures.is_empty() {
                            return self
                                .note_trouble(true, format!("TNT's Pricing failed: {}", answer.failures.join("; ")));
                        }
                        self.choose(
                            index,
                            &answer.quotes,
                            &Vec::from_iter(answer.errors.iter().map(ToString::to_string)).join("; "),
                        );
                    }
                    done += lot.len();
                    self.settings.report(Phase::Quote, done, checks.len());
                }
            }
        }
    }

    /// `quotes` come cheapest first, and `cause` says why there are none.
    fn choose(&mut self, index: usize, quotes: &[Quote], cause: &str) {
        let job = &self.jobs[index];
        let (Some(order), Some(prepared)) = (job.order, &job.prepared) else { return };
        let with = |service: &Service| {
            let mut chosen = prepared.clone();
            chosen.details_mut().service = service.clone();
            chosen
        };
        let quote = match job.needs_quote {
            true => quotes.iter().find(|quote| self.can_be_labelled(&with(&quote.service))),
            false => quotes.iter().find(|quote| quote.service == prepared.details().service),
        };
        let price =
            quote.map(|own| Amount::new(own.total_without_vat.unwrap_or(own.total), Some(own.currency.clone())));
        let service = quote.map(|own| &own.service).or(self.settings.fallback_service.as_ref());
        let (chosen, faults) = match service.map(with) {
            _ if !job.needs_quote => (None, Vec::new()),
            Some(chosen) => {
                let errors = self.findings(&chosen).into_iter().filter(Finding::is_error);
                (Some(chosen), errors.map(|finding| OrderFault::of_finding(&finding, order)).collect())
            }
            None => {
                let cause = if cause.is_empty() { "TNT offers no service that can be labelled" } else { cause };
                (
                    None,
                    vec![OrderFault::error(
                        order,
                        "service",
                        format!("it cannot be quoted ({cause}); give a service, or set fallback_service"),
                    )],
                )
            }
        };
        let job = &mut self.jobs[index];
        job.outcome.price = price;
        if let Some(chosen) = chosen {
            (job.outcome.service, job.prepared) = (Some(chosen.details().service.clone()), Some(chosen));
        }
        self.reject(index, faults);
    }

    fn can_be_labelled(&self, prepared: &Prepared) -> bool {
        let request = consignment::request(self.settings, &prepared.sender, &[prepared]);
        let unlabelled = self.settings.conversion.check(&request, &self.policy).unlabelled;
        !unlabelled.iter().flat_map(|own| own.findings.errors()).any(|finding| finding.rule == NO_PRODUCT)
    }
}
