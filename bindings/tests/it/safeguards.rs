//! What TNT would accept, but would harm the sender, is an error that can be waived. Ordinary requests have none.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tnt_bindings::common::customs_border;
use tnt_bindings::prelude::*;
use tnt_bindings::strategy::{Contents, Shop};
use tnt_bindings::{Source, label};

use crate::edit::{NOW, edited, findings, findings_after, request, rules};

const TO_BELGIUM: &str = "DELIVERY/COUNTRY=BE|DELIVERY/POSTCODE=9000";
const FROM_LEEDS: &str = "COLLECTIONADDRESS/COUNTRY=GB|COLLECTIONADDRESS/POSTCODE=LS1 4AP";

const DECLARED: &str = "!RATE|DETAILS/HAZARDOUS=Y|DETAILS/PACKINGGROUP=III";

fn lenient() -> Policy {
    Policy::at(NOW).allow_rule("element-order")
}

#[test]
fn each_harm_is_one_error_that_names_its_waiver() {
    let origin = request().batch.sender.origin().clone();
    let to_origin = format!(
        "DELIVERY/STREETADDRESS1={}|DELIVERY/POSTCODE={}|DELIVERY/COUNTRY={}",
        origin.street1.to_uppercase(),
        origin.postcode.unwrap().replace(' ', ""),
        origin.country
    );
    for (edits, rule) in [
        ("TOTALWEIGHT=11500", "totals-weight"),
        ("TOTALWEIGHT=1", "totals-weight"),
        ("TOTALVOLUME=146", "totals-volume"),
        ("PACKAGE/LENGTH=0.004|PACKAGE/WIDTH=0.003|TOTALVOLUME=0.099", "implausible-density"),
        ("!INVOICE", "invoice-missing"),
        (
            "PRINT=<REQUIRED><CONREF>order-1042</CONREF></REQUIRED>|DELIVERY/COUNTRY=ES|DELIVERY/POSTCODE=35001",
            "invoice-missing",
        ),
        ("!BOOK|!SHIP|!PRINT|+ACTIVITY=<SHOW_GROUPCODE/>", "invoice-missing"),
        ("DETAILS/DISCOUNT=800", "discount-too-large"),
        ("DETAILS/FREIGHTCHARGES=-5", "details.freight-charges.min"),
        ("HTS=8.3021E+07", "tariff-code-notation"),
        ("HTS=8,3021e7", "tariff-code-notation"),
        ("HTS=830210.0", "tariff-code-notation"),
        ("CONTYPE=D|SERVICE=15D|INSURANCEVALUE=400", "articles-on-documents"),
        ("RECEIVER/COUNTRY=US|RECEIVER/POSTCODE=2134", "postcode-format"),
        ("RECEIVER/COMPANYNAME=東京商事", "unprintable"),
        ("DELIVERYINST=שלום", "unprintable"),
        ("+BOOK=<CONNUMBER>123456789</CONNUMBER>", "number-mistyped"),
        ("DETAILS/DESCRIPTION=Lithium batteries, spare", "dangerous-goods-named"),
        ("DETAILS/DESCRIPTION=Minifireworks", "dangerous-goods-named"),
        ("DETAILS/DESCRIPTION=Samples in dry ice.", "dangerous-goods-named"),
        ("DETAILS/DESCRIPTION=Paint UN 1263", "dangerous-goods-named"),
        (&format!("OPTION=DI|{DECLARED}|DETAILS/UNNUMBER=1263"), "dangerous-goods-contradicted"),
        (&format!("OPTION=HZ|{DECLARED}|DETAILS/UNNUMBER=0000"), "dangerous-goods-contradicted"),
        (
            "CONTYPE=D|SERVICE=15D|INSURANCEVALUE=400|!PACKAGE|!PACKAGE|TOTALWEIGHT=60|DELIVERY/COUNTRY=ES|DELIVERY/POSTCODE=35001",
            "heavy-documents",
        ),
        ("DELIVERY/STREETADDRESS1=#N/A", "placeholder-text"),
        ("RECEIVER/COMPANYNAME=???? ??", "placeholder-text"),
        ("DELIVERY/STREETADDRESS1=P.O. Box 12", "post-box"),
        ("HTS=9021000", "tariff-code-short"),
        ("HTS=000000", "tariff-code-short"),
        (&to_origin, "delivered-where-collected"),
    ] {
        let found = findings_after(edits);
        assert_eq!(rules(&found), [rule], "after {edits}");
        assert!(found[0].is_error() && found[0].message.ends_with(&format!("allow the rule {rule}")), "{found:?}");
        for policy in [lenient().allow_rule(rule), lenient().as_tnt()] {
            assert!(!findings(edited(edits), &policy).iter().any(Finding::is_error), "after {edits}");
        }
    }
}

#[test]
fn what_does_no_harm_is_a_warning_that_can_be_denied() {
    let to_belfast = format!("{FROM_LEEDS}|DELIVERY/COUNTRY=GB|DELIVERY/POSTCODE=BT7 1SH");
    for (edits, rule) in [
        ("TOTALWEIGHT=11", "totals-weight"),
        ("RECEIVER/COUNTRY=NL|RECEIVER/POSTCODE=3011", "postcode-format"),
        ("RECEIVER/COUNTRY=PT|RECEIVER/POSTCODE=1000", "postcode-format"),
        ("RECEIVER/CITY=Łódź", "non-ascii"),
        ("COLLINSTRUCTIONS=東", "non-ascii"),
        ("RECEIVER/STREETADDRESS1=O&amp;#039;Neill", "escaped-twice"),
        ("RECEIVER/CONTACTTELEPHONE=5.55E+06", "telephone-notation"),
        ("PRINT/EMAILTO=a@example.com", "email-needs-sender"),
        ("DETAILS/INCOTERMS=free house", "unknown-incoterms"),
        ("HTS=8507.60.00", "lithium-tariff-code"),
        ("DELIVERY/COUNTRY=CA|DELIVERY/POSTCODE=K1A 0B1", "state-advised"),
        ("+LABEL=<CONNUMBER>123456789</CONNUMBER>", "number-mistyped"),
        (
            &format!("{to_belfast}|!INSURANCEVALUE|!INSURANCECURRENCY|!OPTION|!CURRENCY|!GOODSVALUE"),
            "northern-ireland-details",
        ),
    ] {
        let found = findings_after(edits);
        assert_eq!((rules(&found), found[0].is_error()), (vec![rule], false), "after {edits}");
        assert!(findings(edited(edits), &lenient().allow_rule(rule).deny_rule(rule))[0].is_error(), "after {edits}");
    }
    assert!(
        request().validate(&lenient().deny_rule("non-asci")).unwrap_err()[0].message.contains("did you mean non-ascii")
    );
}

#[test]
fn these_are_no_fault() {
    for edits in [
        "!BOOK|!SHIP|!PRINT".to_owned(),
        "DETAILS/DESCRIPTION=Lithium battery charger, RUN2024, un 2000|DELIVERY/STREETADDRESS1=Postbusweg 4".to_owned(),
        format!("!INVOICE|{TO_BELGIUM}|DETAILS/DISCOUNT=800"),
        "!INVOICE|DELIVERY/COUNTRY=GB|DELIVERY/POSTCODE=bt7 1sh".to_owned(),
        "DETAILS/INCOTERMS=dap Basel|HTS=8714.93|RECEIVER/COMPANYNAME=R&amp;D; Lab".to_owned(),
        format!("{FROM_LEEDS}|DELIVERY/COUNTRY=GB|DELIVERY/POSTCODE=BS1 4AB|DETAILS/CONNUMBER=81234567"),
    ] {
        assert_eq!(findings_after(&edits), [], "after {edits}");
    }
    assert_eq!(rules(&findings_after("DETAILS/CONNUMBER=81234567")), ["check-digit"]);
}

#[test]
fn a_limit_in_the_wrong_unit_is_an_error() {
    for policy in [lenient().max_package_length(dec!(240)), lenient().max_package_weight(dec!(70000))] {
        assert_eq!(rules(&request().validate(&policy).unwrap_err()), ["implausible-limit"]);
        assert!(request().validate(&policy.allow_rule("implausible-limit")).is_ok());
    }
    assert!(request().validate(&lenient().max_package_length(dec!(6)).max_package_weight(dec!(1000))).is_ok());
}

#[test]
fn borders_go_by_country_and_postcode() {
    let crosses = |from: &str, to: &str| {
        let [from, to] = [from, to].map(|place| (Country::new(&place[..2]), place.get(3..)));
        customs_border((&from.0, from.1), (&to.0, to.1)).is_some()
    };
    let outside = "ES 35001,ES 38001,ES 51001,ES 52001,FI 22100,FR 97110,FR 98800,DE 27498,DE 78266,IT 23041,IT 22061,\
                   IT 47890,DK 3900,DK 100,GR 630 86,GB LS1 4AP,GB JE2 3AA,CH 4051,AX 22100,GI,GB GX11 1AA";
    for place in outside.split(',') {
        assert!(crosses("NL", place) && crosses(place, "NL") && !crosses(place, place), "{place}");
    }
    for place in "ES 07001,ES 03500,FI 00100,FR 98000,MC 98000,PT 9000-001,DK 3700,IT 47900,GB BT7 1SH".split(',') {
        assert!(!crosses("NL", place) && !crosses(place, "NL"), "{place}");
    }
    for (place, expected) in
        [("GB BT7 1SH", false), ("IM IM1 1AA", false), ("GB JE2 3AA", true), ("GB gy1 1aa", true), ("IE", true)]
    {
        assert_eq!(crosses("GB LS1 4AP", place), expected, "{place}");
    }
    assert!(crosses("GB BT7 1SH", "CH") && !crosses("GB JE2 3AA", "JE") && !crosses("CH", "DE 78266"));
}

#[test]
fn everything_means_the_papers_that_each_consignment_needs() {
    let printed = |edits: &str| {
        let Request { login, batch, .. } = Request::from_xml(edited(edits)).unwrap();
        let print = Request::ship_everything(login, batch).activity.print.unwrap();
        [print.label, print.consignment_note, print.invoice].map(|selection| selection.is_some())
    };
    assert_eq!(printed(""), [true, true, true]);
    assert_eq!(printed(TO_BELGIUM), [true, true, false]);
    assert_eq!(printed("DELIVERY/COUNTRY=ES|DELIVERY/POSTCODE=35001|DETAILS/HAZARDOUS=Y"), [false, true, true]);
}

#[test]
fn advice_and_fixes_keep_the_meaning() {
    for (edits, meant) in [
        ("SENDER/ACCOUNT=200300400.0", Some("200300400")),
        ("SENDER/ACCOUNT=200.300.400", Some("200300400")),
        ("SENDER/ACCOUNT=20030040.5", None),
        ("SENDER/ACCOUNT=200300400-1", None),
        ("RECEIVER/COUNTRY=DE|RECEIVER/POSTCODE=1067", Some("01067")),
        ("RECEIVER/COUNTRY=XI", Some("GB")),
        ("RECEIVER/COUNTRY=IC", Some("ES")),
        ("RECEIVER/COUNTRY=N/A", None),
        ("SHIPDATE=02-03-2027", Some("02/03/2027")),
    ] {
        assert_eq!(findings_after(edits)[0].suggestion.as_deref(), meant, "after {edits}");
    }
    for (edits, after) in [
        ("RECEIVER/CONTACTDIALCODE=+49 (0)40", Some("+4940")),
        ("RECEIVER/CONTACTDIALCODE=+39 (0)2", Some("+3902")),
        ("RECEIVER/CONTACTDIALCODE=0039 (0)2", Some("003902")),
        ("RECEIVER/CONTACTDIALCODE=0049 040", None),
        ("TOTALVOLUME=0.1460000000", Some("0.146")),
        ("GOODSVALUE=1.840", None),
        ("RECEIVER/POSTCODE=4051\u{200B}", Some("4051")),
        ("SERVICE=\u{2060}15N", Some("15N")),
        ("RECEIVER/COUNTRY=IC", None),
    ] {
        let fixes = Request::from_xml(edited(edits)).unwrap().fix();
        assert_eq!(fixes.first().map(|fix| fix.after.as_str()), after, "after {edits}");
    }
}

fn label_request(edits: &str) -> Result<label::Request, Findings> {
    let request = Request::from_xml(edited(edits)).unwrap();
    let details = request.batch.consignments[0].details().unwrap().clone();
    let shipped = label::Shipped::new("a", "123456785".into(), request.batch.sender, details);
    let mut plan = label::Conversion::default().plan_shipped([shipped], &Policy::at(NOW));
    plan.unlabelled
        .pop()
        .map_or_else(|| Ok(plan.requests.remove(0).into_inner()), |unlabelled| Err(unlabelled.findings))
}

#[test]
fn a_label_loses_no_address_line() {
    let joined = label_request("DELIVERY/STREETADDRESS2=Hall B|DELIVERY/STREETADDRESS3=Gate 3").unwrap();
    assert_eq!(joined.consignments[0].delivery.street2.as_deref(), Some("Hall B, Gate 3"));
    let full: Vec<String> = (1..=3).map(|line| format!("DELIVERY/STREETADDRESS{line}={}", "long ".repeat(6))).collect();
    assert_eq!(rules(&label_request(&full.join("|")).unwrap_err()), ["address-line-not-printed"]);
}

#[test]
fn a_dropped_zone_is_an_error_if_the_day_could_differ() {
    let xml = label_request("").unwrap().to_xml().unwrap();
    let (before, rest) = xml.split_once("2027-03-02T").unwrap();
    for (time, is_harmful) in
        [("14:00:00Z", false), ("23:30:00+01:00", false), ("23:30:00Z", true), ("20:00:00-08:00", true)]
    {
        let xml = format!("{before}2027-03-02T{time}{}", &rest["00:00:00".len()..]);
        let validate =
            |policy: Policy| Source::new(xml.as_bytes()).unwrap().read::<label::Request>().unwrap().validate(&policy);
        assert_eq!(
            (validate(lenient()).is_err(), label::Request::from_xml(&xml).is_err()),
            (is_harmful, is_harmful),
            "{time}"
        );
        assert!(validate(lenient().allow_rule("time-zone")).is_ok());
    }
}

fn ordinary_requests() -> impl Strategy<Value = Request> {
    let countries = ["NL", "DE", "FR", "ES", "IT", "PL", "PT", "IE", "DK", "GB", "CH", "NO", "US", "CA", "JP", "HK"];
    let shop = Shop::new(date(2027, 3, 2)).origins(countries).destinations(countries);
    let requests = shop.contents([Contents::Documents, Contents::Goods, Contents::DangerousGoods]).requests();
    (requests, 0..40u32, 0..=50u32, any::<[bool; 2]>()).prop_map(
        |(request, packing, discount, [is_return, is_regular])| {
            let Request { login, mut batch, .. } = request;
            batch.consignments.truncate(if is_return { 1 } else { usize::MAX });
            for details in batch.consignments.iter_mut().filter_map(Consignment::details_mut) {
                let percent =
                    |value: Decimal, percent: u32| (value * Decimal::new(percent.into(), 2)).trunc_with_scale(2);
                details.total_weight += percent(details.total_weight, packing);
                details.discount = details.goods_value.map(|value| percent(value, discount));
                details.receiver.contact.name = "Zoë Ångström-Ñuñez".to_owned();
                if is_return {
                    let customer = std::mem::replace(&mut details.receiver.address, batch.sender.address.clone());
                    let premises =
                        CollectionPremises::builder().address(customer).contact(details.receiver.contact.clone());
                    batch.sender.collection.premises = Some(premises.build());
                }
            }
            let mut request = Request::ship_everything(login, batch);
            request.activity.book.take_if(|_| is_regular);
            request
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn ordinary_requests_raise_no_error(request in ordinary_requests()) {
        let errors: Vec<Finding> = request.findings(&Policy::at(NOW)).into_iter().filter(Finding::is_error).collect();
        prop_assert_eq!(errors, []);
    }
}

fn dutch_shop() -> Shop {
    Shop::new(NOW.date().tomorrow().unwrap()).origins(["NL"]).destinations(["CH"])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_shop_has_valid_requests_for_every_service(
        labels in dutch_shop().label_requests(),
        prices in dutch_shop().price_requests(),
        towns in dutch_shop().town_requests(),
        tracking in dutch_shop().tracking_requests(),
    ) {
        prop_assert!(labels.consignments.iter().all(|own| own.delivery.country == "CH"));
        prop_assert!(prices.checks[0].sender.country == "NL" && towns.search.country == "CH");
        let policy = Policy::at(NOW);
        let findings = [labels.findings(&policy), prices.findings(&policy), towns.findings(&policy), tracking.findings(&policy)];
        prop_assert!(!findings.concat().iter().any(Finding::is_error), "{findings:?}");
    }
}
