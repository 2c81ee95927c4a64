//! A root, an intermediate and a server certificate, made at start-up and never stored.

use std::net::IpAddr;
use std::sync::Arc;

use base64::Engine;
use rcgen::{
    BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair, KeyUsagePurpose, PublicKeyData,
};
use rustls::ServerConfig;
use rustls::pki_types::PrivatePkcs8KeyDer;

pub(crate) struct Identity {
    pub config: Arc<ServerConfig>,
    pub root_pem: String,
    pub pin: String,
}

pub(crate) fn generate(address: IpAddr) -> Result<Identity, Box<dyn std::error::Error + Send + Sync>> {
    let root = CertifiedIssuer::self_signed(authority("tnt-sandbox root"), KeyPair::generate()?)?;
    let intermediate = CertifiedIssuer::signed_by(authority("tnt-sandbox intermediate"), KeyPair::generate()?, &root)?;
    let mut server = CertificateParams::new(["localhost".to_owned(), address.to_string()])?;
    server.distinguished_name.push(DnType::CommonName, "tnt-sandbox");
    server.use_authority_key_identifier_extension = true;
    let key = KeyPair::generate()?;
    let chain = vec![server.signed_by(&key, &intermediate)?.der().clone(), intermediate.der().clone()];
    let provider = rustls::crypto::aws_lc_rs::default_provider();
    let config = ServerConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(chain, PrivatePkcs8KeyDer::from(key.serialize_der()).into())?;
    let digest = aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, &key.subject_public_key_info());
    let pin = format!("sha256//{}", base64::engine::general_purpose::STANDARD.encode(digest));
    Ok(Identity { config: Arc::new(config), root_pem: root.pem(), pin })
}

fn authority(name: &str) -> CertificateParams {
    let mut params = CertificateParams::default();
    params.distinguished_name.push(DnType::CommonName, name);
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    params.key_usages = vec![KeyUsagePurpose::KeyCertSign];
    params.use_authority_key_identifier_extension = true;
    params
}
