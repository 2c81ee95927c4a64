//! Opening a connection: directly or through a proxy.

use std::sync::Arc;

use bytes::Bytes;
use http_body_util::Full;
use hyper::Uri;
use hyper::client::conn::http1::{SendRequest, handshake};
use hyper_rustls::HttpsConnector;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::client::legacy::connect::proxy::Tunnel;
use hyper_util::client::proxy::matcher::{Intercept, Matcher};
use rustls::RootCertStore;
use tower_service::Service;

use crate::connection::cause::BoxError;
use crate::connection::config_error::ConfigError;
use crate::connection::pin::Pin;
use crate::connection::tls;

pub(crate) type Connection = SendRequest<Full<Bytes>>;

#[derive(Clone)]
pub(crate) enum ProxyChoice {
    Environment,
    Given(String),
    Direct,
}

pub(crate) enum Connector {
    Plain(HttpConnector),
    Direct(HttpsConnector<HttpConnector>),
    /// With the proxy's host and port.
    Proxied(Box<HttpsConnector<Tunnel<HttpsConnector<HttpConnector>>>>, String),
}

impl Connector {
    pub(crate) fn plain() -> Self {
        Self::Plain(tcp())
    }

    pub(crate) fn secure(
        uri: &Uri,
        roots: &Arc<RootCertStore>,
        pins: Vec<Pin>,
        proxy: &ProxyChoice,
    ) -> Result<Self, ConfigError> {
        let pinned = tls::config(roots, pins)?;
        let Some(proxy) = find_proxy(uri, proxy)? else { return Ok(Self::Direct((tcp(), pinned).into())) };
        // The pins are TNT's, so they do not apply to the proxy's own certificate.
        let mut tunnel = Tunnel::new(proxy.uri().clone(), (tcp(), tls::config(roots, Vec::new())?).into());
        if let Some(credentials) = proxy.basic_auth() {
            tunnel = tunnel.with_auth(credentials.clone());
        }
        let name = proxy.uri().authority().map_or("", |authority| authority.as_str());
        Ok(Self::Proxied(Box::new((tunnel, pinned).into()), name.to_owned()))
    }

    pub(crate) fn proxy(&self) -> Option<&str> {
        match self {
            Self::Proxied(_, name) => Some(name),
            _ => None,
        }
    }

    /// No part of a request has left when this fails.
    pub(crate) async fn connect(&self, uri: &Uri) -> Result<Connection, BoxError> {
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
    // The matcher ignores a URL that it cannot read, which would bypass the proxy unnoticed.
    let exceptions = exceptions.unwrap_or_default();
    let is_exception = exceptions.trim() == "*"
        || Matcher::builder().https("http://localhost").no(exceptions).build().intercept(uri).is_none();
    match Matcher::builder().https(url).build().intercept(uri) {
        _ if is_exception => Ok(None),
        Some(proxy) if matches!(proxy.uri().scheme_str(), Some("http" | "https")) => Ok(Some(proxy)),
        _ => Err(ConfigError(format!("{origin} must be a URL such as http://host:3128"))),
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
    // Its errors reach the caller through the request.
    tokio::spawn(driver);
    connection.ready().await?;
    Ok(connection)
}
