//! Opening a connection: directly or through a proxy.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http_body_util::Full;
use hyper::Uri;
use hyper::client::conn::http1::{SendRequest, handshake};
use hyper_rustls::HttpsConnector;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::client::legacy::connect::proxy::Tunnel;
use hyper_util::client::proxy::matcher::{Intercept, Matcher};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustls::RootCertStore;
use tower_service::Service;

use crate::connection::cause::{BoxError, Cause, CauseKind};
use crate::connection::config_error::ConfigError;
use crate::connection::pin::Pin;
use crate::connection::tls::{self, ChainLog};

/// A submit can wait ten minutes, and load balancers drop a connection that is idle for four.
const KEEPALIVE: Duration = Duration::from_secs(30);

pub(crate) type Connection = SendRequest<Full<Bytes>>;

#[derive(Clone)]
pub(crate) enum ProxyChoice {
    Environment,
    Given(String),
    Direct,
}

/// Where a client connects, and which certificates it trusts.
pub(crate) struct Route {
    pub uri: Uri,
    /// `None` for plain HTTP.
    pub roots: Option<Arc<RootCertStore>>,
    pub pins: Vec<Pin>,
    pub proxy: ProxyChoice,
}

pub(super) enum Connector {
    Plain(HttpConnector),
    Direct(HttpsConnector<HttpConnector>),
    /// The string is the proxy's host and port.
    Proxied(Box<HttpsConnector<Tunnel<HttpsConnector<HttpConnector>>>>, String),
}

impl Route {
    pub(super) fn authority(&self) -> &str {
        self.uri.authority().map_or("", |authority| authority.as_str())
    }

    /// With a `log`, each handshake stores the server's certificates in it.
    pub(super) fn connector(&self, log: Option<ChainLog>) -> Result<Connector, ConfigError> {
        let Some(roots) = &self.roots else { return Ok(Connector::Plain(tcp())) };
        let pinned = tls::config(roots, self.pins.clone(), log)?;
        let Some(proxy) = find_proxy(&self.uri, &self.proxy)? else {
            return Ok(Connector::Direct((tcp(), pinned).into()));
        };
        // The pins are for TNT's certificates, so they do not apply to the proxy's certificate.
        let mut tunnel = Tunnel::new(proxy.uri().clone(), (tcp(), tls::config(roots, Vec::new(), None)?).into());
        if let Some(credentials) = proxy.basic_auth() {
            tunnel = tunnel.with_auth(credentials.clone());
        }
        let name = proxy.uri().authority().map_or("", |authority| authority.as_str());
        Ok(Connector::Proxied(Box::new((tunnel, pinned).into()), name.to_owned()))
    }
}

impl Connector {
    pub(super) fn proxy(&self) -> Option<&str> {
        match self {
            Self::Proxied(_, name) => Some(name),
            _ => None,
        }
    }

    /// If this fails, no part of a request has been sent.
    pub(super) async fn connect(&self, route: &Route, limit: Duration) -> Result<Connection, Cause> {
        let (host, proxy) = (route.authority(), self.proxy());
        let Ok(outcome) = tokio::time::timeout(limit, self.open(&route.uri)).await else {
            let way = proxy.map(|proxy| format!(" through the proxy {proxy}")).unwrap_or_default();
            return Err(Cause::new(CauseKind::Timeout, format!("no connection to {host}{way} within {limit:?}")));
        };
        outcome.map_err(|error| Cause::connecting(host, proxy, error))
    }

    async fn open(&self, uri: &Uri) -> Result<Connection, BoxError> {
        match self {
            Self::Plain(connector) => open(connector.clone(), uri).await,
            Self::Direct(connector) => open(connector.clone(), uri).await,
            Self::Proxied(connector, _) => open(connector.clone(), uri).await,
        }
    }
}

fn tcp() -> HttpConnector {
    let mut connector = HttpConnector::new();
    connector.enforce_http(false);
    connector.set_nodelay(true);
    connector.set_keepalive(Some(KEEPALIVE));
    connector.set_keepalive_interval(Some(KEEPALIVE));
    connector
}

fn find_proxy(uri: &Uri, choice: &ProxyChoice) -> Result<Option<Intercept>, ConfigError> {
    let variable = |names: [&str; 2]| {
        names.into_iter().find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()))
    };
    let (url, exceptions, origin) = match choice {
        ProxyChoice::Direct => return Ok(None),
        ProxyChoice::Given(url) => (Some(url.clone()), None, "the proxy"),
        ProxyChoice::Environment => {
            (variable(["HTTPS_PROXY", "https_proxy"]), variable(["NO_PROXY", "no_proxy"]), "HTTPS_PROXY")
        }
    };
    let Some(url) = url else { return Ok(None) };
    // The matcher ignores a URL that it cannot parse, which would silently bypass the proxy.
    let exceptions = exceptions.unwrap_or_default();
    let is_exception = exceptions.trim() == "*"
        || Matcher::builder().https("http://localhost").no(exceptions).build().intercept(uri).is_none();
    match Matcher::builder().https(with_escaped_login(&url)).build().intercept(uri) {
        _ if is_exception => Ok(None),
        Some(proxy) if matches!(proxy.uri().scheme_str(), Some("http" | "https")) => Ok(Some(proxy)),
        _ => Err(ConfigError(format!("{origin} must be a URL such as http://host:3128"))),
    }
}

/// People paste a password into the URL as it is. An `@` or a `/` in it would make the rest a part of the host, which
/// messages show.
fn with_escaped_login(url: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'%').remove(b':');
    let (scheme, rest) = url.split_once("://").filter(|(scheme, _)| !scheme.contains(':')).unwrap_or(("http", url));
    match rest.rsplit_once('@') {
        Some((login, host)) => format!("{scheme}://{}@{host}", utf8_percent_encode(login, RESERVED)),
        None => url.to_owned(),
    }
}

async fn open<S>(mut service: S, uri: &Uri) -> Result<Connection, BoxError>
where
    S: Service<Uri>,
    S::Error: Into<BoxError>,
    S::Response: hyper::rt::Read + hyper::rt::Write + Unpin + Send + 'static,
{
    std::future::poll_fn(|cx| service.poll_ready(cx)).await.map_err(Into::into)?;
    let stream = service.call(uri.clone()).await.map_err(Into::into)?;
    let (mut connection, driver) = handshake(stream).await?;
    // The driver's errors reach the caller through the request.
    tokio::spawn(driver);
    connection.ready().await?;
    Ok(connection)
}
