//! Dangerous goods.

use rust_decimal::Decimal;

use crate::common::rules::given;
use crate::runtime::finding::{Finding, quote};
use crate::runtime::validate::{Context, Rule};
use crate::shipping::{ConsignmentKind, Details, Request, ServiceOption};

/// Neither excepted lithium batteries nor dry ice has a packing group.
pub fn has_no_packing_group(details: &Details) -> bool {
    has_lithium_option(details) || details.options.contains(&ServiceOption::DRY_ICE)
}

pub fn has_packing_group(details: &Details) -> bool {
    !has_no_packing_group(details)
}

pub fn has_lithium_option(details: &Details) -> bool {
    details.options.contains(&ServiceOption::LITHIUM_BATTERIES)
}

/// Whether the consignment stays within the UK. `None` if it is not flagged as dangerous goods.
fn flagged_in_uk(details: &Details, cx: &Context<'_>) -> Option<bool> {
    let request = cx.root::<Request>().filter(|_| details.hazardous == Some(true))?;
    Some(details.is_uk_domestic(&request.batch.sender))
}

pub fn un_number_leads_instructions(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let instructions = details.delivery_instructions.as_deref().unwrap_or_default();
    if let Some(number) = given(&details.un_number)
        .filter(|number| flagged_in_uk(details, cx) == Some(true) && !instructions.starts_with(number))
    {
        let message =
            format!("for dangerous goods within the UK, start DELIVERYINST with the UN number, {}", quote(number));
        cx.report(rule, message).limit(number).actual(instructions);
    }
}

pub fn dangerous_goods_option(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let is_abroad = cx
        .root::<Request>()
        .is_some_and(|request| request.batch.sender.origin().country != details.destination().country);
    if details.hazardous == Some(true) && is_abroad && !details.options.iter().any(ServiceOption::is_dangerous_goods) {
        cx.report(
            rule,
            "international dangerous goods need a dangerous goods option; add the one that TNT approved, such as HZ, LQ or LB"
                .to_owned(),
        );
    }
}

pub fn dangerous_goods_undeclared(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let looks_dangerous = details.is_marked_dangerous() || given(&details.packing_group).is_some();
    if details.hazardous != Some(true) && looks_dangerous {
        cx.report(
            rule,
            "the consignment has a UN number, a packing group or a dangerous goods option; set HAZARDOUS to Y, or remove those"
                .to_owned(),
        );
    }
}

pub fn excepted_lithium(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    if has_lithium_option(details) && details.options.contains(&ServiceOption::HAZARDOUS) {
        cx.report(rule, "excepted lithium batteries take the option LB without HZ; remove one of them".to_owned());
    }
}

pub fn lithium_shipping_name(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let is_named =
        || details.delivery_instructions.as_ref().is_some_and(|text| text.to_lowercase().contains("lithium"));
    if has_lithium_option(details) && details.hazardous == Some(true) && !is_named() {
        let advice = "give the proper shipping name and the packing instruction in DELIVERYINST, as in \"Lithium ion batteries, Section II of PI 966\"";
        cx.report(rule, format!("TNT requires lithium batteries to be named on the paperwork; {advice}"));
    }
}

/// TNT's own wording for lithium batteries is too long for DELIVERYINST, so this suggests a shorter wording.
pub fn advise_on_shipping_name(details: &Details, finding: &mut Finding) {
    const FILLER: &str = " in compliance with ";
    let text = details.delivery_instructions.as_deref().unwrap_or_default();
    let Some(start) = text.to_ascii_lowercase().find(FILLER) else { return };
    let shorter = format!("{} complying with {}", &text[..start], &text[start + FILLER.len()..]);
    let limit: Option<usize> = finding.limit.as_deref().and_then(|limit| limit.parse().ok());
    if let Some(limit) = limit.filter(|&limit| shorter.chars().count() <= limit) {
        finding.message = format!("DELIVERYINST has more than {limit} characters; write {}", quote(&shorter));
        finding.suggestion = Some(shorter);
    }
}

pub fn dangerous_goods_from_version(request: &Request, cx: &mut Context<'_>, rule: &Rule, first: Decimal) {
    let origin = &request.batch.sender.origin().country;
    let mut new = request.batch.consignments.iter().filter_map(|consignment| consignment.details());
    if let Some(version) = request.login.version.filter(|version| *version < first)
        && new.any(|details| details.has_dangerous_goods() && details.destination().country != *origin)
    {
        let message = format!(
            "international dangerous goods need interface version {first}, but this request has {version}; use {first}"
        );
        cx.report(rule, message).limit(first).suggest(Some(first)).actual(version);
    }
}

/// `names` is a list with commas between its entries. A name counts only at the end of a description's part, so that a
/// "lithium battery charger" passes.
pub fn dangerous_goods_named(details: &Details, cx: &mut Context<'_>, rule: &Rule, names: &str) {
    let Some(description) = given(&details.description).filter(|_| !details.is_marked_dangerous()) else { return };
    let has_number = description.as_bytes().array_windows().enumerate().any(|(start, pair)| {
        let digits = || description[start + 2..].trim_start().bytes().take_while(u8::is_ascii_digit).count();
        pair == b"UN" && digits() == 4 && !description[..start].ends_with(char::is_alphanumeric)
    });
    let has_name = |part: &str| {
        let part = part.trim_end_matches(|sign: char| !sign.is_ascii_alphanumeric()).as_bytes();
        names.as_bytes().split(|&byte| byte == b',').any(|name| part.ends_with(name))
    };
    if has_number || description.to_ascii_lowercase().split([',', ';', '(', ')']).any(has_name) {
        let message = format!(
            "DESCRIPTION {} names dangerous goods; set HAZARDOUS to Y, with the UN number and the option that TNT approved",
            quote(description)
        );
        cx.report(rule, message).actual(description);
    }
}

/// `lithium` and `dry_ice` list the UN numbers that the options LB and DI are for.
pub fn dangerous_goods_contradicted(
    details: &Details,
    cx: &mut Context<'_>,
    rule: &Rule,
    lithium: &str,
    dry_ice: &str,
) {
    let Some(number) = given(&details.un_number).filter(|own| own.len() == 4) else { return };
    let options = Vec::from_iter(details.options.iter().filter(|option| option.is_dangerous_goods()));
    let is_outside = |option: ServiceOption, numbers: &str| options == [&option] && !numbers.contains(number);
    let message = if number == "0000" {
        "0000 is no UN number; give the one in the goods' safety data sheet".to_owned()
    } else if is_outside(ServiceOption::LITHIUM_BATTERIES, lithium) {
        format!("the option LB is for UN {lithium}, and not for {number}; correct one of them")
    } else if is_outside(ServiceOption::DRY_ICE, dry_ice) {
        format!("the option DI is for UN {dry_ice}, and not for {number}; correct one of them")
    } else if details.kind == ConsignmentKind::Documents {
        "documents have no UN number; set CONTYPE to N, or remove it".to_owned()
    } else {
        return;
    };
    cx.report(rule, message).actual(number);
}
