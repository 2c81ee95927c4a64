//! The hand-written conveniences.

use tnt_bindings::prelude::*;

use crate::edit::{edited, request};

#[test]
fn check_digits_follow_both_schemes() {
    // The weighted sums leave 0 and 1, which are the two special cases.
    assert_eq!(
        [12_345_678, 0, 8, 100_000_000].map(|serial| CheckDigit::Modulus11.of(serial)),
        [Some(5), Some(5), Some(0), None]
    );
    assert_eq!(ConsignmentNumber::from_serial(12_345_678, CheckDigit::Modulus7).unwrap(), "123456782");
    assert_eq!(" ge123456785nl ".parse::<ConsignmentNumber>().unwrap(), "GE123456785NL");
    for wrong in ["123456789", "GE12345678NL", "G123456785NL", "ééééééééé", "GENL", ""] {
        assert!(wrong.parse::<ConsignmentNumber>().is_err(), "{wrong}");
    }
}

#[test]
fn totals_are_exact() {
    let totals = Totals::of(&request().batch.consignments[0].details().unwrap().packages).unwrap();
    assert_eq!(
        (totals.items, totals.weight.to_string(), totals.volume.to_string()),
        (3, "11.5".to_owned(), "0.146".to_owned())
    );
}

#[test]
fn shipping_everything_asks_for_every_activity() {
    let sample = request();
    assert_eq!(Request::ship_everything(sample.login.clone(), sample.batch.clone()), sample);
    assert_eq!(Activity::everything(&Request::from_xml(edited("PAYMENTIND=R")).unwrap().batch).rate, None);
}

#[test]
fn the_required_documents_depend_on_kind_and_route() {
    use DocumentKind::{ConsignmentNote, Invoice, Label, Manifest};
    let required =
        |kind: ConsignmentKind, destination: &str| required_documents(kind, &"NL".into(), &destination.into());
    assert_eq!(required(ConsignmentKind::Documents, "US"), [Label, ConsignmentNote, Manifest]);
    assert_eq!(required(ConsignmentKind::Goods, "HR"), [Label, Manifest]);
    assert_eq!(required(ConsignmentKind::Goods, "GB"), [Label, ConsignmentNote, Manifest, Invoice]);
}

#[test]
fn an_unknown_country_gets_a_suggestion() {
    for (wrong, right) in [("UK", "GB"), ("EL", "GR"), ("DEU", "DE"), ("FRANCE", "FR")] {
        let found =
            Request::from_xml(edited(&format!("SENDER/COUNTRY={wrong}"))).unwrap().findings(&Policy::without_clock());
        assert!(found.last().unwrap().message.ends_with(&format!("use {right}")), "{found:?}");
    }
}

#[test]
fn transliteration_spares_the_login() {
    let mut request =
        Request::from_xml(edited("PASSWORD=pässword|COMPANY=üser|RECEIVER/CITY=Zürich|SENDER/CITY=\u{E000}")).unwrap();
    let changed: Vec<_> = request.transliterate().iter().map(ToString::to_string).collect();
    assert_eq!(changed, ["/ESHIPPER/CONSIGNMENTBATCH/CONSIGNMENT[1]/DETAILS/RECEIVER/CITY"]);
    assert_eq!(
        request,
        Request::from_xml(edited("PASSWORD=pässword|COMPANY=üser|RECEIVER/CITY=Zurich|SENDER/CITY=\u{E000}")).unwrap()
    );
}
