//! Verification and pinning, in real handshakes.

use std::sync::Arc;
use std::time::Duration;

use rcgen::{BasicConstraints, Certificate, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::SupportedProtocolVersion;
use rustls::crypto::{CryptoProvider, aws_lc_rs};
use rustls::pki_types::PrivatePkcs8KeyDer;
use tnt_transport::{CauseKind, ChainProblem, Error, Pin};

use crate::mock::{self, Mock};
use crate::setup::{builder, request, valid};

pub struct Chain {
    leaf: Certificate,
    key: KeyPair,
    intermediate: Certificate,
    pub root: Certificate,
}

impl Chain {
    fn new(name: &str, host: &str, last_year: i32) -> Self {
        let authority = |role: &str| {
            let mut params = CertificateParams::default();
            params.distinguished_name.push(DnType::CommonName, format!("{name} {role}"));
            params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
            params
        };
        // A P-384 root's key is longer than the others', as a real RSA root's is.
        let root = CertifiedIssuer::self_signed(
            authority("root"),
            KeyPair::generate_for(&rcgen::PKCS_ECDSA_P384_SHA384).unwrap(),
        )
        .unwrap();
        let intermediate =
            CertifiedIssuer::signed_by(authority("intermediate"), KeyPair::generate().unwrap(), &root).unwrap();
        let (mut params, key) = (CertificateParams::new([host.to_owned()]).unwrap(), KeyPair::generate().unwrap());
        params.not_after = rcgen::date_time_ymd(last_year, 1, 1);
        let leaf = params.signed_by(&key, &intermediate).unwrap();
        Self { leaf, key, intermediate: intermediate.as_ref().clone(), root: root.as_ref().clone() }
    }

    pub fn good(name: &str) -> Self {
        Self::new(name, "127.0.0.1", 4000)
    }

    fn pins(&self) -> [Pin; 3] {
        Pin::from_pem([&self.leaf, &self.intermediate, &self.root].map(Certificate::pem).concat())
            .unwrap()
            .try_into()
            .unwrap()
    }

    fn serve(&self, appended: &[&Certificate]) -> Mock {
        self.serve_reply(appended, mock::ok("COMPLETE:1"), Duration::ZERO)
    }

    /// Closes each socket `wait` after the reply, with no close_notify.
    pub fn serve_reply(&self, appended: &[&Certificate], reply: String, wait: Duration) -> Mock {
        self.serve_with(aws_lc_rs::default_provider(), rustls::ALL_VERSIONS, appended, reply, wait)
    }

    fn serve_with(
        &self,
        provider: CryptoProvider,
        versions: &[&'static SupportedProtocolVersion],
        appended: &[&Certificate],
        reply: String,
        wait: Duration,
    ) -> Mock {
        let chain = [&self.leaf, &self.intermediate]
            .iter()
            .chain(appended)
            .map(|certificate| certificate.der().clone())
            .collect();
        let config = rustls::ServerConfig::builder_with_provider(provider.into())
            .with_protocol_versions(versions)
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(chain, PrivatePkcs8KeyDer::from(self.key.serialize_der()).into());
        let config = Arc::new(config.unwrap());
        Mock::start(move |stream, requests| {
            let mut stream = rustls::StreamOwned::new(rustls::ServerConnection::new(config.clone()).unwrap(), stream);
            mock::answer(&mut stream, requests, |_| &reply)?;
            std::thread::sleep(wait);
            Ok(())
        })
    }
}

fn submit(server: &Mock, roots: &[&Chain], pins: &[Pin]) -> Result<(), Error> {
    let client = roots
        .iter()
        .fold(builder(&format!("https://{}/", server.address)), |client, chain| client.add_roots(chain.root.pem()));
    pins.iter()
        .fold(client, |client, &pin| client.pin(pin))
        .build_blocking()
        .unwrap()
        .submit(&valid(request()))
        .map(drop)
}

fn refusal(server: &Mock, roots: &[&Chain], pins: &[Pin]) -> tnt_transport::Cause {
    let Err(Error::NotSent(cause)) = submit(server, roots, pins) else { panic!("the request was sent") };
    assert!(server.requests().is_empty());
    cause
}

#[test]
fn a_pin_matches_the_leaf_an_intermediate_or_the_root() {
    let (chain, next_year) = (Chain::good("a"), Chain::good("b"));
    let server = chain.serve(&[]);
    submit(&server, &[&chain], &[]).unwrap();
    for pin in chain.pins() {
        submit(&server, &[&chain], &[next_year.pins()[0], pin]).unwrap();
        assert_eq!(pin.to_string().parse(), Ok(pin));
    }
    assert_eq!(server.requests().len(), 4);
}

#[test]
fn a_wrong_pin_sends_nothing_and_names_those_offered() {
    let chain = Chain::good("a");
    let cause = refusal(&chain.serve(&[]), &[&chain], &Chain::good("b").pins());
    assert_eq!((cause.kind(), cause.offered_pins()), (CauseKind::PinMismatch, &chain.pins()[..]));
    assert!(chain.pins().iter().all(|pin| cause.to_string().contains(&pin.to_string())));
}

#[test]
fn a_right_pin_never_replaces_ordinary_verification() {
    let (wrong_host, expired, unknown) =
        (Chain::new("a", "other.example", 4000), Chain::new("b", "127.0.0.1", 2001), Chain::good("c"));
    for (chain, trusted, reason) in [
        (&wrong_host, &wrong_host, "not valid for name"),
        (&expired, &expired, "expired"),
        (&unknown, &expired, "UnknownIssuer"),
    ] {
        let cause = refusal(&chain.serve(&[]), &[trusted], &chain.pins());
        assert_eq!(cause.kind(), CauseKind::Tls);
        assert!(std::error::Error::source(&cause).unwrap().to_string().contains(reason), "{cause:?}");
    }
}

#[test]
fn appending_the_pinned_certificates_to_another_trusted_chain_fails() {
    let (pinned, impostor) = (Chain::good("a"), Chain::good("b"));
    let server = impostor.serve(&[&pinned.leaf, &pinned.intermediate, &pinned.root]);
    let cause = refusal(&server, &[&pinned, &impostor], &pinned.pins());
    assert_eq!((cause.kind(), cause.offered_pins()), (CauseKind::PinMismatch, &impostor.pins()[..]));
}

#[test]
fn a_proxy_tunnels_and_the_pins_still_hold() {
    let chain = Chain::good("a");
    let server = chain.serve(&[]);
    let proxy = Mock::proxy(server.address);
    let through = |pin: Pin| {
        let client = builder(&format!("https://{}/", server.address))
            .add_roots(chain.root.pem())
            .pin(pin)
            .proxy(format!("http://u:p@{}", proxy.address));
        client.build_blocking().unwrap().submit(&valid(request()))
    };
    assert_eq!(through(chain.pins()[0]).unwrap().expose(), "1");
    assert_eq!(through(Chain::good("b").pins()[0]).unwrap_err().cause().unwrap().kind(), CauseKind::PinMismatch);
    let [connect, _] = &proxy.requests()[..] else { panic!("expected two tunnels") };
    assert!(
        connect.starts_with(&format!("CONNECT {} ", server.address)) && connect.contains("Basic dTpw"),
        "{connect}"
    );
}

#[test]
fn unsafe_settings_are_refused_before_any_connection() {
    let pin = Chain::good("a").pins()[0];
    for (settings, cause) in [
        (builder("http://tnt.example/ship"), "plain HTTP"),
        (builder("http://localhost.example/ship"), "plain HTTP"),
        (builder("ftp://localhost/"), "must start with https://"),
        (builder("https://user:hunter2@localhost/"), "has a user name"),
        (builder("https://localhost:99999/"), "invalid port"),
        (builder("http://localhost/").pin(pin), "cannot be checked over plain HTTP"),
        (builder("https://localhost/"), "add a root, or allow the system's roots"),
        (builder("https://localhost/").add_roots("not PEM"), "no certificate was found"),
        (
            builder("https://localhost/").add_roots(Chain::good("b").root.pem()).proxy("socks5://u:hunter2@localhost"),
            "the proxy must be",
        ),
    ] {
        let message = format!("{settings:?}") + &settings.build().unwrap_err().to_string();
        assert!(message.contains(cause) && !message.contains("hunter2"), "{message}");
    }
    assert!("sha256//short".parse::<Pin>().is_err());
}

#[test]
fn pins_hold_with_a_hybrid_key_exchange_and_with_tls_1_2() {
    let (chain, other) = (Chain::good("a"), Chain::good("b"));
    let hybrid_only =
        CryptoProvider { kx_groups: vec![aws_lc_rs::kx_group::X25519MLKEM768], ..aws_lc_rs::default_provider() };
    for (provider, version) in
        [(hybrid_only, &rustls::version::TLS13), (aws_lc_rs::default_provider(), &rustls::version::TLS12)]
    {
        let server = chain.serve_with(provider, &[version], &[], mock::ok("COMPLETE:1"), Duration::ZERO);
        assert_eq!(refusal(&server, &[&chain], &other.pins()).kind(), CauseKind::PinMismatch);
        submit(&server, &[&chain], &chain.pins()[..1]).unwrap();
    }
}

#[test]
fn a_connection_check_shows_the_chain_and_names_its_problem() {
    let check = |server: &Mock, root: &Chain| {
        let client = builder(&format!("https://{}/", server.address)).add_roots(root.root.pem());
        client.pin(root.pins()[1]).build_blocking().unwrap().check_connection()
    };
    let (chain, other) = (Chain::good("a"), Chain::good("b"));
    let server = chain.serve(&[&other.leaf]);
    let found = check(&server, &chain);
    let [leaf, intermediate, root] = chain.pins();
    let listed: Vec<_> = found.certificates.iter().map(|sent| (sent.pin, sent.is_verified, sent.is_pinned)).collect();
    let appended = (other.pins()[0], false, false);
    assert_eq!(listed, [(leaf, true, false), (intermediate, true, true), appended, (root, true, false)]);
    assert_eq!(found.certificates[0].expires.unwrap().to_string(), "4000-01-01T00:00:00Z");
    assert_eq!(found.certificates[0].issuer.as_deref(), Some("a intermediate"));
    assert!(found.failure.is_none() && server.requests().is_empty());

    let without_intermediate = Chain { intermediate: other.intermediate.clone(), ..Chain::good("c") };
    let (expired, elsewhere) = (Chain::new("d", "127.0.0.1", 2001), Chain::new("e", "example.com", 4000));
    for (served, trusted, problem) in [
        (&without_intermediate, &without_intermediate, ChainProblem::MissingIntermediate),
        (&chain, &other, ChainProblem::UnknownAuthority),
        (&expired, &expired, ChainProblem::Expired),
        (&elsewhere, &elsewhere, ChainProblem::WrongHost),
    ] {
        let found = check(&served.serve(&[]), trusted);
        assert_eq!(found.chain_problem, Some(problem));
        assert!(found.certificates.iter().all(|certificate| !certificate.is_verified));
    }
}
