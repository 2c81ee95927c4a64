//! Converts a Shipping consignment to a price check, and applies a quote to a consignment.

use jiff::civil::Date;
use rust_decimal::Decimal;

use super::{
    Account, Address, Insurance, Measurements, Options, PieceLine, PriceCheck, Product, ProductOption, Quote, Totals,
    codes,
};
use crate::common::{Currency, ServiceOption};
use crate::runtime::finding::{Finding, Findings, refusal};
use crate::runtime::source::{Draft, Validate};
use crate::runtime::validate::Policy;
use crate::shipping::{self, Consignment, Details, Sender};

/// The rules of the conversion itself. They are about no part of a message, so no table has them.
pub(crate) const CONVERSION_RULES: [&str; 2] = [INSURANCE_NOT_PRICED, PALLETS_NOT_PRICED];
const INSURANCE_NOT_PRICED: &str = "insurance-not-priced";
const PALLETS_NOT_PRICED: &str = "pallets-not-priced";

/// Which services to price.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scope {
    /// The consignment's own service, with its options and insurance. An insured value implies the option IN.
    OrderedService,
    /// Every service on the route. TNT accepts no options in this case, so the prices do not include them.
    AllServices,
}

/// Settings for converting Shipping consignments to price checks.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Conversion {
    currency: Option<Currency>,
    has_pallets: bool,
    policy: Option<Policy>,
}

impl Conversion {
    /// Asks for prices in this currency.
    pub fn currency(self, currency: impl Into<Currency>) -> Self {
        Self { currency: Some(currency.into()), ..self }
    }

    /// Prices the packages as pallets. This cannot be detected: Shipping marks pallets with a carton code, and TNT's
    /// list of those codes is not public.
    pub fn pallets(self) -> Self {
        Self { has_pallets: true, ..self }
    }

    /// Applies the waivers of this policy.
    pub fn policy(self, policy: Policy) -> Self {
        Self { policy: Some(policy), ..self }
    }

    /// Like [`PriceCheck::for_consignment`], but fails if the price would leave out the insurance or the pallets. If
    /// the policy waives that rule, the check comes with a warning instead.
    pub fn check(
        &self,
        sender: &Sender,
        consignment: &Consignment,
        scope: Scope,
    ) -> Result<(PriceCheck, Vec<Finding>), Findings> {
        let mut check = PriceCheck::for_consignment(sender, consignment, scope, self.currency.as_ref())?;
        let mut warnings = Vec::new();
        if let Some(cause) = insurance_refusal(&check) {
            check.insurance = None;
            if let Some(product) = &mut check.product {
                product.options = options(product.option_codes().filter(|code| **code != ServiceOption::INSURANCE));
            }
            let message = format!("the price leaves out the insurance, which Pricing would refuse: {}", cause.message);
            warnings.push(Finding::warning(INSURANCE_NOT_PRICED, message));
        }
        if self.has_pallets {
            check.piece_lines.iter_mut().for_each(|line| line.pallet = true);
            warnings.extend(why_no_pallets(&check).map(|cause| Finding::warning(PALLETS_NOT_PRICED, cause)));
        }
        let is_waived =
            |warning: &Finding| self.policy.as_ref().is_some_and(|policy| policy.waives(warning.rule, None, true));
        let (warnings, mut errors): (Vec<_>, Vec<_>) = warnings.into_iter().partition(is_waived);
        errors.iter_mut().for_each(Finding::make_safeguard);
        if errors.is_empty() { Ok((check, warnings)) } else { Err(Findings(errors)) }
    }
}

impl PriceCheck {
    /// The price check for a Shipping consignment, with its CONREF as the rate ID.
    ///
    /// If `currency` is `None`, it uses the first that exists of these: the currency of the insurance, of the sender's
    /// country, or of the goods.
    ///
    /// It fails for a consignment with no details, for dangerous goods, which TNT does not price, and if the insurance
    /// would need an exchange rate. [`Conversion`] has more settings.
    pub fn for_consignment(
        sender: &Sender,
        consignment: &Consignment,
        scope: Scope,
        currency: Option<&Currency>,
    ) -> Result<Self, Findings> {
        let details = consignment
            .details()
            .ok_or_else(|| refusal("no-details", "it is named by its number alone, and a price needs its DETAILS"))?;
        if details.has_dangerous_goods() {
            return Err(refusal(
                "rating-dangerous-goods",
                "TNT does not price dangerous goods here; ask TNT for the price",
            ));
        }
        let insured_in = details.insurance_value.and(details.insurance_currency.as_ref().or(details.currency.as_ref()));
        let currency = currency
            .or(insured_in)
            .cloned()
            .or_else(|| sender.address.country.currency())
            .or_else(|| details.currency.clone());
        let currency = currency
            .ok_or_else(|| refusal("no-currency", "the sender's country has no single currency; specify a currency"))?;
        let mut product = Product::builder().kind(details.kind).maybe_division(details.division.as_ref()).build();
        let mut insurance = None;
        if scope == Scope::OrderedService {
            let is_implied = details.insurance_value.is_some() && !details.options.contains(&ServiceOption::INSURANCE);
            let implied = is_implied.then_some(ServiceOption::INSURANCE);
            product.service = Some(details.service.clone());
            product.options = options(details.options.iter().chain(&implied));
            insurance = insurance_of(details, &currency)?;
        }
        let account = sender.account.as_ref().filter(|number| !number.trim().is_empty());
        let (totals, piece_lines) = totals_and_lines(details);
        Ok(Self::builder()
            .rate_id(consignment.reference.trim())
            .sender(address(sender.origin()))
            .delivery(address(details.destination()))
            .collection_time(sender.collection.starts_at())
            .product(product)
            .maybe_account(
                account.map(|number| Account::builder().number(number).country(&sender.address.country).build()),
            )
            .maybe_insurance(insurance)
            .payer(details.payer)
            .currency(currency)
            .breakdown(true)
            .totals(totals)
            .piece_lines(piece_lines)
            .build())
    }
}

impl Quote {
    /// Sets this quote's service and options on the consignment, and returns the options that were removed.
    ///
    /// Options that describe the contents are kept, even if the quote lacks them: dangerous goods, and insurance that
    /// has an amount.
    pub fn apply_to(&self, details: &mut Details) -> Vec<ServiceOption> {
        let lost = details.set_options(&self.options);
        details.service = self.service.clone();
        if self.division.is_some() {
            details.division.clone_from(&self.division);
        }
        lost
    }
}

fn options<'a>(codes: impl Iterator<Item = &'a ServiceOption>) -> Option<Options> {
    let items: Vec<_> = codes.map(|code| ProductOption::builder().code(code).build()).collect();
    (!items.is_empty()).then(|| Options::builder().items(items).build())
}

/// Unlike Pricing, Shipping lets documents be insured for more than their value, and accepts the option IN with no
/// amount.
fn insurance_refusal(check: &PriceCheck) -> Option<Finding> {
    let findings = super::Request::new([check.clone()]).findings(&Policy::without_clock());
    findings
        .into_iter()
        .find(|finding| [Some(codes::OVER_INSURED), Some(codes::INSURANCE_MISSING)].contains(&finding.code))
}

fn why_no_pallets(check: &PriceCheck) -> Option<&'static str> {
    if check.sender.country != "GB" || check.delivery.country != "GB" {
        return Some("it is priced as parcels, since Pricing supports pallets only within the UK");
    }
    check
        .piece_lines
        .is_empty()
        .then_some("it is priced as parcels, since a pallet needs PACKAGE lines that match the totals")
}

fn address(address: &shipping::Address) -> Address {
    Address::builder().country(&address.country).town(&address.city).maybe_postcode(address.postcode.as_ref()).build()
}

fn insurance_of(details: &Details, currency: &Currency) -> Result<Option<Insurance>, Findings> {
    let Some(value) = details.insurance_value else { return Ok(None) };
    if [&details.insurance_currency, &details.currency].into_iter().flatten().any(|other| other != currency) {
        let message = format!("TNT prices insurance with the goods' value in one currency; give both in {currency}");
        return Err(refusal("insurance-currency", message));
    }
    // Documents are insured without a goods value.
    Ok(Some(Insurance::builder().value(value).goods_value(details.goods_value.unwrap_or(value)).build()))
}

/// Shipping lets the totals differ from the packages, and charges for the greater. Pricing refuses a difference, so the
/// piece lines are sent only if they match the total count and weight.
fn totals_and_lines(details: &Details) -> (Totals, Vec<PieceLine>) {
    let packed = shipping::Totals::of(&details.packages).ok().filter(|_| !details.packages.is_empty());
    let weight = packed.map_or(details.total_weight, |packed| packed.weight.max(details.total_weight));
    let volume = packed.map_or(details.total_volume, |packed| packed.volume.max(details.total_volume));
    let pieces = packed.map_or(details.items, |packed| packed.items.max(details.items));
    let totals =
        Totals::builder().weight(weight).maybe_volume((volume > Decimal::ZERO).then_some(volume)).pieces(pieces);
    let line = |package: &shipping::Package| {
        let size = Measurements::builder().length(package.length).width(package.width).height(package.height);
        PieceLine::builder().pieces(package.items).measurements(size.weight(package.weight).build()).build()
    };
    let agree = packed
        .is_some_and(|packed| packed.items == pieces && weight.saturating_sub(packed.weight) < Decimal::new(1, 3));
    (totals.build(), details.packages.iter().filter(|_| agree).map(line).collect())
}

impl Draft<'_, super::Request> {
    /// Sets the date of every collection, and keeps the time of day.
    pub fn set_ship_date(&mut self, date: Date) {
        for check in &mut self.value_mut().checks {
            check.collection_time = date.to_datetime(check.collection_time.time());
        }
    }
}
