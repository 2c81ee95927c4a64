//! The check of the proxy, the certificate chain and the pins.

use serde::Serialize;
use tnt_bindings::jiff::{SignedDuration, Timestamp};
use tnt_transport::{Cause, CauseKind, Certificate, ChainProblem, ConnectionCheck};

use super::Check;
use crate::exit::{Exit, Failure};

/// A certificate that expires sooner than this is pointed out.
const RENEWAL_DAYS: i64 = 30;

pub fn check(found: &ConnectionCheck) -> Check {
    let outcome = match &found.failure {
        None => Ok(success(found)),
        Some(cause) => Err(failure(found, cause)),
    };
    Check { details: found.certificates.iter().map(describe).collect(), ..Check::new("connection", outcome) }
}

#[derive(Serialize)]
pub struct CertificateJson<'a> {
    subject: Option<&'a str>,
    issuer: Option<&'a str>,
    expires: Option<Timestamp>,
    pin: String,
    verified: bool,
    pinned: bool,
}

pub fn json(certificate: &Certificate) -> CertificateJson<'_> {
    CertificateJson {
        subject: certificate.subject.as_deref(),
        issuer: certificate.issuer.as_deref(),
        expires: certificate.expires,
        pin: certificate.pin.to_string(),
        verified: certificate.is_verified,
        pinned: certificate.is_pinned,
    }
}

fn success(found: &ConnectionCheck) -> String {
    let route = found.proxy.as_ref().map_or("with no proxy".to_owned(), |proxy| format!("through the proxy {proxy}"));
    let security = match found.certificates.iter().any(|certificate| certificate.is_pinned) {
        _ if found.certificates.is_empty() => "it uses plain HTTP, so there is no certificate",
        true => "its certificate is trusted, and a pin matches",
        false => "its certificate is trusted, and no pin is set",
    };
    format!("reached {} {route}; {security}", found.host)
}

fn failure(found: &ConnectionCheck, cause: &Cause) -> Failure {
    let issuer = found.certificates.first().and_then(|own| own.issuer.as_deref()).unwrap_or_default();
    let (message, next) = match found.chain_problem {
        Some(ChainProblem::MissingIntermediate) => (
            format!("an intermediate certificate is missing: the server did not send that of its issuer, {issuer:?}"),
            "ask the server's operator to send the whole chain. Until then, or if the issuer is a private root, get that certificate and give it with --ca. The chain then ends there, so a pin on a higher one cannot match",
        ),
        Some(ChainProblem::UnknownAuthority) => (
            "the certificate chain ends at an authority that this machine does not trust".to_owned(),
            "if the server or a proxy that inspects TLS has its own authority, give its root certificate with --ca. Otherwise update this machine's CA certificates",
        ),
        Some(ChainProblem::Expired) => (
            "a certificate in the chain has expired".to_owned(),
            "check this machine's clock. If it is right, tell the server's operator",
        ),
        Some(ChainProblem::NotYetValid) => {
            ("a certificate in the chain is not valid yet".to_owned(), "check this machine's clock")
        }
        Some(ChainProblem::WrongHost) => {
            (format!("the certificate is for another host than {}", found.host), "check the host name in the URL")
        }
        _ => (Failure::caused_by(Exit::Retry, cause).message, next_step(found, cause)),
    };
    Failure::new(Exit::Retry, message).help(next)
}

fn next_step(found: &ConnectionCheck, cause: &Cause) -> &'static str {
    match (cause.kind(), found.proxy.is_some()) {
        (CauseKind::PinMismatch, _) => "ask TNT to confirm one of the offered pins, and then add it with --pin",
        (CauseKind::Status(407), _) => "set HTTPS_PROXY to http://USER:PASSWORD@HOST:PORT",
        (CauseKind::Tls, true) => "if the proxy has its own certificate authority, give its root certificate with --ca",
        (CauseKind::Tls, false) => "check that the URL's port serves HTTPS",
        (_, true) => "check HTTPS_PROXY, and that the proxy allows this host. To bypass it, add the host to NO_PROXY",
        (_, false) => "check the URL, the name lookup and the firewall. If your network needs a proxy, set HTTPS_PROXY",
    }
}

fn describe(certificate: &Certificate) -> String {
    let mut parts = vec![format!("{} {}", certificate.pin, certificate.subject.as_deref().unwrap_or("(trusted root)"))];
    if let Some(expires) = certificate.expires {
        let left = expires.duration_since(Timestamp::now());
        let verb = if left.is_negative() { "expired" } else { "expires" };
        parts.push(format!("{verb} {}", expires.strftime("%Y-%m-%d")));
        if left.is_positive() && left < SignedDuration::from_hours(24 * RENEWAL_DAYS) {
            parts.push(format!("within {RENEWAL_DAYS} days, so its key may change soon"));
        }
    }
    parts.extend(certificate.is_pinned.then(|| "pinned".to_owned()));
    parts.extend((!certificate.is_verified).then(|| "not verified, so do not pin it".to_owned()));
    parts.join(", ")
}
