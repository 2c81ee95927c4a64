//! The rule functions that `constraints.toml` names. That file supplies each rule's limits, code, severity and path.

use rust_decimal::Decimal;

pub use super::reading::after_reading;
use super::{Address, ConsignmentKind, Country, PriceCheck, Product, Request, ServiceOption, TownSearch};
pub use crate::common::postcode_length::*;
pub use crate::common::rules::*;
use crate::dec;
use crate::runtime::exact;
use crate::runtime::validate::{Context, Rule};

impl HasPostcode for Address {
    fn country_and_postcode(&self) -> (&Country, Option<&str>) {
        (&self.country, given(&self.postcode))
    }
}

impl Product {
    pub(super) fn option_codes(&self) -> impl Iterator<Item = &ServiceOption> {
        self.options.iter().flat_map(|options| &options.items).map(|option| &option.code)
    }
}

impl PriceCheck {
    fn is_goods(&self) -> bool {
        self.product.as_ref().is_some_and(|product| product.kind == ConsignmentKind::Goods)
    }
}

fn needs_towns(cx: &Context<'_>) -> bool {
    cx.root::<Request>().is_some_and(|request| request.version >= dec!(3.2))
}

pub fn town_or_postcode(address: &Address, cx: &mut Context<'_>, rule: &Rule) {
    if needs_towns(cx) && given(&address.town).is_none() && given(&address.postcode).is_none() {
        cx.report(rule, "town and postcode are empty, and this version needs them; give both".to_owned());
    }
}

pub fn town_beside_postcode(address: &Address, cx: &mut Context<'_>, rule: &Rule) {
    if needs_towns(cx) && given(&address.town).is_none() && given(&address.postcode).is_some() {
        cx.report(
            rule,
            "town is empty, and this version needs it; TNT's town lookup finds it by its postcode".to_owned(),
        );
    }
}

pub fn postcode_beside_town(address: &Address, cx: &mut Context<'_>, rule: &Rule) {
    if needs_towns(cx) && given(&address.town).is_some() {
        postcode_required(address, cx, rule);
    }
}

pub fn something_to_search(search: &TownSearch, cx: &mut Context<'_>, rule: &Rule) {
    if given(&search.town).is_none() && given(&search.postcode).is_none() {
        cx.report(rule, "town and postcode are both empty, so TNT may find nothing; give either".to_owned());
    }
}

pub fn service_for_options(product: &Product, cx: &mut Context<'_>, rule: &Rule) {
    let has_service = product.service.as_ref().is_some_and(|service| !service.as_str().trim().is_empty());
    if !has_service && product.option_codes().next().is_some() {
        cx.report(rule, "options belong to one service; give its id, or remove them to price every service".to_owned());
    }
}

pub fn no_dangerous_goods(product: &Product, cx: &mut Context<'_>, rule: &Rule) {
    if let Some(option) = product.option_codes().find(|option| option.is_dangerous_goods()) {
        cx.report(
            rule,
            format!("option {option} is for dangerous goods, which TNT does not price here; ask TNT for the price"),
        );
    }
}

pub fn account_advised(check: &PriceCheck, cx: &mut Context<'_>, rule: &Rule) {
    if check.account.is_none() {
        cx.report(rule, "there is no account, so TNT will give list prices; add yours to get your own".to_owned());
    }
}

pub fn insurance_for_option(check: &PriceCheck, cx: &mut Context<'_>, rule: &Rule) {
    let mut options = check.product.iter().flat_map(Product::option_codes);
    if check.insurance.is_none() && options.any(|option| *option == ServiceOption::INSURANCE) {
        cx.report(
            rule,
            "option IN is ordered, but the insurance element is missing; add it with its amounts, or remove the option"
                .to_owned(),
        );
    }
}

pub fn volume_of_goods(check: &PriceCheck, cx: &mut Context<'_>, rule: &Rule) {
    let lacks_volume = check.totals.as_ref().is_some_and(|totals| totals.volume.is_none());
    if check.is_goods() && lacks_volume && check.piece_lines.is_empty() {
        cx.report(
            rule,
            "goods are priced by volume too; give totalVolume in cubic metres, or each pieceLine".to_owned(),
        );
    }
}

pub fn positive_volume_of_goods(check: &PriceCheck, cx: &mut Context<'_>, rule: &Rule) {
    let Some(volume) = check.totals.as_ref().and_then(|totals| totals.volume) else { return };
    if volume < Decimal::ZERO || (volume.is_zero() && check.is_goods()) {
        let message =
            format!("totalVolume is {volume}, but must be above 0; add up length x width x height of each parcel");
        cx.report(rule, message).limit(0).actual(volume);
    }
}

pub fn totals_or_pieces(check: &PriceCheck, cx: &mut Context<'_>, rule: &Rule) {
    if check.totals.is_none() && check.piece_lines.is_empty() {
        cx.report(rule, "the price check has no weight; add consignmentDetails, or a pieceLine".to_owned());
    }
}

pub fn counts_agree(check: &PriceCheck, cx: &mut Context<'_>, rule: &Rule) {
    let Some(totals) = check.totals.as_ref().filter(|_| !check.piece_lines.is_empty()) else { return };
    let (stated, listed) = (totals.pieces, check.piece_lines.iter().map(|line| u64::from(line.pieces)).sum::<u64>());
    if u64::from(stated) != listed {
        let message = format!(
            "totalNumberOfPieces is {stated}, but the lines contain {listed}; write {listed}, or correct the lines"
        );
        cx.report(rule, message).limit(listed).suggest(Some(listed)).actual(stated);
    }
}

pub fn weights_agree(check: &PriceCheck, cx: &mut Context<'_>, rule: &Rule, percent: u32) {
    let Some(totals) = check.totals.as_ref().filter(|_| !check.piece_lines.is_empty()) else { return };
    let lines = check.piece_lines.iter().map(|line| exact::product([line.pieces.into(), line.measurements.weight]));
    let Some(sum) = lines.collect::<Option<Vec<_>>>().and_then(exact::sum) else { return };
    let stated = totals.weight;
    let tolerance = stated.abs().saturating_mul(Decimal::new(percent.into(), 2));
    if sum.saturating_sub(stated).abs() > tolerance {
        let message = format!(
            "totalWeight is {stated}, but the lines add up to {sum} kg, more than {percent}% apart; check that each line weighs one parcel, and if so write {sum}"
        );
        cx.report(rule, message).limit(sum).suggest(Some(sum)).actual(stated);
    }
}

pub fn is_one_piece(totals: &super::Totals) -> bool {
    totals.pieces == 1
}
