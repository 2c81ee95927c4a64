//! Reads certificates and trust roots.

use std::sync::Arc;

use rustls::RootCertStore;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;

use super::config_error::ConfigError;

pub(crate) fn from_pem(pem: &[u8]) -> Result<Vec<CertificateDer<'static>>, ConfigError> {
    let pem = pem.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(pem);
    match CertificateDer::pem_slice_iter(pem).collect::<Result<Vec<_>, _>>() {
        Ok(certificates) if !certificates.is_empty() => Ok(certificates),
        Ok(_) => Err(ConfigError("no certificate was found; PEM text has a BEGIN CERTIFICATE line".to_owned())),
        Err(_) => Err(ConfigError("the PEM text is truncated or malformed".to_owned())),
    }
}

/// The root certificates that a client trusts.
#[derive(Clone)]
pub(crate) struct Roots {
    pub uses_system: bool,
    /// PEM texts.
    pub added: Vec<Vec<u8>>,
}

impl Roots {
    pub(crate) fn load(&self) -> Result<Arc<RootCertStore>, ConfigError> {
        let mut roots = RootCertStore::empty();
        if self.uses_system {
            let system = rustls_native_certs::load_native_certs();
            system.errors.iter().for_each(|error| tracing::warn!(%error, "some system roots could not be loaded"));
            roots.add_parsable_certificates(system.certs);
        }
        for pem in &self.added {
            for certificate in from_pem(pem)? {
                roots.add(certificate).map_err(|error| ConfigError(format!("an added root is malformed: {error}")))?;
            }
        }
        if roots.is_empty() {
            let other_way =
                if self.uses_system { "install the system's CA certificates" } else { "allow the system's roots" };
            return Err(ConfigError(format!("there are no trust roots; add a root, or {other_way}")));
        }
        Ok(Arc::new(roots))
    }
}
