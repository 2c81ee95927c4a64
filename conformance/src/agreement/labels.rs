//! Checks the routing label request, and the label that is rendered from its reply.

use anyhow::{Context, Result, ensure};
use tnt_bindings::label::{self, Answer, Conversion, Plan};
use tnt_bindings::prelude::*;
use tnt_paperwork::routing;

use super::Case;
use super::text::Text;
use crate::exchange::NOW;

pub(super) fn check(case: &Case<'_>, request: &Request) -> Result<()> {
    let policy = Policy::at(NOW).as_tnt();
    let plain = Conversion::default().shorten();
    let refused = plain.check(request, &policy).unlabelled;
    let is_refused = refused.iter().any(|unlabelled| unlabelled.reference == case.consignment.reference);
    ensure!(is_refused == (case.packed() < case.parcels()), "the check before sending said {refused:?}");

    let conversion = plain.parcel_size(dec!(0.3), dec!(0.2), dec!(0.1));
    let conversion = conversion.product("15N", "203:EX".parse()?).product("S", "104:EX".parse()?);
    let plan = case.receipt.label_plan(&conversion, &policy);
    ensure!(plan.unlabelled.is_empty(), "{:?}", plan.unlabelled);
    let mut planned = plan.requests.iter().flat_map(|request| &request.consignments);
    let asked = planned.find(|asked| asked.key == case.consignment.reference).context("it is not in the plan")?;
    check_pieces(case, asked, &plan)?;
    check_carriage(case, asked)?;
    for (own, sent) in [(case.origin(), &asked.sender), (case.destination(), &asked.delivery)] {
        let is_same = (&own.street1, Some(&own.city), &own.postcode, &own.country)
            == (&sent.street1, sent.town.as_ref(), &sent.postcode, &sent.country);
        ensure!(is_same && (own.company == sent.name || !plan.shortened.is_empty()), "{own:?} became {sent:?}");
    }
    check_drawing(case, asked)
}

fn check_pieces(case: &Case<'_>, asked: &label::Consignment, plan: &Plan) -> Result<()> {
    let listed = asked.piece_lines.iter().flat_map(|line| &line.pieces).filter_map(label::Pieces::numbers);
    let is_each_once = listed.flatten().eq(1..=case.parcels());
    ensure!(is_each_once && asked.total_pieces == case.parcels(), "the pieces are {:?}", asked.piece_lines);
    let is_explained =
        plan.warnings.iter().any(|(key, finding)| *key == asked.key && finding.rule == "raised-to-least");
    for (package, line) in case.details.packages.iter().zip(&asked.piece_lines) {
        let label::Measurements { length, width, height, weight, .. } = line.measurements;
        let has_height = height == package.height || (is_explained && height > package.height);
        ensure!([length, width, weight] == [package.length, package.width, package.weight] && has_height, "{line:?}");
    }
    Ok(())
}

fn check_carriage(case: &Case<'_>, asked: &label::Consignment) -> Result<()> {
    let (details, product) = (case.details, &asked.product);
    let is_at_home = case.origin().country == case.destination().country;
    let expected = match details.service.as_str() {
        "S" => (1, 4, "EX"),
        _ if case.is_within("DE") => (1, 0, "EP"),
        _ if is_at_home => (1, 0, "EX"),
        "15N" => (2, 3, "EX"),
        "15D" => (2, 0, "EX"),
        _ => (2, 0, "EC"),
    };
    ensure!((product.line_of_business, product.subgroup, product.id.as_str()) == expected, "{product:?}");
    let mut options = details.options.clone();
    options.extend((details.service == "S").then_some(ServiceOption::SATURDAY));
    options.extend(is_marked_hazardous(case).then_some(ServiceOption::HAZARDOUS));
    ensure!(product.options == options && product.kind == details.kind, "{product:?}");
    ensure!(asked.customs_controlled == details.customs_controlled, "its customs status is lost");
    let account = details.receiver.account.as_ref().or(case.sender.account.as_ref());
    ensure!((asked.payer, Some(&asked.account.number)) == (Some(details.payer), account), "{:?}", asked.account);
    Ok(())
}

fn is_marked_hazardous(case: &Case<'_>) -> bool {
    case.is_dangerous() && !case.details.options.contains(&ServiceOption::LIMITED_QUANTITIES)
}

fn check_drawing(case: &Case<'_>, asked: &label::Consignment) -> Result<()> {
    let request =
        label::Request::builder().consignments([asked.clone()]).build().validate(&Policy::at(NOW).as_tnt())?;
    let reply = case.client.label(&case.credentials, &request)?;
    ensure!(request.outcomes(&reply)[0].answer == Answer::Labelled, "{:?}", request.outcomes(&reply));
    let options = routing::Options::default();
    let (pdf, zpl) = (routing::render(&reply, &options)?, routing::render_zpl(&reply, &options)?);
    let (total, of) = (case.parcels(), if case.is_within("FR") { "sur" } else { "of" });
    let mut expected: Vec<String> = (1..=total).map(|piece| format!("{piece} {of} {total}")).collect();
    expected.extend([&asked.delivery.name, &asked.delivery.street1, &asked.account.number].map(String::clone));
    expected.push(asked.sender.name.chars().take(20).collect());
    expected.extend(case.details.packages.iter().map(|package| format!("{:.2}kg", package.weight)));
    for text in [Text::of_pdf(&pdf.bytes)?, Text::of_zpl(&zpl.text)] {
        text.require("routing label", &expected)?;
        text.require_mark("routing label", "HAZARDOUS", is_marked_hazardous(case))?;
    }
    Ok(())
}
