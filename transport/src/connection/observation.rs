//! Collects the facts of one call for the hooks.

use bytes::Bytes;
use jiff::Timestamp;
use tokio::time::Instant;

use super::cause::{Cause, CauseKind};
use super::exchange::Exchange;
use super::hooks::{Hooks, Unmasked};
use super::post::Post;

/// Masking needs many times the size of a reply, so hooks see only this much of it.
const LONGEST_REPLY: usize = 8 << 20;

/// If the caller drops a call, this still shows it to the hooks. An audit log must not miss a submit.
pub(super) struct Observation<'a> {
    /// `None` if there are none, or if they have seen the call.
    hooks: Option<&'a Hooks>,
    post: &'a Post,
    began: Instant,
    pub exchange: Exchange,
    pub reply: Bytes,
}

impl<'a> Observation<'a> {
    pub(super) fn begin(hooks: Option<&'a Hooks>, post: &'a Post, url: String, attempt: u32) -> Self {
        let exchange = Exchange {
            service: post.service,
            kind: post.kind,
            attempt,
            started: Timestamp::now(),
            duration: Default::default(),
            url,
            request: String::new(),
            is_form: post.is_form,
            was_sent: false,
            status: None,
            content_type: None,
            retry_after: None,
            reply: String::new(),
            is_complete: false,
            failure_kind: None,
            failure: None,
        };
        Self { hooks, post, began: Instant::now(), exchange, reply: Bytes::new() }
    }

    pub(super) async fn finish(mut self, failure: Option<&Cause>) {
        if let Some(shown) = self.show(failure) {
            shown.await;
        }
    }

    fn show(&mut self, failure: Option<&Cause>) -> Option<impl Future<Output = ()> + use<'a>> {
        let hooks = self.hooks.take()?;
        let exchange = Exchange {
            duration: self.began.elapsed(),
            failure_kind: failure.map(Cause::kind),
            failure: failure.map(|cause| super::cause::with_sources(cause)),
            is_complete: self.exchange.is_complete && self.reply.len() <= LONGEST_REPLY,
            ..self.exchange.clone()
        };
        let reply = Bytes::copy_from_slice(&self.reply[..self.reply.len().min(LONGEST_REPLY)]);
        Some(hooks.show(Unmasked { exchange, post: self.post.clone(), reply }))
    }
}

impl Drop for Observation<'_> {
    fn drop(&mut self) {
        if self.hooks.is_some() {
            drop(self.show(Some(&Cause::new(CauseKind::Interrupted, "the caller stopped waiting for the call"))));
        }
    }
}
