//! The Pricing service. It uses the same invented tariff as Shipping's RATE.

use tnt_bindings::jiff::ToSpan;
use tnt_bindings::pricing::*;
use tnt_bindings::services::Api;
use tnt_bindings::{Code, Decimal, Element, Finding, dec};

use crate::prices::{BASE, INVENTED, UK_BASE, option_name, service_name, tariff};
use crate::query::{Query, Refusal, concerns, is_unknown_town, meaning};

pub(crate) fn answer(query: &Query<'_>) -> Result<String, Refusal> {
    let (request, findings) = query.read_and_validate::<Request>();
    let Some(request) = request.filter(|_| !query.must_fail()) else { return failure(query, &findings) };
    let (mut rules, mut responses) = (Vec::new(), Vec::new());
    for (index, check) in request.checks.iter().enumerate() {
        let id = Some(check.rate_id.as_str());
        let own = findings.iter().filter(|finding| concerns(finding, index));
        let mut errors: Vec<_> = own.map(|finding| rule_for_finding(id, finding)).collect();
        let forced = query.forced_rule().filter(|_| index == 0).map(|number| Api::Pricing.code(number));
        errors.extend(forced.or_else(|| refusal(check)).map(|code| broken_rule(id, Level::ERROR, code, meaning(code))));
        if errors.is_empty() {
            let services: Vec<_> =
                services(check).iter().map(|service| rated(check, service, request.version)).collect();
            let rated = RatedServices::builder().rate_id(&check.rate_id).currency(&check.currency).services(services);
            responses.push(PriceResponse::builder().rated(rated.build()).build());
        }
        if errors.is_empty() && check.account.is_none() {
            rules.push(broken_rule(id, Level::WARNING, codes::LIST_PRICES, meaning(codes::LIST_PRICES)));
        }
        rules.append(&mut errors);
    }
    let errors = (!rules.is_empty()).then(|| Errors::builder().broken_rules(rules).build());
    Ok(Response::builder().request_id("1").maybe_errors(errors).responses(responses).build().to_xml()?)
}

/// The reply to a price request or a town lookup that fails as a whole.
pub(crate) fn failure(query: &Query<'_>, findings: &[Finding]) -> Result<String, Refusal> {
    let mut errors = Errors::default();
    if query.must_fail() {
        errors.runtime_errors.push(RuntimeError::builder().reason("The sandbox was told to fail").build());
    } else if let Some(finding) = findings.iter().find(|finding| finding.breaks_schema) {
        errors.parse_errors.push(ParseError::builder().reason(&finding.message).build());
    } else {
        let forced = query.forced_rule().map(|number| Api::Pricing.code(number));
        errors.broken_rules.extend(forced.map(|code| broken_rule(None, Level::ERROR, code, meaning(code))));
        errors.broken_rules.extend(findings.iter().map(|finding| rule_for_finding(None, finding)));
    }
    Ok(Response::builder().errors(errors).build().to_xml()?)
}

fn rule_for_finding(rate_id: Option<&str>, finding: &Finding) -> BrokenRule {
    broken_rule(rate_id, Level::ERROR, finding.code.unwrap_or(codes::MALFORMED_REQUEST), &finding.message)
}

fn broken_rule(rate_id: Option<&str>, level: Level, code: Code, description: &str) -> BrokenRule {
    BrokenRule::builder()
        .maybe_rate_id(rate_id)
        .level(level)
        .code_text(code.to_string())
        .description(description)
        .build()
}

fn refusal(check: &PriceCheck) -> Option<Code> {
    let towns = [(&check.sender, codes::ORIGIN_TOWN_UNKNOWN), (&check.delivery, codes::DESTINATION_TOWN_UNKNOWN)];
    towns.into_iter().find(|(address, _)| address.town.as_deref().is_some_and(is_unknown_town)).map(|(_, code)| code)
}

fn is_within_uk(check: &PriceCheck) -> bool {
    check.sender.country == "GB" && check.delivery.country == "GB"
}

/// The most expensive service comes first, so that tests notice a client that does not sort them.
fn services(check: &PriceCheck) -> Vec<Service> {
    let product = check.product.as_ref();
    if let Some(service) = product.and_then(|product| product.service.clone()) {
        return vec![service];
    }
    let codes: &[&str] = match product.map(|product| product.kind) {
        _ if is_within_uk(check) => &["AM", "1"],
        Some(ConsignmentKind::Documents) => &["09D", "12D", "15D"],
        _ if check.sender.country == check.delivery.country => &["09N", "12N", "15N"],
        _ => &["09N", "12N", "15N", "412", "48N"],
    };
    codes.iter().copied().map(Service::new).collect()
}

fn rated(check: &PriceCheck, service: &Service, version: Decimal) -> RatedService {
    let options: Vec<_> =
        check.product.iter().flat_map(|product| &product.options).flat_map(|options| &options.items).collect();
    let (weight, volume) = measures(check);
    let net = tariff(service, options.len(), weight, volume, if is_within_uk(check) { UK_BASE } else { BASE });
    let share = |part: Decimal| (net * part).round_dp(2).trunc_with_scale(2);
    let (fuel, vat) = (share(dec!(0.1)), share(dec!(0.2)));
    let charge = |item: u32, category: &str, code: &str, name: &str, amount: Decimal| {
        Charge::builder()
            .item(item)
            .category(category)
            .code(code)
            .description(name)
            .amount(amount)
            .bears_vat(category != "VAT")
            .build()
    };
    let charges = [charge(1, "SURCHARGE", "FSI00", "Fuel", fuel), charge(2, "VAT", "VAT02", "VAT", vat)];
    let options: Vec<_> = options
        .iter()
        .map(|option| RatedOption::builder().code(&option.code).description(option_name(&option.code)).build())
        .collect();
    let product = RatedProduct::builder()
        .service(service)
        .description(format!("{} ({INVENTED})", service_name(service)))
        .maybe_options((!options.is_empty()).then(|| RatedOptions::builder().items(options).build()));
    let (day, has_times) = (check.collection_time.date(), version >= dec!(3.2));
    let days = if service_name(service).contains("Economy") { 3 } else { 1 };
    let hour = service_name(service).split_once(':').and_then(|(hour, _)| hour.parse().ok()).unwrap_or(18);
    let cut_off = CutOffTimes::builder()
        .book_by(day.at(15, 0, 0, 0))
        .collection_from(day.at(9, 0, 0, 0))
        .collection_to(day.at(17, 0, 0, 0));
    RatedService::builder()
        .product(product.build())
        .total(net + vat)
        .total_without_vat(net)
        .vat(vat)
        .maybe_charges((check.breakdown == Some(true)).then(|| Charges::builder().items(charges).build()))
        .maybe_arrival(has_times.then(|| day.saturating_add(days.days()).at(hour, 0, 0, 0)))
        .maybe_cut_off(has_times.then(|| cut_off.build()))
        .build()
}

/// The weight and the volume. Each is the stated total or the sum of the piece lines, whichever is greater.
fn measures(check: &PriceCheck) -> (Decimal, Decimal) {
    let (mut weight, mut volume) = (Decimal::ZERO, Decimal::ZERO);
    for PieceLine { pieces, measurements: size, .. } in &check.piece_lines {
        let pieces = Decimal::from(*pieces);
        weight = weight.saturating_add(pieces.saturating_mul(size.weight));
        volume = volume
            .saturating_add([size.length, size.width, size.height].into_iter().fold(pieces, Decimal::saturating_mul));
    }
    match &check.totals {
        Some(totals) => (weight.max(totals.weight), volume.max(totals.volume.unwrap_or_default())),
        None => (weight, volume),
    }
}
