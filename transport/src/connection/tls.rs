//! The verifier that checks pins after the ordinary verification.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{CertificateError, ClientConfig, DigitallySignedStruct, OtherError, RootCertStore, SignatureScheme};

use crate::connection::config_error::ConfigError;
use crate::connection::pin::Pin;

#[derive(Debug, thiserror::Error)]
#[error("no pin matches the server's certificate chain, which offered {}", .0.iter().map(Pin::to_string).collect::<Vec<_>>().join(", "))]
pub(crate) struct PinMismatch(pub Vec<Pin>);

/// The certificates of a handshake.
#[derive(Debug)]
pub(super) struct Chain {
    /// The certificates that the server sent, starting with its own.
    pub sent: Vec<CertificateDer<'static>>,
    /// The keys on every path to a trusted root. Empty if there is no such path.
    pub verified: Vec<Pin>,
}

/// Stores the chain of the first handshake.
pub(super) type ChainLog = Arc<OnceLock<Chain>>;

pub(super) fn config(
    roots: &Arc<RootCertStore>,
    pins: Vec<Pin>,
    log: Option<ChainLog>,
) -> Result<ClientConfig, ConfigError> {
    // Name the provider explicitly, because rustls has no default in a program that enables two.
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let ordinary = WebPkiServerVerifier::builder_with_provider(roots.clone(), provider.clone())
        .build()
        .map_err(|error| ConfigError(error.to_string()))?;
    let verifier = PinningVerifier { ordinary, roots: roots.clone(), provider: provider.clone(), pins, log };
    let builder = ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    Ok(builder
        .map_err(|error| ConfigError(error.to_string()))?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier))
        .with_no_client_auth())
}

#[derive(Debug)]
struct PinningVerifier {
    ordinary: Arc<WebPkiServerVerifier>,
    roots: Arc<RootCertStore>,
    provider: Arc<CryptoProvider>,
    pins: Vec<Pin>,
    log: Option<ChainLog>,
}

impl PinningVerifier {
    /// Only certificates on a verified path count, because a server can append any other certificates. rustls does not
    /// return the path that it verified, so webpki builds the paths again.
    fn check_pins(
        &self,
        pins: &[Pin],
        leaf: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        now: UnixTime,
    ) -> Result<(), PinMismatch> {
        let offered = RefCell::new(Vec::new());
        let has_pin = |path: &webpki::VerifiedPath<'_>| {
            let certificates = std::iter::once(&**path.end_entity()).chain(path.intermediate_certificates());
            let keys = certificates.map(|certificate| Pin::of_key(&certificate.subject_public_key_info()));
            for pin in keys.chain([Pin::of_anchor(path.anchor())]) {
                if pins.contains(&pin) {
                    return Ok(());
                }
                if !offered.borrow().contains(&pin) {
                    offered.borrow_mut().push(pin);
                }
            }
            Err(webpki::Error::UnknownIssuer)
        };
        let (algorithms, usage) =
            (self.provider.signature_verification_algorithms.all, webpki::KeyUsage::server_auth());
        let is_pinned = webpki::EndEntityCert::try_from(leaf).is_ok_and(|leaf| {
            leaf.verify_for_usage(algorithms, &self.roots.roots, intermediates, now, usage, None, Some(&has_pin))
                .is_ok()
        });
        if is_pinned { Ok(()) } else { Err(PinMismatch(offered.into_inner())) }
    }
}

impl ServerCertVerifier for PinningVerifier {
    fn verify_server_cert(
        &self,
        leaf: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let verified = self.ordinary.verify_server_cert(leaf, intermediates, name, ocsp, now);
        if let Some(log) = &self.log {
            let sent = std::iter::once(leaf).chain(intermediates).map(|sent| sent.clone().into_owned()).collect();
            // With no pin to match, the mismatch lists every verified key.
            let offered = self.check_pins(&[], leaf, intermediates, now).err().filter(|_| verified.is_ok());
            log.get_or_init(|| Chain { sent, verified: offered.map(|offered| offered.0).unwrap_or_default() });
        }
        let verified = verified?;
        if !self.pins.is_empty() {
            self.check_pins(&self.pins, leaf, intermediates, now)
                .map_err(|mismatch| CertificateError::Other(OtherError(Arc::new(mismatch))))?;
        }
        Ok(verified)
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.ordinary.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.ordinary.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.ordinary.supported_verify_schemes()
    }
}
