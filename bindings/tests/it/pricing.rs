//! Pricing: its rules, the way from a consignment and back, and its replies.

use tnt_bindings::Source;
use tnt_bindings::prelude::*;
use tnt_bindings::pricing::{self, PriceCheck, Response, Scope};
use tnt_bindings::services::Api;

use crate::edit::{NOW, edited, request, rules};
use crate::service_codes::{case, findings, hold, too_long};

fn check(edits: &str, scope: Scope) -> Result<PriceCheck, Findings> {
    let batch = Request::from_xml(edited(edits)).unwrap().batch;
    PriceCheck::for_consignment(&batch.sender, &batch.consignments[0], scope, None)
}

fn rated(rate_id: &str, services: &[(&str, &str)]) -> String {
    let service = |(product, total): &(&str, &str)| {
        format!("<ratedService><product>{product}</product><totalPrice>{total}</totalPrice></ratedService>")
    };
    let services: String = services.iter().map(service).collect();
    format!(
        "<priceResponse><ratedServices><rateId>{rate_id}</rateId><currency>EUR</currency>{services}</ratedServices></priceResponse>"
    )
}

fn broken(rate_id: &str, level: &str, code: &str) -> String {
    format!("<brokenRule><rateId>{rate_id}</rateId><messageType>{level}</messageType><code>{code}</code></brokenRule>")
}

#[test]
fn every_rule_that_can_be_decided_offline_has_its_number() {
    let options = |count: usize| format!("options={}", "<option><optionCode>PR</optionCode></option>".repeat(count));
    let no_lines = "!pieceLine|!pieceLine";
    let mut cases = vec![
        case(1, "priceCheck/colour=red", ""),
        case(9, "!priceCheck", ""),
        case(11, "accountCountry=QQ", ""),
        case(13, "!account", ""),
        case(16, "!product/id", "!product/id|!options"),
        case(20, "+priceRequest=<other/>", ""),
        case(21, "+priceRequest=<", ""),
        case(22, options(5), options(4)),
        case(24, "appVersion=2.0", "appVersion=3.0"),
        case(25, "goodsValue=0", ""),
        case(26, "currency=", ""),
        case(27, "currency=QQQ", "currency=CHF"),
        case(28, "insuranceValue=0", "insuranceValue=0.01"),
        case(31, "!goodsValue", ""),
        case(32, "insuranceValue=924.01", "insuranceValue=924"),
        case(33, "!insurance", "!insurance|!options"),
        case(34, format!("{no_lines}|!totalVolume"), format!("{no_lines}|!totalVolume|type=D")),
        case(35, "totalVolume=0", "totalVolume=0.001"),
        case(36, "!totalWeight", ""),
        case(37, "totalWeight=0", ""),
        case(39, "!totalNumberOfPieces", ""),
        case(40, "totalNumberOfPieces=0", ""),
        case(41, "!type", ""),
        case(51, "totalNumberOfPieces=4", format!("{no_lines}|totalNumberOfPieces=4")),
        case(52, "totalWeight=12.2", "totalWeight=12.1"),
        case(53, format!("{no_lines}|!consignmentDetails"), "!consignmentDetails"),
        case(55, "accountNumber=", ""),
        case(56, "!collectionDateTime", ""),
        case(71, "goodsValue=", ""),
    ];
    let numbers = [(15, "insuranceValue"), (23, "appVersion"), (43, "goodsValue"), (44, "weight"), (45, "totalVolume")];
    let more = [(46, "totalNumberOfPieces"), (47, "numberOfPieces"), (48, "length"), (49, "width"), (50, "height")];
    for (code, name) in numbers.into_iter().chain(more).chain([(54, "totalWeight")]) {
        cases.push(case(code, format!("{name}=much"), ""));
    }
    for (code, name) in [(72, "width"), (73, "height"), (74, "length"), (75, "weight")] {
        cases.push(case(code, format!("!{name}"), ""));
    }
    for (base, party) in [(100, "sender"), (200, "delivery")] {
        let at = |name: &str| format!("{party}/{name}");
        let bare = format!("{party}/town=|{party}/postcode=");
        cases.extend([
            case(base + 1, at("town="), ""),
            case(base + 2, &bare, format!("appVersion=3.1|{bare}")),
            case(base + 6, at("country=HK"), ""),
            too_long(base + 9, &at("postcode"), 9),
            case(base + 13, at("postcode="), format!("{party}/country=HK|{party}/postcode=")),
            case(base + 14, at("country="), ""),
            case(base + 15, at("country=QQ"), ""),
            case(base + 17, at("postcode=1"), ""),
        ]);
    }
    let valid = pricing::Request::new([check("", Scope::OrderedService).unwrap()]).to_xml().unwrap();
    hold(Api::Pricing, &valid, &cases);
    assert_eq!(findings(Api::Pricing, &valid.replace(">EUR<", "><"))[0].code.unwrap().to_string(), "P26");
}

#[test]
fn a_consignment_becomes_a_price_check() {
    let own = check("", Scope::OrderedService).unwrap();
    assert_eq!([&own.sender.town, &own.delivery.town].map(|town| town.as_deref().unwrap()), ["Delft", "Bern"]);
    assert_eq!(own.product.unwrap().service, Some(Service::new("15N")));
    assert_eq!((own.insurance.unwrap().value, own.piece_lines.len()), (dec!(840), 2));
    let all = check("", Scope::AllServices).unwrap();
    let product = all.product.unwrap();
    assert_eq!((product.service, product.options, all.insurance), (None, None, None));
}

#[test]
fn totals_that_shipping_takes_are_priced_as_it_would_bill_them() {
    for (edits, weight) in [("TOTALWEIGHT=30", dec!(30)), ("TOTALWEIGHT=1", dec!(11.5))] {
        let request = pricing::Request::new([check(edits, Scope::AllServices).unwrap()]);
        let request = request.validate(&Policy::at(NOW)).unwrap();
        assert_eq!(request.checks[0].totals.as_ref().unwrap().weight, weight);
    }
}

#[test]
fn what_cannot_be_priced_says_why() {
    let refusal = |edits: &str| rules(&check(edits, Scope::OrderedService).unwrap_err());
    assert_eq!(refusal("OPTION=HZ"), ["rating-dangerous-goods"]);
    assert_eq!(refusal("DETAILS/CURRENCY=USD"), ["insurance-currency"]);
}

#[test]
fn prices_are_matched_by_rate_id_and_stand_beside_warnings() {
    let errors = broken("a", "W", "P13") + &broken("b", "E", "P203");
    let prices = rated("c", &[("<id>15N</id>", "9")])
        + &rated("a", &[("<id>15N</id>", "100.10"), ("<id>12N</id>", "")])
        + &rated("a", &[("<id>48F</id>", "99.995")]);
    let response = Response::from_xml(format!("<document><errors>{errors}</errors>{prices}</document>")).unwrap();
    let [a, b, c, d] = ["a", "b", "c", "d"].map(|rate_id| response.find_answer(rate_id).unwrap_or_default());
    let quotes: Vec<_> = a.quotes.iter().map(|quote| format!("{} {}", quote.service, quote.total)).collect();
    assert_eq!((quotes, a.incomplete), (vec!["48F 99.995".to_owned(), "15N 100.10".to_owned()], 1));
    assert_eq!([&a, &c].map(|answer| answer.cheapest().unwrap().is_list_price), [true, false]);
    assert_eq!([&a, &b, &c, &d].map(pricing::Answer::is_success), [true, false, true, false]);
    assert!(b.errors[0].code().unwrap().explanation().unwrap().remedy.contains("town lookup"));
}

#[test]
fn a_quote_goes_back_into_its_consignment() {
    let product = "<id>48N</id><options><option><optionCode>PR</optionCode></option></options>";
    let response = Response::from_xml(format!("<document>{}</document>", rated("a", &[(product, "5")]))).unwrap();
    let mut details = request().batch.consignments[0].details().unwrap().clone();
    details.options.push(ServiceOption::SATURDAY);
    let lost = response.find_answer("a").unwrap().cheapest().unwrap().apply_to(&mut details);
    assert_eq!((details.service, lost), (Service::ECONOMY, vec![ServiceOption::SATURDAY]));
    assert_eq!(details.options, [ServiceOption::new("PR"), ServiceOption::INSURANCE]);
}

#[test]
fn a_shared_root_is_told_by_its_content() {
    let prices = format!("<document>{}</document>", rated("a", &[]));
    for (xml, api) in [
        (prices.as_str(), Api::Pricing),
        ("<document><errors/></document>", Api::Pricing),
        ("<document><ERROR/></document>", Api::Shipping),
        ("<document/>", Api::Shipping),
    ] {
        let source = Source::new(xml.as_bytes()).unwrap();
        assert_eq!(Api::of(&source), Ok(api), "{xml}");
        assert!(matches!(Message::read(&source), Ok((Message::Result(_), _))));
    }
}
