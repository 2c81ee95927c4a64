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

#[derive(Debug, PartialEq, YaSerialize, YaDeserialize)]
struct Row {
    #[yaserde(attribute = true)]
    payer: Payer,
    country: Country,
    options: Vec<ServiceOption>,
    note: String,
}

#[test]
fn codes_are_yaserde_fields() {
    let options = vec![ServiceOption::PRIORITY, "<&>".into()];
    let row = Row { payer: Payer::Receiver, country: "NL".into(), options, note: "after".to_owned() };
    let xml = yaserde::ser::to_string(&row).unwrap();
    assert!(xml.contains(r#"<Row payer="R"><country>NL</country>"#), "{xml}");
    assert_eq!(yaserde::de::from_str::<Row>(&xml).unwrap(), row);
    assert!(yaserde::de::from_str::<Row>(&xml.replace(r#""R""#, r#""X""#)).is_err());
}

#[test]
fn what_a_backend_stores_comes_back() {
    let result = ShipmentResult::from_xml("<document><ERROR><CODE>227</CODE></ERROR></document>").unwrap();
    let stored = (
        Request::from_xml(edited("PACKAGE/WEIGHT=heavy")).unwrap_err(),
        request().report(&result),
        (codes::SHIP_DATE_PAST, report::Answer::Failed, DocumentKind::ConsignmentNote),
        (dec!(2.50), date(2027, 3, 1), time(9, 0, 0, 0)),
    );
    let json = serde_json::to_string(&stored).unwrap();
    assert!(json.ends_with(r#"[229,"failed","connote"],["2.50","2027-03-01","09:00:00"]]"#), "{json}");
    assert_eq!(stored, serde_json::from_reader(json.as_bytes()).unwrap());
    let request = request().without_password();
    assert!(!request.to_json().unwrap().contains("hunter2"));
    assert_eq!(Request::from_json(request.to_json().unwrap()).unwrap(), request);
}

#[test]
fn text_and_codes_convert_as_expected() {
    let text = &"NL".to_owned();
    let address = Address::builder().company(text).street1(text).city(text).country(text).build();
    assert_eq!((address.country.as_ref(), Login::new(text, text).password.expose()), ("NL", "NL"));
    assert_eq!(
        ("48N".parse(), "R".parse(), "107".parse()),
        (Ok(Service::ECONOMY), Ok(Payer::Receiver), Ok(codes::PACKAGE_WEIGHT_ABOVE_MAXIMUM))
    );
    assert!("X".parse::<Payer>().unwrap_err().to_string().contains("use S or R"));
    assert_eq!(std::collections::HashSet::from([request(), request()]).len(), 1);
}

#[test]
fn a_waiver_of_no_rule_says_so() {
    let policy = Policy::without_clock().strict().allow_rule("non-asci").allow_rule("totals-items");
    let valid = request().validate(&policy).unwrap();
    let [warning] = valid.warnings() else { panic!("{:?}", valid.warnings()) };
    assert_eq!((warning.rule, warning.suggestion.as_deref()), ("unknown-rule", Some("non-ascii")));
}
