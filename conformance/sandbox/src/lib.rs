#![doc = include_str!("../README.md")]

mod activities;
mod certificates;
mod documents;
mod fault;
mod gateway;
mod prices;
mod sandbox;
mod server;
mod state;
mod store;

pub use fault::{Fault, Received, Step};
pub use sandbox::{Sandbox, SandboxBuilder};
pub use store::StoredConsignment;
