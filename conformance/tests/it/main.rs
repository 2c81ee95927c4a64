//! The quick conformance run, and the client against the sandbox and against mock servers.

mod chaos;
mod client;
mod endings;
mod journal;
mod mock;
mod queries;
mod sandbox;
mod setup;
mod suite;
mod tls;
