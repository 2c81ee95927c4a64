//! The rules that have no TNT code, findings, and policies.

use tnt_bindings::Severity::{Error, Warning};
use tnt_bindings::prelude::*;

use crate::edit::{NOW, edited, findings, findings_after, request, rules};

pub const WITHIN_UK: &str =
    "COLLECTIONADDRESS/COUNTRY=GB|COLLECTIONADDRESS/POSTCODE=LS1 4AP|DELIVERY/COUNTRY=GB|DELIVERY/POSTCODE=BS1 4AB";
const FLAGGED: &str = "!RATE|DETAILS/HAZARDOUS=Y|DETAILS/UNNUMBER=3481|DETAILS/PACKINGGROUP=II";
const NOTHING_ASKED: &str = "!CREATE|!RATE|!BOOK|!SHIP|!PRINT";

#[test]
fn each_rule_speaks_alone() {
    let options = |codes: &str| {
        format!("+DETAILS={}", codes.split(' ').map(|code| format!("<OPTION>{code}</OPTION>")).collect::<String>())
    };
    for (edits, rule, severity) in [
        ("!CREATE".to_owned(), "never-created", Error),
        ("!DETAILS|+CONSIGNMENT=<CONNUMBER>123456785</CONNUMBER>".to_owned(), "created-again", Error),
        (
            "!DETAILS|+CONSIGNMENT=<CONNUMBER>123456785</CONNUMBER>|!CREATE|+SHIP=<CONNUMBER>GE123456785NL</CONNUMBER>"
                .to_owned(),
            "named-twice",
            Error,
        ),
        (format!("{NOTHING_ASKED}|!CONSIGNMENT|+ACTIVITY=<SHOW_GROUPCODE/>"), "empty-batch", Error),
        (format!("{NOTHING_ASKED}|+ACTIVITY=<SHIP><GROUPCODE>7</GROUPCODE></SHIP>"), "unused-consignment", Error),
        ("+SHIP=<CONNUMBER>123456789</CONNUMBER>".to_owned(), "number-mistyped", Error),
        ("CONSIGNMENTBATCH/GROUPCODE=7|+ACTIVITY=<SHOW_GROUPCODE/>".to_owned(), "group-code-asked-and-given", Error),
        ("PASSWORD=".to_owned(), "login.password.required", Error),
        ("APPVERSION=2.5".to_owned(), "login.version.one-of", Error),
        ("APPVERSION=3.1".to_owned(), "division-advised", Warning),
        ("COLLECTION/CONFIRMATIONEMAILADDRESS=a@example.com".to_owned(), "confirmation-not-requested", Warning),
        (
            "!SENDER/CONTACTEMAIL|!BOOK|+ACTIVITY=<BOOK EMAILREQD=\"Y\"><CONREF>order-1042</CONREF></BOOK>".to_owned(),
            "confirmation-has-no-address",
            Warning,
        ),
        ("PRINT=<EMAILTO>a@example.com</EMAILTO>".to_owned(), "email-needs-documents", Error),
        ("PRINT/EMAILFROM=nobody".to_owned(), "email-format", Error),
        ("SENDER/VAT=NL123".to_owned(), "vat-format", Warning),
        ("RECEIVER/CITY=Zürich".to_owned(), "non-ascii", Warning),
        ("DETAILS/ITEMS=4".to_owned(), "totals-items", Error),
        ("TOTALWEIGHT=11.49".to_owned(), "totals-weight", Warning),
        ("TOTALVOLUME=0.145".to_owned(), "totals-volume", Warning),
        ("CONTYPE=D|SERVICE=15D|INSURANCEVALUE=1|TOTALVOLUME=-1".to_owned(), "details.total-volume.min", Error),
        (format!("OPTION=E|{}", options("A B C D")), "options-with-insurance", Error),
        (options("A B C D E"), "details.options.max-items", Error),
        (FLAGGED.to_owned(), "dangerous-goods-option", Error),
        (
            format!("{FLAGGED}|OPTION=LB|DELIVERYINST=Lithium ion batteries|{}", options("HZ")),
            "excepted-lithium",
            Error,
        ),
        (format!("{}|OPTION=HZ", FLAGGED.replace("!RATE", "")), "rating-dangerous-goods", Warning),
        ("!RATE|OPTION=LB".to_owned(), "dangerous-goods-undeclared", Error),
        ("DETAILS/PACKINGGROUP=III".to_owned(), "dangerous-goods-undeclared", Error),
        (format!("{FLAGGED}|{WITHIN_UK}"), "un-number-leads-instructions", Error),
    ] {
        let mut findings = findings_after(&edits);
        // The edits that take the papers or the goods away also do that harm.
        findings.retain(|finding| !["articles-on-documents", "invoice-missing"].contains(&finding.rule));
        let found: Vec<_> = findings.iter().map(|finding| (finding.rule, finding.severity)).collect();
        assert_eq!(found, [(rule, severity)], "after {edits}");
        assert!(Request::rule_names().contains(&rule));
    }
    assert_eq!(rules(&findings_after(NOTHING_ASKED)), ["unused-consignment", "no-activity"]);
}

#[test]
fn these_draw_no_finding() {
    for edits in [
        format!("{FLAGGED}|{WITHIN_UK}|DELIVERYINST=3481 batteries"),
        format!("{FLAGGED}|OPTION=LB|DELIVERYINST=Lithium ion batteries"),
        format!("{NOTHING_ASKED}|!CONSIGNMENT|+ACTIVITY=<BOOK><GROUPCODE>7</GROUPCODE></BOOK>"),
        format!("{NOTHING_ASKED}|!CONSIGNMENT|+ACTIVITY=<SHIP><CONNUMBER>GE123456785NL</CONNUMBER></SHIP>"),
        "SENDER/VAT=DE123456789|SENDER/CONTACTDIALCODE=+31|RECEIVER/COUNTRY=LV|RECEIVER/POSTCODE=LV-1050".to_owned(),
        "RECEIVER/COUNTRY=HK|RECEIVER/POSTCODE=|DELIVERY/COUNTRY=US|DELIVERY/POSTCODE=97201|DELIVERY/PROVINCE=OR|TOTALVOLUME=0.146001"
            .to_owned(),
    ] {
        assert_eq!(findings_after(&edits), [], "after {edits}");
    }
}

#[test]
fn lengths_without_a_code_hold_at_the_boundary() {
    for (path, rule, limit) in [
        ("ARTICLE/HTS", "article.tariff-code", 15),
        ("ARTICLE/EMRN", "article.export-reference", 25),
        ("DETAILS/DIVISION", "details.division", 3),
        ("DETAILS/ITEMS", "details.items", 3),
        ("DETAILS/PACKINGGROUP", "details.packing-group", 4),
        ("RECEIVER/ACCOUNTCOUNTRY", "receiver.account-country", 3),
        ("CONSIGNMENT/CONREF", "consignment.reference", 20),
        ("CREATE/CONREF", "create.references", 20),
        ("RATE/CONREF", "selection.references", 20),
        ("RATE/CONNUMBER", "selection.numbers", 15),
        ("COLLECTION/CONFIRMATIONEMAILADDRESS", "collection.confirmation-email", 60),
    ] {
        let is_raised = |length: usize| {
            rules(&findings_after(&format!("{path}={}", "1".repeat(length))))
                .contains(&format!("{rule}.max-length").as_str())
        };
        assert_eq!((is_raised(limit), is_raised(limit + 1)), (false, true), "{path}");
    }
}

#[test]
fn a_reference_cannot_hold_markup() {
    for character in ["&amp;", "&lt;", "&gt;", "\""] {
        let xml = edited("").replace("order-1042", &format!("a{character}b"));
        assert_eq!(rules(&findings(xml, &Policy::at(NOW))), ["reference-characters"]);
    }
}

#[test]
fn a_finding_holds_its_limit_value_and_place() {
    let xml = edited(&format!("RECEIVER/CITY={}", "é".repeat(31)));
    let [finding] = &findings(&xml, &Policy::at(NOW).allow_rule("non-ascii"))[..] else {
        panic!("expected one finding")
    };
    assert_eq!((finding.limit.as_deref(), finding.actual.as_deref()), (Some("30"), Some("31")));
    assert_eq!(finding.message, "CITY is 31 characters long; shorten it to 30");
    assert_eq!(finding.path.steps()[2].index(), Some(1));
    let location = finding.location.unwrap();
    assert!(xml.lines().nth(location.line - 1).unwrap()[location.column - 1..].starts_with("<CITY>é"));
}

#[test]
fn unreadable_values_and_broken_rules_are_reported_together() {
    let found = findings_after(
        "SHIPDATE=31/02/2027|RECEIVER/CITY=|CONTYPE=X|DETAILS/ITEMS=|PACKAGE/WEIGHT=heavy|LABEL/CONREF=other",
    );
    assert_eq!(
        found.iter().map(|finding| finding.code.unwrap().get()).collect::<Vec<_>>(),
        [228, 303, 327, 331, 414, 115]
    );
}

#[test]
fn a_policy_waives_and_raises() {
    let xml = edited("PACKAGE/WEIGHT=90|TOTALWEIGHT=183");
    let policy = Policy::at(NOW);
    assert_eq!(rules(&findings(&xml, &policy)), ["package.weight.max"]);
    assert_eq!(findings(&xml, &policy.clone().allow_code(107)), []);
    assert_eq!(findings(&xml, &policy.clone().allow_rule("package.weight.max")), []);
    assert_eq!(findings(&xml, &policy.clone().max_package_weight(dec!(90))), []);
    assert_eq!(findings(&xml, &policy.clone().max_package_weight(dec!(89)))[0].limit.as_deref(), Some("89"));
    let large =
        edited("PACKAGE/LENGTH=3|PACKAGE/HEIGHT=2|PACKAGE/WIDTH=2|TOTALVOLUME=30|PACKAGE/WEIGHT=40|TOTALWEIGHT=83");
    assert_eq!(
        findings(large, &policy.max_package_length(dec!(3)).max_package_height(dec!(2)).max_package_width(dec!(2))),
        []
    );
}

#[test]
fn what_cannot_be_read_or_written_cannot_be_waived() {
    let policy = Policy::at(NOW).allow_code(414).allow_rule("unreadable-value").allow_rule("unwritable-value");
    assert_eq!(rules(&findings(edited("PACKAGE/WEIGHT=heavy"), &policy)), ["unreadable-value"]);
    let mut request = request();
    request.batch.sender.address.city = "Rotter\u{0}dam".to_owned();
    request.batch.sender.collection.preferred.from = Some(time(10, 0, 30, 0));
    assert_eq!(rules(&request.findings(&policy)), ["unwritable-value"; 2]);
    assert_eq!(request.to_xml().unwrap_err()[0].path.to_string(), "/ESHIPPER/CONSIGNMENTBATCH/SENDER/CITY");
}

#[test]
fn strictness_and_the_clock_are_the_callers() {
    let doubtful = Request::from_xml(edited("TOTALWEIGHT=11.49|SHIPDATE=01/01/2000")).unwrap();
    assert_eq!(rules(doubtful.clone().validate(&Policy::without_clock()).unwrap().warnings()), ["totals-weight"]);
    assert_eq!(rules(&doubtful.clone().validate(&Policy::without_clock().strict()).unwrap_err()), ["totals-weight"]);
    assert_eq!(
        doubtful.validate(&Policy::now()).unwrap_err().errors().next().unwrap().code,
        Some(codes::SHIP_DATE_PAST)
    );
}

#[test]
fn extreme_values_are_findings_not_panics() {
    for extreme in [Decimal::MAX, Decimal::MIN, dec!(0.0000000000000000000000000001)] {
        let mut request = request();
        let details = request.batch.consignments[0].details_mut().unwrap();
        (details.goods_value, details.insurance_value, details.total_weight) = (Some(extreme), Some(extreme), extreme);
        for package in &mut details.packages {
            (package.items, package.length, package.width, package.height, package.weight) =
                (u32::MAX, extreme, extreme, extreme, extreme);
        }
        assert_eq!(Totals::of(&details.packages).ok(), None);
        for now in [DateTime::MIN, DateTime::MAX] {
            assert!(
                request
                    .findings(&Policy::at(now))
                    .iter()
                    .any(|finding| finding.is_error() && finding.field.ends_with("packages[0].weight"))
            );
        }
        assert_eq!(Request::from_xml(request.to_xml().unwrap()).unwrap(), request);
    }
}

#[test]
fn a_number_is_too_long_exactly_when_its_text_is() {
    let limit_for = |text: &str| {
        let findings = findings_after(&format!("ARTICLE/WEIGHT={text}"));
        findings.into_iter().find(|finding| finding.rule == "article.weight.max-length")?.limit
    };
    let limit: usize = limit_for(&"9".repeat(20)).unwrap().parse().unwrap();
    for digits in 1..limit + 2 {
        let (nines, zeros) = ("9".repeat(digits), "0".repeat(digits));
        for text in [format!("1{zeros}"), format!("{nines}.9"), format!("0.{zeros}1"), nines] {
            assert_eq!(limit_for(&text).is_some(), text.len() > limit, "{text}");
        }
    }
}

#[test]
fn a_lowered_maximum_refuses_what_the_table_allows() {
    let policy = Policy::at(NOW).max_package_weight(Decimal::ONE);
    assert_eq!(rules(&findings(edited("PACKAGE/WEIGHT=2"), &policy)).first(), Some(&"package.weight.max"));
    assert!(!rules(&findings_after("PACKAGE/WEIGHT=2")).contains(&"package.weight.max"));
}
