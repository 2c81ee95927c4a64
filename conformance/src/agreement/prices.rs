//! Checks the price request for the ordered service.

use anyhow::{Context, Result, ensure};
use tnt_bindings::prelude::*;
use tnt_bindings::pricing::{self, Conversion, Scope};

use super::Case;
use crate::exchange::NOW;

pub(super) fn check(case: &Case<'_>) -> Result<()> {
    let details = case.details;
    let converted = Conversion::default().policy(Policy::at(NOW).as_tnt()).check(
        case.sender,
        case.consignment,
        Scope::OrderedService,
    );
    if case.is_dangerous() {
        ensure!(converted.is_err(), "dangerous goods were priced");
        return Ok(());
    }
    let (check, warnings) = converted?;
    let (product, totals) = check.product.as_ref().zip(check.totals.as_ref()).context("it has no product or totals")?;
    let is_as_ordered = (product.service.as_ref(), product.kind, check.payer)
        == (Some(&details.service), details.kind, Some(details.payer));
    ensure!(is_as_ordered, "{product:?} {:?}", check.payer);
    let is_as_large = totals.pieces == case.parcels() && totals.weight >= details.total_weight;
    ensure!(is_as_large && totals.volume >= Some(details.total_volume), "{totals:?}");
    for (own, sent) in [(case.origin(), &check.sender), (case.destination(), &check.delivery)] {
        ensure!(
            (&own.country, Some(&own.city), &own.postcode) == (&sent.country, sent.town.as_ref(), &sent.postcode),
            "{sent:?}"
        );
    }
    let mut options = details.options.clone();
    match (&check.insurance, details.insurance_value) {
        (Some(insurance), value) => {
            ensure!(
                (Some(insurance.value), Some(insurance.goods_value)) == (value, details.goods_value),
                "{insurance:?}"
            );
            ensure!(
                Some(&check.currency) == details.insurance_currency.as_ref(),
                "it is insured in {}",
                check.currency
            );
            options.push(ServiceOption::INSURANCE);
        }
        (None, Some(_)) => {
            ensure!(details.kind == ConsignmentKind::Documents && !warnings.is_empty(), "its insurance is lost")
        }
        (None, None) => {}
    }
    let request = pricing::Request::new([check]).validate(&Policy::at(NOW).as_tnt())?;
    let answer = request.answers(&*case.client.prices(&case.credentials, &request)?).remove(0);
    let quote = answer.quote_for(&request.checks[0]).context("no quote is the ordered one")?;
    ensure!(quote.options == options, "it was priced with {:?}", quote.options);
    Ok(())
}
