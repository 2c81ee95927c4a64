//! Recording, replaying and examining a recording.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use proptest::prelude::*;
use serde_json::Value;
use tempfile::TempDir;
use tnt_bindings::prelude::*;
use tnt_bindings::tracking::Search;
use tnt_conformance::corpus;
use tnt_conformance::exchange::NOW;
use tnt_conformance::oracle::Oracle;
use tnt_sandbox::{Fault, Recording, Sandbox, Step};
use tnt_transport::{ClientBuilder, Credentials, Error, Recorder, blocking};

use crate::mock::{self, Mock};
use crate::setup::{builder, builder_for, request, start, valid};

/// A recording in a folder of its own.
struct Tape(TempDir);

impl Tape {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self) -> PathBuf {
        self.0.path().join("calls.har")
    }

    fn client(&self, builder: ClientBuilder) -> blocking::Client {
        builder.record(&Recorder::open(self.path()).unwrap()).build_blocking().unwrap()
    }

    fn faults(&self) -> Vec<String> {
        corpus::replay(self.0.path(), &Oracle::new(&[]).unwrap()).unwrap().faults
    }
}

fn replaying(path: &Path) -> (Sandbox, blocking::Client) {
    let sandbox = Sandbox::builder().replay(Recording::read(path).unwrap()).start().unwrap();
    let client = builder_for(&sandbox).build_blocking().unwrap();
    (sandbox, client)
}

/// Some ways in which a server may quote a secret.
fn quotations(secret: &str) -> Vec<String> {
    let xml = |text: &str| quick_xml::escape::escape(text).into_owned();
    let percent = |text: &str| text.bytes().map(|byte| format!("%{byte:02X}")).collect::<String>();
    let form = |text: &str| form_urlencoded::byte_serialize(text.as_bytes()).collect::<String>();
    vec![
        secret.to_owned(),
        xml(secret),
        xml(&xml(secret)),
        form(&xml(secret)),
        percent(secret),
        percent(&percent(secret)),
        secret.chars().map(|character| format!("&#{};", u32::from(character))).collect(),
        Value::from(secret).to_string().trim_matches('"').to_owned(),
        secret.bytes().map(char::from).collect(),
        STANDARD.encode(format!("user:{secret}")),
    ]
}

/// Every string in the JSON, decoded.
fn strings(json: &Value) -> String {
    match json {
        Value::String(text) => format!("{text}\n"),
        Value::Array(items) => items.iter().map(strings).collect(),
        Value::Object(members) => members.values().map(strings).collect(),
        _ => String::new(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::with_cases(32) })]

    #[test]
    fn no_recording_holds_a_secret(
        password in "[a-z]{3}[ -~éß€]{6,12}[A-Z]{3}",
        key in "[1-9]{8,12}",
        token in "[a-zA-Z]{16}",
        cut in prop_oneof![Just(0), 1..8_usize],
    ) {
        let link = format!("https://pod.example/{token}?a=1&b=2");
        let quote = |secret: &str| quotations(secret).join(" | ");
        let tracked = format!("<TrackResponse><Consignment><POD><![CDATA[{link}]]></POD></Consignment>{}", quote(&link));
        let replies = [format!("COMPLETE:{key}"), quote(&key), tracked].map(|body| match body.starts_with("COMPLETE") {
            true => mock::ok(&body),
            false => mock::ok(&format!("{body} {}", quote(&password))),
        });
        let server = Mock::start(move |stream, requests| {
            let sent = replies.clone().map(|reply| reply[..reply.len() - cut].to_owned());
            mock::answer(stream, requests, |request| {
                &sent[["ESHIPPER", "GET_", "TrackRequest"].iter().position(|word| request.contains(word)).unwrap()]
            })
        });
        let (tape, mut request) = (Tape::new(), request());
        let client = tape.client(builder(&server.url()).retries(0));
        request.login = Login::new("user", password.as_str());
        prop_assert_eq!(client.submit(&valid(request)).is_err(), cut > 0);
        client.result(&key.parse().unwrap()).unwrap_err();
        let search = Search::numbers(["111111111"]).validate(&Policy::without_clock()).unwrap();
        client.track(&Credentials::new("user", password.as_str()), search).consignments().unwrap_err();

        let file = std::fs::read_to_string(tape.path()).unwrap();
        let json: Value = serde_json::from_str(&file).unwrap();
        prop_assert_eq!(json["log"]["entries"].as_array().unwrap().len(), 3);
        let text = format!("{file}{}", strings(&json));
        for quotation in [&password, &key, &token].into_iter().flat_map(|secret| quotations(secret)) {
            let start: String = quotation.chars().take(quotation.chars().count().saturating_sub(cut).max(7)).collect();
            prop_assert!(!text.contains(&start), "{start} is in {file}");
        }
        prop_assert!(!text.to_ascii_lowercase().contains("authorization"));
    }
}

#[test]
fn failures_replay_in_their_order_and_another_login_matches() {
    let ((sandbox, _), tape, mut request) = (start(), Tape::new(), request());
    sandbox.inject(Step::Result, Fault::Truncate);
    sandbox.inject(Step::Result, Fault::DropAfter);
    let recorded = tape.client(builder_for(&sandbox)).ship(&valid(request.clone())).unwrap();
    assert_eq!(tape.faults(), [""; 0]);

    let (replay, client) = replaying(&tape.path());
    request.login = Login::new("another", "login");
    let replayed = client.ship(&valid(request.clone())).unwrap();
    assert_eq!((replayed.result, replayed.documents), (recorded.result, recorded.documents));
    assert_eq!((replay.received().len(), replay.unmatched().len()), (sandbox.received().len(), 0));

    request.batch.sender.address.city = "Delft".to_owned();
    let Err(Error::Refused(refusal)) = client.ship(&valid(request)) else { panic!("it was not refused") };
    assert!(["recording lacks", "CITY", "Delft"].iter().all(|word| refusal.message().contains(word)), "{refusal}");
    assert_eq!(replay.unmatched().len(), 1);
}

#[test]
fn a_recorder_adds_to_a_recording_and_leaves_any_other_file_alone() {
    let ((sandbox, _), tape) = (start(), Tape::new());
    for calls in 1..=2 {
        tape.client(builder_for(&sandbox)).submit(&valid(request())).unwrap();
        assert_eq!(Recording::read(tape.path()).unwrap().calls.len(), calls);
    }
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&tape.path().metadata().unwrap()) & 0o777, 0o600);
    std::fs::write(tape.path(), "<ESHIPPER/>").unwrap();
    assert!(Recorder::open(tape.path()).is_err());
    assert_eq!(std::fs::read(tape.path()).unwrap(), b"<ESHIPPER/>");
}

#[test]
fn a_damaged_oversized_or_newer_recording_is_refused() {
    let nested = format!(r#"{{"log":{{"entries":{}"#, "[".repeat(100_000));
    let oversized = " ".repeat(tnt_bindings::MAX_INPUT_BYTES + 1);
    for (text, cause) in [
        (r#"{"log":{"entries":["#, "ends too early"),
        (r#"{"log":{"entries":[{}]}}"#, "is missing"),
        (r#"{"log":{"_format":2}}"#, "later release"),
        (&nested, "damaged"),
        (&oversized, "limit"),
    ] {
        let error = Recording::from_har(text.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn the_corpus_reports_what_our_schemas_and_rules_get_wrong() {
    let error = "<ERROR><CODE>301</CODE><DESCRIPTION>No company</DESCRIPTION></ERROR>";
    let refused = format!("<document>{error}<CO2>4</CO2><RATE><PRICE><RATE>much</RATE></PRICE></RATE></document>");
    let mut too_heavy = request();
    too_heavy.batch.consignments[0].details_mut().unwrap().packages[0].weight = dec!(71);
    let waived = Policy::at(NOW).max_package_weight(dec!(80));
    too_heavy.batch.consignments[0].details_mut().unwrap().total_weight = dec!(145);
    let tape = Tape::new();
    for (request, result) in [(request(), refused.as_str()), (too_heavy, "<document/>")] {
        let server = Mock::replying(mock::ok("COMPLETE:12345678"), mock::ok(result));
        tape.client(builder(&server.url())).ship(&request.validate(&waived).unwrap()).unwrap();
    }
    let faults = tape.faults();
    for expected in [
        "entry 2: unknown element: /document/CO2",
        "entry 2: lost value: /document/RATE/PRICE[1]/RATE",
        "entry 1: disagreement: TNT reports error 301",
        "entry 3: disagreement: TNT accepted the request, but we report error 107",
    ] {
        assert!(faults.iter().any(|fault| fault.contains(expected)), "{expected} is not in {faults:#?}");
    }
    assert_eq!(faults.len(), 4, "{faults:#?}");
}
