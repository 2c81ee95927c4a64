//! The quick conformance run, and the client against the sandbox and against mock servers.

mod chaos;
mod client;
mod endings;
mod hooks;
mod journal;
mod leaks;
mod mock;
mod queries;
mod recordings;
mod released_programs;
mod sandbox;
mod setup;
mod suite;
mod tls;
