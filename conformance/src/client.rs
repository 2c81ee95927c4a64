//! The client settings that every check of a sandbox uses.

use tnt_sandbox::Sandbox;
use tnt_transport::{Client, ClientBuilder};

/// Starts a client that trusts only this sandbox, and reaches it directly.
pub fn builder_for(sandbox: &Sandbox) -> ClientBuilder {
    Client::builder(sandbox.url()).add_roots(sandbox.ca_pem()).no_system_roots().no_proxy()
}
