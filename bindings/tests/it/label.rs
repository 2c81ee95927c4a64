//! ExpressLabel: its rules, the way from a shipment, and its replies.

use tnt_bindings::label::{self, Answer, Conversion, Plan, ProductCode, Response, Stop};
use tnt_bindings::prelude::*;
use tnt_bindings::services::Api;

use crate::edit::{NOW, edited, rules};
use crate::replies::{entry, result};
use crate::service_codes::{case, hold, too_long};

const NUMBER: &str = "GE123456785NL";

fn plan_with(conversion: &Conversion, edits: &str) -> Plan {
    let request = Request::from_xml(edited(edits)).unwrap();
    let created = result(&[&entry("CREATE", "order-1042", NUMBER, "Y")]);
    conversion.plan(&request, &request.report(&created), &Policy::at(NOW))
}

fn converted(edits: &str) -> label::Consignment {
    let plan = plan_with(&Conversion::default(), edits);
    assert_eq!(plan.unlabelled, []);
    plan.requests[0].consignments[0].clone()
}

pub fn request() -> label::Request {
    label::Request::builder().consignments([converted("")]).build()
}

#[test]
fn every_rule_that_can_be_decided_offline_has_its_number() {
    let sequence = |last: u32| {
        let numbers: Vec<String> = (1..=last).map(|number| number.to_string()).collect();
        format!("totalNumberOfPieces=200|sequenceNumbers={}", numbers.join(","))
    };
    let french = "sender/country=FR|sender/postcode=75001|delivery/country=FR";
    let mut cases = vec![
        case(1001, "!consignmentIdentity", ""),
        case(1002, "consignmentNumber=", ""),
        case(1002, format!("consignmentNumber={NUMBER}"), ""),
        case(1003, "consignmentNumber=12345678", "consignmentNumber=123456789"),
        too_long(1005, "customerReference", 25),
        case(2001, "!collectionDateTime", ""),
        case(3027, "sender/postcode=2611 ABC1", ""),
        case(3031, "sender/postcode=26", ""),
        case(4031, format!("{french}|!delivery/postcode"), format!("{french}|delivery/postcode=69001")),
        case(4032, "delivery/postcode=30", ""),
        case(5001, "!product", ""),
        case(5002, "!lineOfBusiness", "lineOfBusiness="),
        case(5003, "!groupId", "groupId="),
        case(5004, "!subGroupId", "subGroupId="),
        case(5005, "product/id=", ""),
        too_long(5005, "product/id", 4),
        too_long(5015, "option", 3),
        case(6001, "!account", ""),
        case(6002, "accountNumber= ", ""),
        too_long(6003, "accountNumber", 10),
        case(6004, "accountCountry=", ""),
        case(6005, "accountCountry=NLD", ""),
        case(7001, "!totalNumberOfPieces", ""),
        case(7002, "totalNumberOfPieces=2", "totalNumberOfPieces=4"),
        case(7003, "totalNumberOfPieces=1000", "totalNumberOfPieces=999"),
        case(7004, "sequenceNumbers=1,4", "sequenceNumbers=2,1"),
        case(8001, "!pieceLine|!pieceLine", "!pieceLine"),
        case(8002, "!identifier", ""),
        case(8003, "goodsDescription=", ""),
        too_long(8004, "goodsDescription", 30),
        case(9001, "!pieceMeasurements", ""),
        case(9101, "!pieces", ""),
        too_long(9103, "pieces/pieceReference", 24),
        case(9104, "sequenceNumbers=", ""),
        case(9105, "sequenceNumbers=0,1", "sequenceNumbers=1, 2"),
        case(9106, sequence(100), sequence(99)),
        case(9999, "!consignment", ""),
    ];
    for (code, name, limit) in
        [(9002, "length", 100), (9004, "width", 100), (9006, "height", 100), (9008, "weight", 100_000)]
    {
        cases.push(case(code, format!("!{name}"), ""));
        cases.push(case(code + 1, format!("{name}=0.009"), format!("{name}=0.01")));
        cases.push(case(code + 1, format!("{name}={limit}"), format!("{name}={}.99", limit - 1)));
    }
    for (base, party) in [(3000, "sender"), (4000, "delivery")] {
        let at = |name: &str| format!("{party}/{name}");
        cases.extend([
            case(base + 1, format!("!{party}"), ""),
            case(base + 2, at("name= "), ""),
            too_long(base + 3, &at("name"), 40),
            case(base + 4, at("addressLine1="), ""),
            too_long(base + 5, &at("addressLine1"), 30),
            too_long(base + 6, &at("addressLine2"), 30),
            too_long(base + 7, &at("addressLine3"), 30),
            case(base + 8, format!("{party}/town=|{party}/postcode="), at("town=")),
            too_long(base + 11, &at("town"), 40),
            too_long(base + 13, &at("province"), 30),
            too_long(base + 17, &at("postcode"), 9),
            case(base + 20, at("country=HK"), ""),
            case(base + 23, at("country="), ""),
            case(base + 25, at("country=QQ"), ""),
        ]);
    }
    hold(Api::Label, &request().to_xml().unwrap(), &cases);
}

#[test]
fn a_shipment_becomes_a_label_request() {
    let consignment = converted("");
    assert_eq!((consignment.key.as_str(), consignment.identity.number.as_str()), ("order-1042", "123456785"));
    assert_eq!(consignment.collection_time, date(2027, 3, 2).at(10, 0, 0, 0));
    assert_eq!([&consignment.sender.name, &consignment.delivery.name], ["Example Warehouse", "Sample Depot"]);
    let numbers: Vec<_> = consignment.piece_lines.iter().map(|line| line.pieces[0].sequence_numbers.as_str()).collect();
    assert_eq!((numbers, consignment.total_pieces), (vec!["1,2", "3"], 3));
    let size = &consignment.piece_lines[0].measurements;
    assert_eq!([size.length, size.width, size.height, size.weight], [dec!(0.4), dec!(0.3), dec!(0.2), dec!(4.25)]);
    let account = converted("PAYMENTIND=R|RECEIVER/ACCOUNT=123|RECEIVER/ACCOUNTCOUNTRY=AT").account;
    assert_eq!((account.number.as_str(), account.country.as_str()), ("123", "AT"));
}

#[test]
fn a_service_has_the_product_of_its_market() {
    for (home, service, expected) in [
        ("", "15N", "200:EX IN"),
        ("", "09D", "200:EX09 IN"),
        ("", "412", "200:EC12 IN"),
        ("NL", "12", "100:EX12 IN"),
        ("ES", "15", "109:EX IN"),
        ("DE", "15N", "100:EP IN"),
        ("DE", "08N", "100:EP08 IN"),
        ("GB", "BN", "100:EX09 IN SN"),
    ] {
        let route = format!("|COLLECTIONADDRESS/COUNTRY={home}|DELIVERY/COUNTRY={home}");
        let product = converted(&format!("SERVICE={service}{}", if home.is_empty() { "" } else { &route })).product;
        let options: String = product.options.iter().map(|option| format!(" {option}")).collect();
        let label::Product { line_of_business, group, subgroup, id, .. } = product;
        assert_eq!(format!("{line_of_business}{group}{subgroup}:{id}{options}"), expected);
    }
}

#[test]
fn a_service_with_no_product_is_an_error_until_one_is_given() {
    let plan = plan_with(&Conversion::default(), "SERVICE=77X");
    assert_eq!((plan.requests.len(), rules(&plan.unlabelled[0].findings)), (0, vec!["unknown-product"]));
    let plan = plan_with(&Conversion::default().product("77X", "203:SE".parse().unwrap()), "SERVICE=77X");
    let product = &plan.requests[0].consignments[0].product;
    assert_eq!((product.subgroup, product.id.as_str()), (3, "SE"));
    assert!(["20:EX", "200:", "EX"].iter().all(|text| text.parse::<ProductCode>().is_err()));
}

#[test]
fn text_is_cut_only_on_request() {
    let edits = format!("DELIVERY/COMPANYNAME={}|PACKAGE/DESCRIPTION={}", "é".repeat(45), "d".repeat(31));
    let plan = plan_with(&Conversion::default(), &edits);
    let codes: Vec<_> = plan.unlabelled[0].findings.errors().map(|finding| finding.code.unwrap().get()).collect();
    assert_eq!((plan.requests.len(), codes), (0, vec![4003, 8004]));
    let plan = plan_with(&Conversion::default().shorten(), &edits);
    assert_eq!((&plan.requests[0].consignments[0].delivery.name, plan.shortened.len()), (&"é".repeat(40), 2));
}

#[test]
fn five_consignments_go_in_a_request_and_one_that_was_not_created_in_none() {
    let Request { login, mut batch, .. } = crate::edit::request();
    let details = batch.consignments[0].details().unwrap().clone();
    batch.consignments = (0..12).map(|index| Consignment::new(format!("c{index}"), details.clone())).collect();
    let created: String =
        (0..11).map(|index| entry("CREATE", &format!("c{index}"), &format!("7000000{index:02}"), "Y")).collect();
    let request = Request::ship_everything(login, batch);
    let plan = label::Conversion::default().plan(&request, &request.report(&result(&[&created])), &Policy::at(NOW));
    assert_eq!(plan.requests.iter().map(|request| request.consignments.len()).collect::<Vec<_>>(), [5, 5, 1]);
    assert_eq!(
        (plan.unlabelled[0].reference.as_str(), rules(&plan.unlabelled[0].findings)),
        ("c11", vec!["not-created"])
    );
}

#[test]
fn a_reply_is_judged_by_consignment() {
    let routed = |key: &str, pieces: usize, barcode: &str| {
        let piece = |piece: usize| {
            format!(
                "<pieceLabelData><pieceNumber>{piece}</pieceNumber><barcode symbology='128C'>{barcode}</barcode></pieceLabelData>"
            )
        };
        let (pieces, number) = ((1..=pieces).map(piece).collect::<String>(), converted("").identity.number);
        let routing =
            format!("<consignmentLabelData><consignmentNumber>{number}</consignmentNumber></consignmentLabelData>");
        format!("<consignment key='{key}'>{pieces}{routing}</consignment>")
    };
    let refused = "<brokenRules key='c'><errorCode>4010</errorCode></brokenRules>";
    let body = [&routed("a", 3, "12"), &routed("b", 3, "00"), &routed("e", 2, "12"), refused, "<fault key='d'/>"];
    let response = Response::from_xml(format!("<labelResponse>{}</labelResponse>", body.concat())).unwrap();
    let mut request = request();
    request.consignments = Vec::new();
    for key in ["a", "b", "c", "d", "e", "f"] {
        request.consignments.push_mut(converted("")).key = key.to_owned();
    }
    let answers: Vec<_> = request.outcomes(&response).into_iter().map(|outcome| outcome.answer).collect();
    let refused = Answer::Refused(response.broken_rules.clone());
    assert_eq!(
        answers,
        [Answer::Labelled, Answer::TestLabel, refused, Answer::Fault, Answer::NotAnswered, Answer::NotAnswered]
    );
    assert_eq!(response.broken_rules[0].code(), Some(label::codes::DELIVERY_TOWN_UNKNOWN));
}

#[test]
fn a_reply_keeps_its_depots_in_order_and_what_is_new() {
    let depot = |kind: &str, code: &str| format!("<{kind}><depotCode><![CDATA[ {code} ]]></depotCode></{kind}>");
    let depots = [depot("sortDepot", "A"), depot("transitDepot", "B"), depot("sortDepot", "C")].concat();
    let data =
        format!("<consignmentLabelData><transitDepots>{depots}</transitDepots><drone>7</drone></consignmentLabelData>");
    let response =
        Response::from_xml(format!("<labelResponse><consignment>{data}</consignment></labelResponse>")).unwrap();
    let routing = response.consignments[0].routing.as_ref().unwrap();
    let stops = &routing.route.as_ref().unwrap().stops;
    assert!(
        matches!(&stops[..], [Stop::Sort(_), Stop::Transit(depot), Stop::Sort(_)] if depot.code.as_deref() == Some("B"))
    );
    assert_eq!(routing.extras.text("drone"), Some("7"));
    assert_eq!(Response::from_json(response.to_json().unwrap()).unwrap(), response);
    assert_eq!(Response::from_xml(response.to_xml().unwrap()).unwrap(), response);
}
