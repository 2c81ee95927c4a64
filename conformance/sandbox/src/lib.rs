#![doc = include_str!("../README.md")]

mod certificates;
mod fault;
mod journey;
mod label;
mod prices;
mod pricing;
mod query;
mod recording;
mod replay;
mod sandbox;
mod server;
mod shipping;
mod state;
mod store;
mod towns;
mod tracking;

pub use fault::{Fault, Received, Step};
pub use recording::{RecordedCall, RecordedReply, Recording};
pub use replay::UNRECORDED_REQUEST;
pub use sandbox::{Sandbox, SandboxBuilder};
pub use store::StoredConsignment;
