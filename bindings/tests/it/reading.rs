//! Files as people save them.

use tnt_bindings::prelude::*;
use tnt_bindings::{Finding, Source};

use crate::edit::{NOW, REQUEST, edited, element, findings, request, rules};

fn read(input: impl AsRef<[u8]>) -> Result<(Request, Vec<Finding>), Findings> {
    let source = Source::new(input.as_ref())?;
    let draft = source.read()?;
    let warnings = draft.findings().to_vec();
    Ok((draft.into_value()?, warnings))
}

fn only_error(input: impl AsRef<[u8]>) -> Finding {
    let found = findings(input, &Policy::at(NOW));
    assert!(found.len() == 1 && found[0].is_error() && found[0].location.is_some(), "{found:#?}");
    found[0].clone()
}

fn json() -> String {
    request().to_json().unwrap()
}

#[test]
fn every_encoding_gives_the_same_value() {
    let expected = Request::from_xml(edited("SENDER/CITY=Köln – Süd")).unwrap();
    for text in [expected.to_xml_pretty().unwrap(), expected.to_json().unwrap()] {
        let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
            format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<_>>()
        };
        let legacy = |label: &str| encoding_rs::WINDOWS_1252.encode(&text.replace("UTF-8", label)).0.into_owned();
        let variants = [
            format!("\u{FEFF}{text}").into_bytes(),
            format!("\n\n  {}", text.replace('\n', "\r\n")).into_bytes(),
            text.replace("UTF-8", "UTF-16").into_bytes(),
            utf16("\u{FEFF}", u16::to_le_bytes),
            utf16("\u{FEFF}", u16::to_be_bytes),
        ];
        for (index, bytes) in variants.iter().enumerate() {
            assert_eq!(read(bytes).unwrap(), (expected.clone(), vec![]), "variant {index}");
        }
        for label in ["ISO-8859-1", "windows-1252"].into_iter().filter(|_| text.starts_with('<')) {
            assert_eq!(read(legacy(label)).unwrap().0, expected, "{label}");
        }
        for undeclared in [utf16("", u16::to_le_bytes), utf16("", u16::to_be_bytes), legacy("UTF-8")] {
            assert_eq!(only_error(undeclared).rule, "encoding");
        }
    }
}

#[test]
fn an_encoding_is_named_and_never_guessed() {
    let xml = edited("SENDER/CONTACTNAME=Łukasz");
    let bytes = encoding_rs::WINDOWS_1250.encode(&xml).0.into_owned();
    assert!(only_error(&bytes).message.contains("not valid UTF-8"));
    let source = tnt_bindings::Source::with_encoding(&bytes, Some("windows-1250".parse().unwrap())).unwrap();
    assert_eq!(source.read::<Request>().unwrap().into_value().unwrap().batch.sender.contact.name, "Łukasz");

    let mislabelled = Request::from_xml(edited("SENDER/CITY=Köln").replace("UTF-8", "ISO-8859-1")).unwrap();
    assert!(
        mislabelled.validate(&Policy::without_clock()).unwrap_err()[0].message.contains(r#"probably means "Köln""#)
    );

    let reply =
        ShipmentResult::from_xml(b"<document><ERROR><DESCRIPTION>K\xF6ln</DESCRIPTION></ERROR></document>").unwrap();
    assert_eq!(reply.errors[0].description.as_deref(), Some("K\u{FFFD}ln"));
}

#[test]
fn other_scripts_need_their_encoding_declared() {
    let xml = edited("SENDER/CITY=София");
    let encode = |text: &str| encoding_rs::WINDOWS_1251.encode(text).0.into_owned();
    assert_eq!(read(encode(&xml.replace("UTF-8", "windows-1251"))).unwrap().0.batch.sender.address.city, "София");
    assert!(only_error(encode(&xml)).message.contains("save it as UTF-8"));
    let mixed = [edited("SENDER/CITY=Köln").as_bytes(), b"<!-- \xE9 -->"].concat();
    assert_eq!(only_error(mixed).rule, "encoding");
}

#[test]
fn harmless_xml_gives_the_same_value() {
    for (from, to) in [
        ("Rotterdam", "Rotter<!-- a comment -->dam"),
        ("Rotterdam", "\n  <![CDATA[ Rotterdam ]]>\n"),
        ("Rotterdam", "\u{A0}&#82;otterd&#x61;m\t"),
        ("<CITY>Rotterdam</CITY>", "<CITY >Rotterdam</CITY\n>"),
        (
            "<ESHIPPER>",
            r#"<ESHIPPER xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="a.xsd">"#,
        ),
        ("<ESHIPPER>", "<!DOCTYPE ESHIPPER SYSTEM \"no-such-file.dtd\">\n<ESHIPPER>"),
        ("10:00", "1000"),
        (">0.4<", ">+.4<"),
        ("</OPTION>", "</OPTION><OPTION/>"),
        ("</ESHIPPER>", "</ESHIPPER>\n<!-- end -->\n"),
    ] {
        assert_eq!(read(REQUEST.replacen(from, to, 1)).unwrap(), (request(), vec![]), "{to}");
    }
}

#[test]
fn slips_are_corrected_and_reported() {
    let blank = Request::from_xml(edited("DELIVERYINST=|PREFCOLLECTTIME/FROM=|PREFCOLLECTTIME/TO=")).unwrap();
    let no_times = "PREFCOLLECTTIME/FROM=|PREFCOLLECTTIME/TO=";
    for (xml, expected, rule) in [
        (edited("!SERVICE|DETAILS/SERVICE=15N"), request(), "element-order"),
        (edited(&format!("!LOGIN|+ESHIPPER={}", element("LOGIN"))), request(), "element-order"),
        (edited(&format!("!DELIVERYINST|{no_times}")), blank.clone(), "element-supplied"),
        (edited("DELIVERYINST=|!PREFCOLLECTTIME"), blank, "element-supplied"),
        (edited("!PAYMENTIND"), request(), "element-supplied"),
        (edited("DETAILS/DISCOUNT="), request(), "empty-number"),
        (REQUEST.replace("TOTALWEIGHT", "totalWeight"), request(), "tag-case"),
        (REQUEST.replace("ESHIPPER", "eshipper"), request(), "tag-case"),
        (REQUEST.replace("ShowBookingRef", "showbookingref"), request(), "tag-case"),
        (edited("CONTYPE=n"), request(), "code-case"),
        (edited("SENDER/COUNTRY=nl"), request(), "code-case"),
        (REQUEST.replace("&amp;", "&"), request(), "bare-ampersand"),
        (edited("SHIPDATE=2027-03-02"), request(), "value-spelling"),
        (edited("SHIPDATE=2.3.2027"), request(), "value-spelling"),
        (edited("PREFCOLLECTTIME/FROM=10:00:00"), request(), "value-spelling"),
        (edited("DETAILS/ITEMS=3.0"), request(), "value-spelling"),
        (edited("TOTALWEIGHT=11,5"), request(), "decimal-comma"),
        (edited("TOTALVOLUME=0,146"), request(), "decimal-comma"),
    ] {
        let (value, warnings) = read(&xml).unwrap();
        assert_eq!((value, rules(&warnings)), (expected, vec![rule]));
        // To TNT's XSD, codes, dates and times are any text. Working clients send an empty DISCOUNT.
        let is_refused = !["code-case", "empty-number", "value-spelling"].contains(&rule) || xml.contains("<ITEMS>3.0");
        assert_eq!(warnings[0].message.ends_with("TNT would refuse the file as written"), is_refused, "{warnings:?}");
        assert_eq!(Request::from_xml_strict(&xml).unwrap_err().to_vec(), warnings);
    }
}

#[test]
fn an_ampersand_before_a_semicolon_is_still_text() {
    let xml = REQUEST.replace("Bicycle parts<", "nuts & bolts; \u{FEFF}washers<");
    assert_eq!(
        read(xml).unwrap().0.batch.consignments[0].details().unwrap().description.as_deref(),
        Some("nuts & bolts; \u{FEFF}washers")
    );
}

#[test]
fn what_is_ambiguous_or_wrong_gets_its_cause() {
    for (input, cause) in [
        (edited("TOTALWEIGHT=1,640"), "write 1640 if the comma separates thousands, or 1.64 if it starts the decimals"),
        (edited("DETAILS/ITEMS=3.000"), "is not a whole number"),
        (edited("GOODSVALUE=0.12345678901234567890123456789"), "too many digits"),
        (edited("SHIPDATE=02/03/27"), "write it as DD/MM/YYYY"),
        (edited("PREFCOLLECTTIME/FROM=10:00:30"), "is not a time of day"),
        (REQUEST.replace("TOTALWEIGHT", "TOTALWIEGHT"), "did you mean TOTALWEIGHT?"),
        (REQUEST.replace("DETAILS", "DETAIL"), "did you mean DETAILS?"),
        (REQUEST.replace("ShowBookingRef", "ShowBookRef"), "did you mean ShowBookingRef?"),
        (edited("+DETAILS=<SERVICE>48N</SERVICE>"), "SERVICE is repeated"),
        (edited("+BOOK=<GROUPCODE>7</GROUPCODE>"), "GROUPCODE cannot appear together with CONREF"),
        (edited("!DETAILS"), "CONSIGNMENT needs DETAILS or CONNUMBER"),
        (edited("!CREATE/CONREF"), "CONREF is missing"),
        (edited("+SENDER=stray"), "SENDER may contain elements only"),
        (edited("SENDER/CITY=Rotter<b/>dam"), "does not belong in CITY"),
        (REQUEST.replace("ESHIPPER", "SHIPMENT"), "but must be ESHIPPER"),
        (REQUEST[..REQUEST.find("</CITY>").unwrap()].to_owned(), "truncated"),
        (REQUEST[..REQUEST.find("</CITY>").unwrap() + 4].to_owned(), "truncated"),
        (REQUEST.replacen("</CITY>", "</TOWN>", 1), "\"CITY\" is still open"),
        (REQUEST.repeat(2), "more after the end"),
        (REQUEST.replace("Rotterdam", "&#0;"), "no character that XML can carry"),
        (REQUEST.replace("Rotterdam", "a\u{1B}b"), "control character"),
        ("<!DOCTYPE html>\n<html lang=en><p>Bad gateway".to_owned(), "HTML page"),
        (String::new(), "empty"),
    ] {
        let error = only_error(&input);
        assert!(error.message.contains(cause), "{error} lacks {cause}");
    }
}

#[test]
fn json_gets_the_same_care() {
    for (from, to) in [
        (r#""11.5""#, "11.5"),
        (r#""0.146""#, "1.46e-1"),
        (r#""Rotterdam""#, r#"" Rotterdam ""#),
        (r#""items": 3"#, r#""items": "3""#),
        (r#""payer": "S","#, ""),
        (r#""message": "request","#, ""),
    ] {
        assert_eq!(read(json().replacen(from, to, 1)).unwrap(), (request(), vec![]), "{to}");
    }
    for (from, to) in [("11.5", "11,5"), (r#""NL""#, r#""nl""#), ("2027-03-02", "02.03.2027"), ("true", r#""Y""#)] {
        let (value, warnings) = read(json().replacen(from, to, 1)).unwrap();
        assert_eq!((value, warnings.len()), (request(), 1), "{to}");
    }
    for (from, to, cause) in [
        ("total_weight", "total_wieght", "did you mean total_weight?"),
        ("total_weight", "TOTALWEIGHT", "did you mean total_weight?"),
        (r#""items": 3"#, r#""items": 3, "items": 4"#, "is repeated"),
        (r#""11.5""#, r#""1,234""#, "ambiguous"),
        (r#""11.5""#, "null", "total_weight is missing"),
        (r#""11.5""#, "[1,]", "no comma after the last item"),
        (r#""11.5""#, "NaN", "not well-formed JSON"),
        (r#""11.5""#, "1 // kg", "no comments"),
        (r#""Rotterdam""#, "[]", "city must be a string"),
        (r#""Rotterdam""#, r#""""#, "city is empty"),
        (r#""request""#, r#""result""#, "another kind of message"),
        (r#""3.0""#, r#""3.0","#, "no comma after the last item"),
    ] {
        let text = json().replacen(from, to, 1);
        let error = only_error(&text);
        assert!(error.message.contains(cause), "{error} lacks {cause}");
        let line = text[..json().find(from).unwrap()].lines().count();
        assert!(
            error.location.unwrap().line == line || ["missing-value", "wrong-root", "malformed"].contains(&error.rule),
            "{error}"
        );
    }
    assert!(only_error(&json()[..300]).message.contains("truncated"));
}

#[test]
fn a_bare_json_number_keeps_every_digit() {
    let text = json().replacen(r#""840.00""#, "840.12345678901234567890", 1);
    assert_eq!(
        Request::from_json(&text).unwrap().batch.consignments[0].details().unwrap().goods_value,
        Some(dec!(840.12345678901234567890))
    );
    assert!(serde_json::from_str::<Request>(&text).unwrap_err().to_string().contains("write it as a string"));
}

#[test]
fn overrides_stand_in_for_what_the_file_lacks() {
    let xml = edited("!LOGIN|SHIPDATE=DD/MM/YYYY");
    let source = Source::new(xml.as_bytes()).unwrap();
    let mut draft = source.read::<Request>().unwrap();
    draft.set_username("sandbox-user");
    draft.set_password("hunter2-secret");
    assert_eq!(draft.value(), None);
    draft.set_ship_date(date(2027, 3, 2));
    assert_eq!(draft.validate(&Policy::at(NOW)).unwrap().into_inner(), request());
}

#[test]
#[cfg(feature = "serde")]
fn a_date_with_slashes_is_read_from_json_only_if_it_has_one_meaning() {
    let read = |text: &str| Collection::from_json(format!(r#"{{"ship_date": "{text}", "preferred": {{}}}}"#));
    assert_eq!(read("22/12/2026").unwrap().ship_date, date(2026, 12, 22));
    assert!(read("1/4/2027").unwrap_err().to_string().contains("its day or its month first"));
}
