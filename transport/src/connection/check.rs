//! Opens a connection only to report on it.

use jiff::Timestamp;
use rustls::CertificateError;
use x509_parser::x509::X509Name;

use super::cause::{Cause, CauseKind, find_tls_error};
use super::http::Http;
use super::pin::Pin;
use super::tls::{Chain, ChainLog};

/// What [`Client::check_connection`](crate::Client::check_connection) found.
#[derive(Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct ConnectionCheck {
    /// The endpoint's host, with its port if the URL has one.
    pub host: String,
    /// The proxy's host and port, if one is used.
    pub proxy: Option<String>,
    /// The server's certificate chain, starting with its own. It is empty for plain HTTP.
    pub certificates: Vec<Certificate>,
    /// Why no connection was made.
    pub failure: Option<Cause>,
    /// Why the chain was refused, where that is known.
    pub chain_problem: Option<ChainProblem>,
}

/// One certificate of a server's chain.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Certificate {
    /// Whose it is. It is `None` for a trusted root that the server did not send.
    pub subject: Option<String>,
    /// Who signed it. It is `None` for such a root too.
    pub issuer: Option<String>,
    /// When it expires, if the server sent it.
    pub expires: Option<Timestamp>,
    /// The pin of its key.
    pub pin: Pin,
    /// Whether it is on a verified path to a trusted root. Never pin a key that is not.
    pub is_verified: bool,
    /// Whether the client has its pin.
    pub is_pinned: bool,
}

/// Why a server's certificate chain was refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChainProblem {
    /// The certificate that signed the server's is neither in the chain nor a trusted root.
    MissingIntermediate,
    /// The chain ends at an authority that is not trusted.
    UnknownAuthority,
    /// A certificate has expired, by this machine's clock.
    Expired,
    /// A certificate is not valid yet, by this machine's clock.
    NotYetValid,
    /// The certificate is for another host.
    WrongHost,
}

impl Http {
    pub(crate) async fn check_connection(&self) -> ConnectionCheck {
        let mut check = ConnectionCheck { host: self.route.authority().to_owned(), ..ConnectionCheck::default() };
        // A new connector has no TLS session to resume, so the server must show its certificates.
        let log = ChainLog::default();
        let outcome = match self.route.connector(Some(log.clone())) {
            Ok(connector) => {
                check.proxy = connector.proxy().map(str::to_owned);
                connector.connect(&self.route, self.connect_timeout).await
            }
            Err(error) => Err(Cause::new(CauseKind::Connect, error.to_string())),
        };
        check.failure = outcome.err();
        if let Some(chain) = log.get() {
            check.certificates = certificates(chain, &self.route.pins);
            check.chain_problem = check.failure.as_ref().and_then(|cause| chain_problem(cause, &check.certificates));
        }
        check
    }
}

fn certificates(chain: &Chain, pins: &[Pin]) -> Vec<Certificate> {
    let unnamed = |pin: Pin| Certificate {
        subject: None,
        issuer: None,
        expires: None,
        pin,
        is_verified: chain.verified.contains(&pin),
        is_pinned: pins.contains(&pin),
    };
    let mut certificates = Vec::new();
    // These values are only shown to people. No trust decision uses them.
    for (_, sent) in chain.sent.iter().filter_map(|sent| x509_parser::parse_x509_certificate(sent).ok()) {
        certificates.push(Certificate {
            subject: Some(short_name(sent.subject())),
            issuer: Some(short_name(sent.issuer())),
            expires: Timestamp::from_second(sent.validity().not_after.timestamp()).ok(),
            ..unnamed(Pin::of_key(sent.public_key().raw))
        });
    }
    for &pin in &chain.verified {
        if certificates.iter().all(|listed| listed.pin != pin) {
            certificates.push(unnamed(pin));
        }
    }
    certificates
}

/// The common name, or else the whole name.
fn short_name(name: &X509Name<'_>) -> String {
    let common = name.iter_common_name().find_map(|common| common.as_str().ok());
    common.map_or_else(|| name.to_string(), str::to_owned)
}

fn chain_problem(cause: &Cause, certificates: &[Certificate]) -> Option<ChainProblem> {
    use CertificateError::*;

    let rustls::Error::InvalidCertificate(error) = find_tls_error(cause)? else { return None };
    let own = certificates.first()?;
    let has_issuer = certificates.iter().any(|certificate| certificate.subject == own.issuer);
    match error {
        UnknownIssuer if !has_issuer => Some(ChainProblem::MissingIntermediate),
        // A trusted root with the same name but another key gives a bad signature.
        UnknownIssuer | BadSignature => Some(ChainProblem::UnknownAuthority),
        Expired | ExpiredContext { .. } => Some(ChainProblem::Expired),
        NotValidYet | NotValidYetContext { .. } => Some(ChainProblem::NotYetValid),
        NotValidForName | NotValidForNameContext { .. } => Some(ChainProblem::WrongHost),
        _ if own.subject == own.issuer => Some(ChainProblem::UnknownAuthority),
        _ => None,
    }
}
