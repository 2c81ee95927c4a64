//! ExpressLabel. The labels contain the request's data, and their routing is invented.

use tnt_bindings::jiff::ToSpan;
use tnt_bindings::label::*;
use tnt_bindings::services::Api;
use tnt_bindings::{Code, Element, Finding, dec};

use crate::fault::Fault as Injected;
use crate::query::{Query, Refusal, concerns, is_unknown_town, meaning};

const INVENTED: &str = "Made by the sandbox. Its routing is invented: do not ship with it.";
const MOST_RULES: usize = 10;

pub(crate) fn answer(query: &Query<'_>) -> Result<String, Refusal> {
    let (request, findings) = query.read_and_validate::<Request>();
    let mut response = Response::default();
    let Some(request) = request else {
        if let Some(unreadable) = findings.iter().find(|finding| finding.code.is_none()) {
            return Err(Refusal::Unreadable(unreadable.message.clone()));
        }
        response.broken_rules =
            findings.iter().take(MOST_RULES).map(|finding| rule_for_finding(None, finding)).collect();
        return Ok(response.to_xml()?);
    };
    for (index, consignment) in request.consignments.iter().enumerate() {
        let key = consignment.key.as_str();
        let own = findings.iter().filter(|finding| concerns(finding, index));
        let mut rules: Vec<_> = own.take(MOST_RULES).map(|finding| rule_for_finding(Some(key), finding)).collect();
        let forced = query.forced_rule().filter(|_| index == 0).map(|number| Api::Label.code(number));
        let towns =
            [(&consignment.sender, codes::SENDER_TOWN_UNKNOWN), (&consignment.delivery, codes::DELIVERY_TOWN_UNKNOWN)];
        let unknown = towns
            .into_iter()
            .filter(|(address, _)| address.town.as_deref().is_some_and(is_unknown_town))
            .map(|(_, code)| code);
        rules.extend(forced.into_iter().chain(unknown).map(|code| broken_rule(Some(key), code, meaning(code))));
        if query.must_fail() && index == 0 {
            response.faults.push(Fault::builder().key(key).build());
        } else if rules.is_empty() {
            response.consignments.push(routed(consignment, query.fault == Some(Injected::TestLabel)));
        }
        response.broken_rules.append(&mut rules);
    }
    Ok(response.to_xml()?)
}

fn rule_for_finding(key: Option<&str>, finding: &Finding) -> BrokenRule {
    broken_rule(key, finding.code.unwrap_or(codes::LOOKUP_FAILED), &finding.message)
}

fn broken_rule(key: Option<&str>, code: Code, description: &str) -> BrokenRule {
    BrokenRule::builder().maybe_key(key).number(code.get().into()).description(description).build()
}

fn routed(consignment: &Consignment, is_dummy: bool) -> RoutedConsignment {
    let mut pieces = Vec::new();
    for line in &consignment.piece_lines {
        for listed in &line.pieces {
            let reference = listed.reference.as_ref().or(consignment.identity.customer_reference.as_ref());
            pieces.extend(
                listed.numbers().into_iter().flatten().map(|number| piece(consignment, line, number, reference)),
            );
        }
    }
    let mut routing = routing(consignment);
    if is_dummy {
        routing.delivery = Some(PrintedAddress::builder().name("**TEST LABEL - DO NOT SHIP**").build());
        for piece in &mut pieces {
            piece.barcode = Some(barcode(Symbology::CODE_128_C, "0".repeat(28)));
        }
    }
    RoutedConsignment::builder().key(&consignment.key).pieces(pieces).routing(routing).build()
}

/// The country of a domestic consignment, or `None` for an international one.
fn domestic_country(consignment: &Consignment) -> Option<&str> {
    (consignment.sender.country == consignment.delivery.country).then(|| consignment.sender.country.as_str())
}

fn piece(consignment: &Consignment, line: &PieceLine, number: u32, reference: Option<&String>) -> RoutedPiece {
    let (own, weight) = (consignment.identity.number.as_str(), line.measurements.weight);
    let main = match domestic_country(consignment) {
        Some("FR") => barcode(Symbology::INTERLEAVED_2_OF_5, format!("{own:0>16}")),
        _ if own.len() != 9 => barcode(Symbology::CODE_128_B, format!("{own}{number:03}")),
        Some("DE") => barcode(Symbology::CODE_128_C, format!("{own}{number:03}{:012}", 1)),
        _ => barcode(Symbology::CODE_128_C, format!("1100{own}{number:03}{:012}", 1)),
    };
    let instruction = if weight > dec!(25) { RenderInstruction::HIGHLIGHTED } else { RenderInstruction::YES };
    let customer = reference.filter(|_| line.customer_barcode == Some(true));
    RoutedPiece::builder()
        .number(number)
        .weight(rendered(&format!("{:.2}kg", weight.round_dp(2)), instruction))
        .maybe_reference(reference)
        .barcode(main)
        .maybe_customer_barcode(customer.map(|reference| barcode(Symbology::CODE_128_B, reference.clone())))
        .build()
}

fn routing(consignment: &Consignment) -> Routing {
    let Consignment { sender, delivery, product, account, .. } = consignment;
    let shown = |text: &str, is_shown: bool| {
        rendered(text, if is_shown { RenderInstruction::YES } else { RenderInstruction::NO })
    };
    let in_eu = sender.country.is_in_eu() && delivery.country.is_in_eu();
    let is_road = in_eu || domestic_country(consignment).is_some();
    let is_free = is_road && consignment.customs_controlled != Some(true);
    let collected = consignment.collection_time.date();
    let due = collected.saturating_add(if product.id.starts_with("EC") { 3 } else { 1 }.days());
    let described = |id: &str, text: &str| Described::builder().id(id).text(text).build();
    let contact = consignment.contact.as_ref().map(|contact| {
        PrintedContact::builder().maybe_name(contact.name.as_ref()).maybe_telephone(contact.telephone.as_ref()).build()
    });
    let cash = consignment.cash_amount.map(|amount| {
        shown(&format!("{} {amount}", consignment.cash_currency.as_ref().map_or("", Currency::as_str)), true)
    });
    Routing::builder()
        .number(&consignment.identity.number)
        .sender(printed(sender))
        .delivery(printed(delivery))
        .maybe_contact(contact)
        .account(PrintedAccount::builder().number(&account.number).country(&account.country).build())
        .total_pieces(consignment.total_pieces)
        .product(described(&product.id, if product.id.starts_with("EC") { "Economy" } else { "Express" }))
        .options(product.options.iter().map(|option| described(option.as_str(), option.as_str())).collect::<Vec<_>>())
        .collection_date(collected)
        .market(shown(if domestic_country(consignment).is_some() { "DOM" } else { "INT" }, true))
        .transport(shown(if is_road { "ROAD" } else { "AIR" }, true))
        .free_circulation(rendered("C", if is_free { RenderInstruction::NO } else { RenderInstruction::HIGHLIGHTED }))
        .sort_split("2")
        .xray(shown("X-RAY", !is_road))
        .origin_depot(Depot::builder().code("SBX").build())
        .route(Route::builder().stops(["NOT", "REAL"].map(|code| Depot::builder().code(code).build().into())).build())
        .destination_depot(
            DestinationDepot::builder().code("SBX").due_day(due.day().unsigned_abs().into()).due_date(due).build(),
        )
        .microzone(shown("00", domestic_country(consignment) == Some("IT")))
        .cluster_code("00")
        .legal_comments(INVENTED)
        .maybe_cash_amount(cash)
        .maybe_instructions(consignment.instructions.as_ref())
        .bulk(shown("BSH", consignment.bulk == Some(true)))
        .build()
}

fn printed(address: &Address) -> PrintedAddress {
    PrintedAddress::builder()
        .name(&address.name)
        .street1(&address.street1)
        .maybe_street2(address.street2.as_ref())
        .maybe_town(address.town.as_ref().map(|town| town.to_uppercase()))
        .maybe_province(address.province.as_ref())
        .maybe_postcode(address.postcode.as_ref())
        .country(&address.country)
        .build()
}

fn rendered(text: &str, instruction: RenderInstruction) -> Rendered {
    Rendered::builder().instruction(instruction).text(text.trim()).build()
}

fn barcode(symbology: Symbology, data: String) -> Barcode {
    Barcode::builder().symbology(symbology).data(data).build()
}
