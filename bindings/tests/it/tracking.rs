//! Tracking: its rules, searches and replies.

use tnt_bindings::prelude::*;
use tnt_bindings::services::Api;
use tnt_bindings::tracking::{Filter, Response, Search, State, codes, pasted_numbers};

use crate::service_codes::{case, findings, hold};

fn xml(search: &Search) -> Vec<String> {
    search.validate(&Policy::without_clock()).unwrap().iter().map(|request| request.to_xml().unwrap()).collect()
}

fn consignment(origin: &str, reference: &str, day: &str) -> String {
    format!(
        "<Consignment access='public'><ConsignmentNumber>123456785</ConsignmentNumber>\
         <CustomerReference><![CDATA[{reference} ]]></CustomerReference><CollectionDate format='YYYYMMDD'>{day}</CollectionDate>\
         <SummaryCode>NEW</SummaryCode><OriginCountry><CountryCode>{origin}</CountryCode></OriginCountry>\
         <StatusData><StatusCode>ZZZ</StatusCode><LocalEventTime format='HHMM'>0905</LocalEventTime></StatusData>\
         <POD>https://example.com/proof?\n  key=hunter2</POD></Consignment>"
    )
}

#[test]
fn every_rule_that_can_be_decided_offline_has_its_number() {
    let numbers = |count: usize| {
        format!("!Period|!Account|+SearchCriteria={}", "<ConsignmentNumber>1</ConsignmentNumber>".repeat(count))
    };
    let cases = [
        case(7, "DateTo=20270228", ""),
        case(1001, "SearchCriteria/Colour=red", ""),
        case(6001, numbers(51), numbers(50)),
        case(7001, "Number=", ""),
        case(7002, "!CountryCode", ""),
        case(7003, "!SearchCriteria", ""),
        case(7003, numbers(0), numbers(1)),
        case(8001, "!DateFrom", ""),
        case(8002, "DateFrom=2027031", ""),
        case(8003, "!DateTo", "!DateTo|Period/NumberOfDays=2"),
        case(8004, "DateTo=20270228", "DateTo=20270301"),
        case(8005, "DateTo=20270305", "DateTo=20270304"),
        case(8005, "!DateTo|Period/NumberOfDays=5", "!DateTo|Period/NumberOfDays=4"),
        case(8006, "DateTo=soon", ""),
        case(8007, "DateFrom=20270231", ""),
        case(9001, "SearchCriteria=<ConsignmentNumber>1</ConsignmentNumber>", ""),
    ];
    let valid = xml(&Search::account("200300400", "NL", date(2027, 3, 1), date(2027, 3, 3))).remove(0);
    hold(Api::Tracking, &valid, &cases);
    let reversed = findings(Api::Tracking, &valid.replace("20270303", "20270101"));
    assert_eq!((reversed[0].code, codes::SERVER_FAILED.to_string()), (Some(codes::PERIOD_REVERSED), "0001".to_owned()));
}

#[test]
fn any_count_of_numbers_is_split_and_none_is_asked_for_twice() {
    let numbers = (0..101).chain(0..5).map(|serial| format!("ge7000{serial:05}nl"));
    let requests = xml(&Search::numbers(numbers));
    assert_eq!(requests.iter().map(|xml| xml.matches(">GE7000").count()).collect::<Vec<_>>(), [50, 50, 1]);
    assert!(!requests[0].contains("marketType"));
}

#[test]
fn a_proof_of_delivery_needs_the_origin() {
    let search = Search::references(["PO-1"]).proof_of_delivery();
    assert_eq!(search.validate(&Policy::without_clock()).unwrap_err()[0].code, Some(codes::MARKET_MISSING));
    let request = xml(&search.origin("GB").domestic()).remove(0);
    for part in [r#"version="3.1""#, r#"marketType="DOMESTIC" originCountry="GB""#, r#"<POD format="URL""#] {
        assert!(request.contains(part), "{part} is not in {request}");
    }
}

#[test]
fn consignments_that_share_a_number_are_all_kept_and_can_be_told_apart() {
    let body = [("NL", "PO-1", "20270301"), ("US", "PO-1", "20260101"), ("NL", "PO-2", "20250101")]
        .map(|(origin, reference, day)| consignment(origin, reference, day));
    let response = Response::from_xml(format!("<TrackResponse>{}</TrackResponse>", body.concat())).unwrap();
    let kept = |filter: Filter| response.consignments.iter().map(|found| filter.matches(found)).collect::<Vec<_>>();
    assert_eq!(kept(Filter::default().origin("NL")), [true, false, true]);
    assert_eq!(kept(Filter::default().reference("po-1")), [true, true, false]);
    assert_eq!(kept(Filter::default().collected(date(2027, 1, 1)..=date(2027, 3, 1))), [true, false, false]);
}

#[test]
fn codes_are_open_times_are_local_and_the_proof_is_a_secret() {
    let response = Response::from_xml(format!("<TrackResponse>{}</TrackResponse>", consignment("NL", "a", "20270301")));
    let found = &response.unwrap().consignments[0];
    let event = &found.events[0];
    assert_eq!((found.summary.as_ref().unwrap().as_str(), event.status.as_ref().unwrap().as_str()), ("NEW", "ZZZ"));
    assert_eq!(found.state(), State::Unknown(Some("NEW".into())));
    assert_eq!(event.time(), Some(Time::constant(9, 5, 0, 0)));
    assert_eq!(found.proof_of_delivery_link().unwrap().expose(), "https://example.com/proof?key=hunter2");
    assert!(!format!("{found:?}").contains("hunter2"));
}

#[test]
fn an_error_is_read_under_either_root() {
    for root in ["TrackResponse", "TrackRequest"] {
        let errors = "<Error><Code>0007</Code><Message>a</Message><Code>9000</Code><Message>b</Message></Error>";
        let response = Response::from_xml(format!("<{root}>{errors}</{root}>")).unwrap();
        let found: Vec<_> = response.all_errors().iter().filter_map(|error| error.code()).collect();
        assert_eq!(found, [codes::PERIOD_INVALID, codes::LOGIN_REFUSED]);
    }
}

#[test]
fn numbers_are_read_as_people_paste_them() {
    for (text, numbers) in [
        ("111 111 111", &["111 111 111"][..]),
        ("111-111-111;ge 7000 0001 3 nl\r\n\"22222222\",", &["111-111-111", "ge 7000 0001 3 nl", "22222222"]),
        ("22222222 33333333", &["22222222", "33333333"]),
        ("GE 700000013 NL", &["GE 700000013 NL"]),
        ("111111111 222\u{A0}222\u{A0}222 333333333\u{200E}", &["111111111", "222 222 222", "333333333"]),
        ("7542 3456 7860 2105", &["7542 3456 7860 2105"]),
    ] {
        assert_eq!(pasted_numbers(text).unwrap(), numbers);
    }
    for text in
        ["555", "1111111111", "1.11111E+08", "2027-03-01", "22222222-22222229", "PO-77310", "111 111 111 222 222 222"]
    {
        let error = pasted_numbers(&format!("111111111\n{text}")).unwrap_err();
        assert_eq!((error.line, error.text.as_str()), (2, text));
    }
    assert!(xml(&Search::numbers(["ge 7000-0001 3nl"]))[0].contains(">GE700000013NL<"));
}

#[test]
fn a_long_period_is_split_without_a_gap_up_to_its_limit() {
    let first = date(2027, 1, 30);
    let day = |number: i64| first.checked_add(tnt_bindings::jiff::Span::new().days(number - 1)).unwrap();
    for days in 1..=Search::MAX_DAYS {
        let requests = xml(&Search::account("200300400", "NL", first, day(days)));
        assert_eq!(requests.len(), (1..=days).step_by(3).count());
        for (request, start) in requests.iter().zip((1..=days).step_by(3)) {
            let [from, to] = [start, days.min(start + 2)].map(|number| day(number).strftime("%Y%m%d").to_string());
            assert!(request.contains(&format!("{from}</DateFrom>")) && request.contains(&format!("{to}</DateTo>")));
        }
    }
    let refusal =
        |to: Date| Search::account("200300400", "NL", first, to).validate(&Policy::without_clock()).unwrap_err();
    assert_eq!(
        [day(Search::MAX_DAYS + 1), day(0)].map(|to| refusal(to)[0].code),
        [codes::PERIOD_TOO_LONG, codes::PERIOD_REVERSED].map(Some)
    );
}

#[test]
fn a_filter_keeps_what_does_not_state_the_value() {
    let bare = Response::from_xml("<TrackResponse><Consignment/></TrackResponse>").unwrap();
    let filter = Filter::default().origin("GB").reference("a").collected(date(2027, 1, 1)..=date(2027, 1, 2));
    assert!(filter.matches(&bare.consignments[0]));
}
