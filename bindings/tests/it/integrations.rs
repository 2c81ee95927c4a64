//! Our types inside other people's yaserde and serde types.

use std::sync::Mutex;

use tnt_bindings::prelude::*;
use yaserde::{YaDeserialize, YaSerialize};

use crate::edit::{REQUEST, edited, request};

#[derive(Debug, PartialEq, YaSerialize, YaDeserialize)]
struct Envelope {
    #[yaserde(rename = "Payload")]
    requests: Vec<Request>,
    note: String,
}

struct Logged(Mutex<String>);

impl log::Log for Logged {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        self.0.lock().unwrap().push_str(&record.args().to_string());
    }

    fn flush(&self) {}
}

#[test]
fn yaserde_nests_them_and_logs_no_password() {
    static LOGGED: Logged = Logged(Mutex::new(String::new()));
    log::set_logger(&LOGGED).unwrap();
    log::set_max_level(log::LevelFilter::Trace);
    let envelope = Envelope { requests: vec![request(), request()], note: "after".to_owned() };
    assert_eq!(yaserde::de::from_str::<Envelope>(&yaserde::ser::to_string(&envelope).unwrap()).unwrap(), envelope);
    assert_eq!(yaserde::de::from_str::<Request>(REQUEST).unwrap(), request());
    log::set_max_level(log::LevelFilter::Off);
    let logged = LOGGED.0.lock().unwrap();
    assert!(logged.contains("Payload") && !logged.contains("hunter2"));
}

#[test]
fn yaserde_is_as_strict_as_from_xml() {
    for (xml, cause) in [
        (edited("CONTYPE=X"), "327"),
        (edited("+DETAILS=<SERVICE>1</SERVICE>"), "repeated"),
        (REQUEST.replace("ESHIPPER", "OTHER"), "root"),
    ] {
        assert!(yaserde::de::from_str::<Request>(&xml).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn values_have_serde_too() {
    let values = (Country::new("NL"), Payer::Receiver, Service::EXPRESS);
    let json = serde_json::to_string(&values).unwrap();
    assert_eq!(json, r#"["NL","R","15N"]"#);
    assert_eq!(serde_json::from_str::<(Country, Payer, Service)>(&json).unwrap(), values);
    assert!(serde_json::from_str::<Payer>(r#""X""#).is_err());
}
