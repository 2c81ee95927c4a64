//! Starting, controlling and inspecting a sandbox.

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::thread::JoinHandle;
use std::{fmt, io};

use tnt_bindings::Policy;
use tnt_bindings::common::ConsignmentNumber;
use tnt_bindings::jiff::civil::DateTime;
use tokio::sync::oneshot;

use crate::fault::{Fault, Received, Step};
use crate::journey::Instruction;
use crate::recording::Recording;
use crate::server::PATH;
use crate::state::{Shared, State};
use crate::store::StoredConsignment;
use crate::{certificates, server};

/// A running simulation of TNT. It has its own thread, so it works in both async and blocking tests. It stops when
/// dropped.
pub struct Sandbox {
    url: String,
    ca_pem: String,
    pin: String,
    shared: Shared,
    server: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

/// Settings for a [`Sandbox`].
#[must_use]
pub struct SandboxBuilder {
    address: SocketAddr,
    state: State,
}

impl Sandbox {
    /// Starts on a free loopback port, with the system clock, and accepts any login.
    pub fn start() -> io::Result<Self> {
        Self::builder().start()
    }

    /// Returns a builder with the same defaults as [`start`](Self::start).
    pub fn builder() -> SandboxBuilder {
        SandboxBuilder { address: (Ipv4Addr::LOCALHOST, 0).into(), state: State::default() }
    }

    /// The URL of the Shipping service. A client derives the other services' URLs from it.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The root certificate that a client must trust, as PEM.
    pub fn ca_pem(&self) -> &str {
        &self.ca_pem
    }

    /// The pin of the server's certificate, in curl's format.
    pub fn pin(&self) -> &str {
        &self.pin
    }

    /// Applies `fault` to the next call at `step`. Several faults for one step are applied in order, one to each call.
    pub fn inject(&self, step: Step, fault: Fault) {
        self.shared.lock().queued.push_back((step, fault));
    }

    /// Lets `script` choose a fault for every call that has no injected fault. The script must not call this sandbox.
    pub fn script(&self, script: impl FnMut(Step) -> Option<Fault> + Send + 'static) {
        self.shared.lock().script = Some(Box::new(script));
    }

    /// Stops the clock at this local time. Consignments expire after 7 days, and replies after 26.
    pub fn set_time(&self, now: DateTime) {
        self.shared.lock().fixed_time = Some(now);
    }

    /// Marks a consignment as delivered, regardless of the clock. Returns `false` if it has not been shipped.
    #[must_use]
    pub fn deliver(&self, number: impl Into<ConsignmentNumber>) -> bool {
        self.instruct(&number.into(), Instruction::Deliver)
    }

    /// Delays a consignment until it is [delivered](Self::deliver). Returns `false` if it has not been shipped.
    #[must_use]
    pub fn delay(&self, number: impl Into<ConsignmentNumber>) -> bool {
        self.instruct(&number.into(), Instruction::Delay)
    }

    fn instruct(&self, number: &ConsignmentNumber, instruction: Instruction) -> bool {
        let mut state = self.shared.lock();
        let now = state.now();
        state.store.instruct(number, instruction, now)
    }

    /// Every call so far, in order.
    pub fn received(&self) -> Vec<Received> {
        self.shared.lock().received.clone()
    }

    /// Describes each request that was not in the [replayed](SandboxBuilder::replay) recording, and how it differs. A
    /// test that expects a refusal should check that this is empty.
    pub fn unmatched(&self) -> Vec<String> {
        self.shared.lock().replay.as_ref().map(|replay| replay.unmatched.clone()).unwrap_or_default()
    }

    /// The number of open connections. When it is zero, no call from a disconnected client can still take effect.
    pub fn open_connections(&self) -> usize {
        self.shared.lock().open_connections
    }

    /// Every consignment ever created, in order.
    pub fn consignments(&self) -> Vec<StoredConsignment> {
        self.shared.lock().store.consignments.clone()
    }
}

impl SandboxBuilder {
    /// Listens on this loopback address. Port 0 picks a free one.
    pub fn listen(mut self, address: SocketAddr) -> Self {
        self.address = address;
        self
    }

    /// Accepts this login. Once you have added a login, all logins that you have not added are refused.
    pub fn login(mut self, username: impl Into<String>, password: impl Into<String>) -> Self {
        self.state.store.logins.push((username.into(), password.into()));
        self
    }

    /// Treats a policy's package limits and waivers as agreed with TNT. A rule that has no TNT code cannot be waived
    /// here, and still refuses the consignment.
    pub fn agree_to(mut self, policy: Policy) -> Self {
        self.state.store.agreement = Some(policy);
        self
    }

    /// Starts with the clock stopped; see [`Sandbox::set_time`].
    pub fn time(mut self, now: DateTime) -> Self {
        self.state.fixed_time = Some(now);
        self
    }

    /// Answers from this recording instead of simulating TNT. Call it again to add another recording.
    ///
    /// A request must equal a recorded one, apart from its login and its layout. Equal requests get their replies in
    /// the recorded order, and then the last reply is repeated. Any other request is refused with a description of the
    /// first difference. A submit gets a `parse_error`, a fetch a `runtime_error`, and the other services HTTP 406.
    ///
    /// ```no_run
    /// use tnt_sandbox::{Recording, Sandbox};
    ///
    /// let sandbox = Sandbox::builder().replay(Recording::read("first-order.har")?).start()?;
    /// // Run your code against it. Then:
    /// assert!(sandbox.unmatched().is_empty());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn replay(mut self, recording: Recording) -> Self {
        self.state.replay.get_or_insert_default().add(recording);
        self
    }

    /// Makes the certificates and starts serving.
    pub fn start(self) -> io::Result<Sandbox> {
        if !self.address.ip().is_loopback() {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "the sandbox listens on loopback only, such as 127.0.0.1",
            ));
        }
        let identity = certificates::generate(self.address.ip()).map_err(io::Error::other)?;
        let listener = TcpListener::bind(self.address)?;
        listener.set_nonblocking(true)?;
        let url = format!("https://{}{PATH}", listener.local_addr()?);
        let shared = Shared::new(self.state);
        let server = server::spawn(listener, identity.config, shared.clone())?;
        Ok(Sandbox { url, ca_pem: identity.root_pem, pin: identity.pin, shared, server: Some(server) })
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.server.take() {
            drop(stop);
            // A panic on that thread has been printed already.
            drop(thread.join());
        }
    }
}

impl fmt::Debug for Sandbox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sandbox").field("url", &self.url).finish_non_exhaustive()
    }
}

impl fmt::Debug for SandboxBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SandboxBuilder").field("address", &self.address).finish_non_exhaustive()
    }
}
