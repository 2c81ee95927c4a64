//! The hand-written conveniences.

use tnt_bindings::prelude::*;

use crate::edit::{edited, findings_after, request, rules};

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
fn the_known_countries_are_those_of_iso_3166_and_two_more() {
    let codes = ('A'..='Z').flat_map(|first| ('A'..='Z').map(move |second| format!("{first}{second}")));
    let known: Vec<_> = codes.map(Country::new).filter(Country::is_known).collect();
    let mut expected: Vec<_> = iso_country::data::all().iter().map(|iso| iso.alpha2).chain(["AN", "XK"]).collect();
    expected.sort_unstable();
    assert_eq!(known.iter().map(Country::as_str).collect::<Vec<_>>(), expected);

    let members: Vec<_> = known.into_iter().filter(Country::is_in_eu).collect();
    assert_eq!(members.len(), 27);
    for member in members {
        let found = findings_after(&format!("SENDER/COUNTRY={member}|SENDER/VAT=1"));
        assert!(rules(&found).contains(&"vat-format"), "{member} has no form for VAT numbers");
    }
}

#[test]
fn an_unknown_country_gets_a_suggestion() {
    let names = [("FRANCE", "FR"), ("Holland", "NL"), ("Vietnam", "VN"), ("United States of America", "US")];
    for (wrong, right) in [("UK", "GB"), ("EL", "GR"), ("DEU", "DE"), ("U.S.A.", "US")].into_iter().chain(names) {
        let found =
            Request::from_xml(edited(&format!("SENDER/COUNTRY={wrong}"))).unwrap().findings(&Policy::without_clock());
        assert!(found.last().unwrap().message.ends_with(&format!("use {right}")), "{found:?}");
    }
}

#[test]
fn transliteration_changes_no_number_and_no_email_address() {
    let texts = ["Hauptstraße 12½", "12²", "½ 3 m²", "１２", "jürgen@müller.de", "Café @ Park"];
    let expected = [Some("Hauptstrasse 12 1/2"), Some("12 2"), Some("1/2 3 m2"), Some("12"), None, Some("Cafe @ Park")];
    assert_eq!(texts.map(tnt_bindings::shipping::to_ascii), expected.map(|text| text.map(str::to_owned)));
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
