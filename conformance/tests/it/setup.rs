//! A sandbox, a client for it, and requests to send.

use std::time::Duration;

use tnt_bindings::prelude::*;
use tnt_conformance::exchange::NOW;
use tnt_conformance::workload;
use tnt_sandbox::{Sandbox, Step};
use tnt_transport::{Client, ClientBuilder, blocking};

const BACKOFF: Duration = Duration::from_millis(1);

pub fn builder(url: &str) -> ClientBuilder {
    Client::builder(url).no_system_roots().no_proxy().backoff(BACKOFF)
}

pub fn builder_for(sandbox: &Sandbox) -> ClientBuilder {
    tnt_conformance::client::builder_for(sandbox).backoff(BACKOFF)
}

pub fn start() -> (Sandbox, blocking::Client) {
    let sandbox = Sandbox::builder().time(NOW).start().unwrap();
    let client = builder_for(&sandbox).build_blocking().unwrap();
    (sandbox, client)
}

/// The tests of the client and the journal ask for few papers, so they leave the safeguards aside.
pub fn valid(request: Request) -> Valid<Request> {
    request.validate(&Policy::at(NOW).as_tnt()).unwrap()
}

/// One consignment, `order-0`, with every activity.
pub fn request() -> Request {
    workload::request(1, 2).unwrap()
}

pub fn count(sandbox: &Sandbox, step: Step) -> usize {
    sandbox.received().iter().filter(|call| call.step == step).count()
}
