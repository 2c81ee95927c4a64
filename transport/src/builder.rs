//! A client's settings.

use std::fmt;
use std::net::IpAddr;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use hyper::Uri;

use crate::client::{Client, Limits};
use crate::connection::certificates::Roots;
use crate::connection::config_error::ConfigError;
use crate::connection::connect::{ProxyChoice, Route};
use crate::connection::exchange::Exchange;
use crate::connection::hooks::Hook;
use crate::connection::http::{Http, Settings};
use crate::connection::pin::Pin;
use crate::connection::retry::Retries;
use crate::recorder::Recorder;

/// TNT's live service. A request sent here can order a real collection.
pub const LIVE_URL: &str = "https://express.tnt.com/expressconnect/shipping/ship";

/// The path of TNT's Shipping service. If a client's URL has this path or no path, the client calls each other service
/// at that service's standard path.
pub const SHIPPING_PATH: &str = "/expressconnect/shipping/ship";

/// Settings for a [`Client`]; see [`Client::builder`].
///
/// Certificates are always verified. By default, the client trusts the system's roots and any that you add.
#[derive(Clone)]
#[must_use]
pub struct ClientBuilder {
    url: String,
    roots: Roots,
    pins: Vec<Pin>,
    proxy: ProxyChoice,
    connect_timeout: Duration,
    max_reply_bytes: usize,
    max_concurrent_calls: Option<usize>,
    hooks: Vec<Hook>,
    limits: Limits,
}

impl Client {
    /// Starts building a client for a URL: [`LIVE_URL`](crate::LIVE_URL), or a sandbox's URL. There is no default,
    /// because a live booking orders a real collection. Plain HTTP is refused, except to a loopback address.
    ///
    /// Shipping requests go to the URL itself. If the URL's path is empty or is Shipping's standard path, the other
    /// services use their standard paths on the same host. Otherwise they use the URL itself too.
    pub fn builder(url: impl Into<String>) -> ClientBuilder {
        ClientBuilder::new(url.into())
    }
}

impl ClientBuilder {
    fn new(url: String) -> Self {
        Self {
            url,
            roots: Roots { uses_system: true, added: Vec::new() },
            pins: Vec::new(),
            proxy: ProxyChoice::Environment,
            connect_timeout: Duration::from_secs(15),
            max_reply_bytes: tnt_bindings::MAX_INPUT_BYTES,
            max_concurrent_calls: None,
            hooks: Vec::new(),
            limits: Limits { timeout: None, retries: Retries { count: 3, backoff: Duration::from_millis(250) } },
        }
    }

    /// Also trusts the certificates in this PEM text.
    pub fn add_roots(mut self, pem: impl AsRef<[u8]>) -> Self {
        self.roots.added.push(pem.as_ref().to_vec());
        self
    }

    /// Trusts only the roots from [`add_roots`](Self::add_roots). Use it for a sandbox, or if your own certificate
    /// authority signs every server that the client reaches. It also saves the time to load the system's roots.
    pub fn no_system_roots(mut self) -> Self {
        self.roots.uses_system = false;
        self
    }

    /// Requires the verified certificate chain to contain this key, or another pinned key. Before TNT renews its
    /// certificate, pin the next key as well as the current one.
    pub fn pin(mut self, pin: Pin) -> Self {
        self.pins.push(pin);
        self
    }

    /// Tunnels through this `http://` or `https://` proxy, and ignores `HTTPS_PROXY` and `NO_PROXY`.
    pub fn proxy(mut self, url: impl Into<String>) -> Self {
        self.proxy = ProxyChoice::Given(url.into());
        self
    }

    /// Connects directly, and ignores `HTTPS_PROXY`.
    pub fn no_proxy(mut self) -> Self {
        self.proxy = ProxyChoice::Direct;
        self
    }

    /// The time limit for connecting, including the proxy and TLS handshakes. The default is 15 seconds.
    pub fn connect_timeout(mut self, timeout: Duration) -> Self {
        self.connect_timeout = timeout;
        self
    }

    /// The time limit for each HTTP call, from start to end. The default is a minute. By default, a submit gets ten
    /// seconds more for each consignment, and ten minutes more if it books or ships a group.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.limits.timeout = Some(timeout);
        self
    }

    /// How many times to retry a call that is safe to retry. The default is 3.
    pub fn retries(mut self, retries: u32) -> Self {
        self.limits.retries.count = retries;
        self
    }

    /// The wait before the first retry. The default is 250 ms. The wait doubles with each retry, up to 32 times this
    /// value. Each wait is shortened by a random amount of up to half.
    ///
    /// A `Retry-After` header can make the wait longer. If it asks for more than a minute, the call fails immediately,
    /// and [`Cause::retry_after`](crate::Cause::retry_after) returns the requested wait.
    pub fn backoff(mut self, backoff: Duration) -> Self {
        self.limits.retries.backoff = backoff;
        self
    }

    /// The size limit for a reply. The default is [`tnt_bindings::MAX_INPUT_BYTES`], the largest input that the
    /// bindings read.
    pub fn max_reply_bytes(mut self, bytes: usize) -> Self {
        self.max_reply_bytes = bytes;
        self
    }

    /// The maximum number of HTTP calls that run at the same time, across all clones of the client. The default is no
    /// limit.
    ///
    /// Further calls wait in line, and that wait does not count towards their timeout.
    pub fn max_concurrent_calls(mut self, calls: usize) -> Self {
        self.max_concurrent_calls = Some(calls);
        self
    }

    /// Adds a hook that sees every HTTP call of every service, with its secrets masked. Retries, failures and
    /// calls that you cancel are included.
    ///
    /// Hooks run in order on a thread of their own, inside the call's tracing span. A hook cannot fail a call: a
    /// panic is caught and logged, and a call waits at most five seconds for the hooks.
    ///
    /// ```
    /// let builder = tnt_transport::Client::builder("https://localhost/").on_exchange(|exchange| {
    ///     println!("{} took {:?}, with status {:?}", exchange.kind, exchange.duration, exchange.status);
    /// });
    /// ```
    pub fn on_exchange(mut self, hook: impl Fn(&Exchange) + Send + Sync + 'static) -> Self {
        self.hooks.push(Arc::new(AssertUnwindSafe(Box::new(hook))));
        self
    }

    /// Adds a hook that writes every exchange to a recording.
    pub fn record(self, recorder: &Recorder) -> Self {
        let recorder = recorder.clone();
        self.on_exchange(move |exchange| recorder.record(exchange))
    }

    /// Checks the settings and loads the root certificates. It opens no connection.
    pub fn build(self) -> Result<Client, ConfigError> {
        let Self { url, roots, pins, proxy, connect_timeout, max_reply_bytes, max_concurrent_calls, hooks, limits } =
            self;
        let uri = parse_url(&url)?;
        let roots = match uri.scheme_str() {
            Some("https") => Some(roots.load()?),
            _ if pins.is_empty() => None,
            _ => return Err(ConfigError("a pin cannot be checked over plain HTTP; use an https:// URL".to_owned())),
        };
        let route = Route { uri, roots, pins, proxy };
        let http = Http::new(Settings { route, connect_timeout, max_reply_bytes, max_concurrent_calls, hooks })?;
        Ok(Client::new(http, limits))
    }
}

// A URL may contain a password, so no message quotes it.
fn parse_url(url: &str) -> Result<Uri, ConfigError> {
    let refuse = |cause: &str| Err(ConfigError(format!("the endpoint {cause}")));
    let Some((uri, authority)) = url.parse::<Uri>().ok().and_then(|uri| Some((uri.clone(), uri.authority()?.clone())))
    else {
        return refuse("is not a URL; write it as https://host/path");
    };
    let host = authority.host().trim_matches(['[', ']']);
    let is_loopback =
        host.eq_ignore_ascii_case("localhost") || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback());
    match uri.scheme_str() {
        _ if authority.as_str().contains('@') => refuse("has a user name; the login belongs in the request"),
        // `Uri` would treat an invalid port as the default port.
        _ if authority.as_str() != authority.host() && authority.port_u16().is_none() => refuse("has an invalid port"),
        Some("https") => Ok(uri),
        Some("http") if is_loopback => Ok(uri),
        Some("http") => refuse("uses plain HTTP, which would expose the password; use https://"),
        _ => refuse("must start with https://"),
    }
}

impl fmt::Debug for ClientBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ClientBuilder").field("pins", &self.pins).field("limits", &self.limits).finish_non_exhaustive()
    }
}

/// Adds TNT's Shipping path to a URL that has no path.
pub fn with_shipping_path(url: &str) -> String {
    let is_bare = url.split_once("://").is_some_and(|(_, rest)| !rest.contains(['/', '?', '#']));
    if is_bare { format!("{url}{SHIPPING_PATH}") } else { url.to_owned() }
}
