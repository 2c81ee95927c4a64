//! The fixes that lose nothing.

use std::collections::HashSet;

use proptest::prelude::*;
use tnt_bindings::Source;
use tnt_bindings::prelude::*;
use tnt_bindings::strategy::valid_request;

use crate::edit::{NOW, edited, request};

fn receiver(request: &mut Request) -> &mut Receiver {
    &mut request.batch.consignments[0].details_mut().unwrap().receiver
}

fn fixed_street(lines: [&str; 3]) -> [String; 3] {
    let mut request = request();
    let address = &mut receiver(&mut request).address;
    let [second, third] = [lines[1], lines[2]].map(|line| Some(line.to_owned()).filter(|line| !line.is_empty()));
    (address.street1, address.street2, address.street3) = (lines[0].to_owned(), second, third);
    request.fix();
    let address = receiver(&mut request).address.clone();
    [address.street1, address.street2.unwrap_or_default(), address.street3.unwrap_or_default()]
}

fn fixed_telephone(dial_code: &str, telephone: &str) -> (String, String) {
    let mut request = request();
    receiver(&mut request).contact = Contact::new("Lager", dial_code, telephone);
    request.fix();
    let contact = receiver(&mut request).contact.clone();
    (contact.dial_code.unwrap_or_default(), contact.telephone)
}

fn fixed_weight(weight: &str) -> String {
    let mut request = request();
    request.batch.consignments[0].details_mut().unwrap().total_weight = weight.parse().unwrap();
    request.fix();
    request.batch.consignments[0].details().unwrap().total_weight.to_string()
}

fn errors(request: &Request) -> HashSet<(String, &'static str)> {
    let findings = request.findings(&Policy::without_clock()).into_iter().filter(Finding::is_error);
    findings.map(|finding| (finding.field, finding.rule)).collect()
}

#[test]
fn a_long_street_wraps_onto_free_lines_in_its_order() {
    let long = "Burgemeester van Voorbeeldlaan 112 bis";
    let head = "Burgemeester van Voorbeeldlaan";
    assert_eq!(fixed_street([long, "", ""]), [head, "112 bis", ""]);
    assert_eq!(fixed_street([long, "Hal 4", ""]), [head, "112 bis", "Hal 4"]);
    assert_eq!(fixed_street(["Hal 4", "", long]), ["Hal 4", head, "112 bis"]);
    let typed = ["Mustergasse 7", "Hinterhaus, 3. Stock links", ""];
    assert_eq!(fixed_street([&typed.join("\n"), "", ""]), typed);
    for without_room in
        [[long, "Hal 4", "Deur 2"], [long, long, ""], [&"x".repeat(31), "", ""], ["Hal 4", "", "Deur 2"]]
    {
        assert_eq!(fixed_street(without_room), without_room);
    }
}

#[test]
fn a_telephone_number_keeps_every_digit() {
    for (given, split) in [
        (("", "+31 6 12345678"), ("+31", "612345678")),
        (("", "+49 (0)40 5550142"), ("+49", "405550142")),
        (("+49", "(0)40 5550142"), ("+49", "405550142")),
        (("", "+39 06\u{A0}5550142"), ("+39", "065550142")),
        (("", "040/555014-0"), ("040", "5550140")),
        (("", "01.45.55.01.42"), ("01", "45550142")),
        (("", "040 5550142"), ("040", "5550142")),
        (("", "+4940555014200"), ("+4940", "555014200")),
        (("0000", "06-12345678"), ("06", "12345678")),
        (("+31", "+31612345678"), ("+31", "612345678")),
        (("49", "40 555 01 42"), ("49", "405550142")),
        (("0031 10 5550123", ""), ("0031", "105550123")),
    ] {
        assert_eq!(fixed_telephone(given.0, given.1), (split.0.to_owned(), split.1.to_owned()));
    }
    for (dial_code, telephone) in [
        ("", "5550123"),
        ("+44", "07911 123456"),
        ("41", "061 555 01 88"),
        ("", "+44 (020) 7946 0958"),
        ("", "+44 ( 0 ) 20 7946 0958"),
        ("", "41615550188.0"),
        ("", "030 1234567 / 68"),
        ("", "5550188/5550189"),
        ("", "020 7946 0000 ext 12"),
        ("020", "020 7946 0000"),
        ("+31", "+32 2 5550123"),
        ("", "010 5550123 / 06 12345678"),
        ("010", "555 0123"),
    ] {
        assert_eq!(fixed_telephone(dial_code, telephone), (dial_code.to_owned(), telephone.to_owned()));
    }
}

#[test]
fn only_float_noise_is_removed_from_a_number() {
    for (noisy, meant) in [("0.30000000000000004", "0.3"), ("8.399999999999999", "8.4"), ("8.399999618530273", "8.4")] {
        assert_eq!(fixed_weight(noisy), meant);
    }
    for precise in ["0.3333333333333333", "8.4000001", "8.400", "8400", "99999999999999.99", "3.141592653589793"] {
        assert_eq!(fixed_weight(precise), precise);
    }
}

#[test]
fn a_country_is_fixed_only_if_its_name_is_certain() {
    let fixed = |name: &str| {
        let mut request = request();
        request.batch.sender.address.country = name.into();
        request.fix();
        request.batch.sender.address.country.to_string()
    };
    let names = ["U.K.", "United Kingdom (UK)", "Netherlands (the)", "Österreich", "deu", "de"];
    assert_eq!(names.map(fixed), ["GB", "GB", "NL", "AT", "DE", "DE"]);
    for doubtful in ["N.I.", "S.A.", "C/O", "N/A", "America", "Georgia (USA)", "Atlantis"] {
        assert_eq!(fixed(doubtful), doubtful);
    }
}

#[test]
fn a_draft_lists_each_change_and_leaves_the_login_and_doubtful_names() {
    let xml = edited("RECEIVER/COUNTRY=Switzerland|SENDER/COUNTRY=N/A|LOGIN/COMPANY=Germany");
    let source = Source::new(xml.as_bytes()).unwrap();
    let mut draft = source.read::<Request>().unwrap();
    let fixes: Vec<String> = draft.fix().iter().map(ToString::to_string).collect();
    let path = "/ESHIPPER/CONSIGNMENTBATCH/CONSIGNMENT[1]/DETAILS/RECEIVER/COUNTRY";
    assert_eq!(fixes, [format!(r#"{path}: "Switzerland" became "CH""#)]);
    let findings = draft.validate(&Policy::at(NOW)).unwrap_err();
    assert!(findings.iter().all(|finding| finding.field == "batch.sender.address.country"), "{findings}");
}

#[test]
fn a_label_request_has_its_own_limits() {
    let mut request = crate::label::request();
    request.consignments[0].delivery.street1 = "Burgemeester van Voorbeeldlaan 112 bis".to_owned();
    request.consignments[0].delivery.street2 = None;
    assert_eq!(request.fix().len(), 2);
    assert_eq!(request.consignments[0].delivery.street2.as_deref(), Some("112 bis"));
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::with_cases(96) })]

    #[test]
    fn fixing_twice_equals_fixing_once_and_adds_no_error(
        mut request in valid_request(date(2027, 3, 1)),
        streets in proptest::array::uniform3("([a-zé]{1,16} {1,2}){0,5}"),
        dial_code in "(\\+|0{0,4})[0-9 ]{0,6}",
        telephone in "(\\+|0{0,2})[0-9 (x./-]{0,16}",
        has_noise: bool,
    ) {
        prop_assume!(request.batch.consignments[0].details().is_some());
        let details = request.batch.consignments[0].details_mut().unwrap();
        let weight = details.total_weight;
        if has_noise {
            details.total_weight += dec!(0.0000000000000001);
        }
        let address = &mut details.receiver.address;
        let country = address.country.clone();
        address.country = country.name().unwrap().into();
        let [first, second, third] = streets;
        (address.street1, address.street2, address.street3) = (first, Some(second), Some(third));
        details.receiver.contact = Contact::new("Lager", &dial_code, &telephone);

        let mut before = request.clone();
        request.fix();
        let mut again = request.clone();
        prop_assert_eq!(again.fix(), []);
        prop_assert_eq!(&again, &request);
        prop_assert!(errors(&request).is_subset(&errors(&before)), "{:?}", errors(&request));

        let words = |request: &mut Request| -> Vec<String> {
            let Address { street1, street2, street3, .. } = receiver(request).address.clone();
            let lines = [street1, street2.unwrap_or_default(), street3.unwrap_or_default()].join(" ");
            lines.split_whitespace().map(str::to_owned).collect()
        };
        prop_assert_eq!(words(&mut request), words(&mut before));
        let digits = |text: &str| text.replace(|sign: char| !sign.is_ascii_digit(), "");
        let Receiver { contact, address, .. } = receiver(&mut request).clone();
        prop_assert!(digits(&(contact.dial_code.unwrap_or_default() + &contact.telephone)).ends_with(&digits(&telephone)));
        prop_assert!(address.country == country || !address.country.is_known());
        prop_assert_eq!(request.batch.consignments[0].details().unwrap().total_weight, weight);
        prop_assert_eq!(request.login, before.login);
    }
}
