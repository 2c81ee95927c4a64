//! Addresses, accounts and reference data.

use crate::common::rules::{HasPostcode, check_format, given, known_country};
use crate::common::{TaxNumberKind, countries};
use crate::runtime::finding::{Finding, quote};
use crate::runtime::validate::{Context, Rule};
use crate::shipping::{
    Address, Batch, CollectionPremises, Consignment, Contact, Country, DeliveryPremises, Details, Payer, Receiver,
    Request, Sender,
};

impl HasPostcode for Address {
    fn country_and_postcode(&self) -> (&Country, Option<&str>) {
        (&self.country, given(&self.postcode))
    }
}

/// The four parties, which each have a VAT number beside their address.
pub trait Party {
    fn address_and_vat(&self) -> (&Address, &Option<String>);
}

macro_rules! party {
    ($($type:ty),+) => {
        $(impl Party for $type {
            fn address_and_vat(&self) -> (&Address, &Option<String>) {
                (&self.address, &self.vat)
            }
        })+
    };
}

party!(Sender, CollectionPremises, Receiver, DeliveryPremises);

pub fn vat_format(party: &impl Party, cx: &mut Context<'_>, rule: &Rule) {
    let (address, vat) = party.address_and_vat();
    let has_format = |country: &str| countries::facts(country).is_some_and(|facts| !facts.vat_masks.is_empty());
    let Some(vat) = given(vat).filter(|_| has_format(address.country.as_str())) else { return };
    // A company may be registered in another country. The number's prefix then names that country.
    let prefix = vat.get(..2).unwrap_or_default().to_ascii_uppercase();
    let prefix = if prefix == "EL" { "GR" } else { &prefix };
    let fits_prefix = countries::facts(prefix).is_some_and(|facts| facts.vat_masks.matches(&vat[2..]));
    if fits_prefix || address.country.fits_vat(vat) || TaxNumberKind::of(vat) != TaxNumberKind::Vat {
        return;
    }
    let (country, number) =
        if countries::facts(prefix).is_some() { (prefix, &vat[2..]) } else { (address.country.as_str(), vat) };
    if let Some(facts) = countries::facts(country) {
        check_format(vat, number, facts.vat_masks, &format_args!("a VAT number in {country}"), cx, rule);
    }
}

pub fn email_address(text: &str, cx: &mut Context<'_>, rule: &Rule) {
    let is_domain = |domain: &str| {
        domain.contains('.') && !domain.contains('@') && domain.split('.').all(|label| !label.is_empty())
    };
    if text.contains(char::is_whitespace)
        || !text.split_once('@').is_some_and(|(user, domain)| !user.is_empty() && is_domain(domain))
    {
        cx.report(rule, format!("{} is not an e-mail address; give one, such as name@example.com", quote(text)))
            .actual(text);
    }
}

pub fn receiver_pays(details: &Details) -> bool {
    details.payer == Payer::Receiver
}

/// Only new consignments count. The payer of an existing consignment was checked when it was created.
pub fn receiver_pays_all(batch: &Batch) -> bool {
    batch.consignments.iter().filter_map(Consignment::details).all(receiver_pays)
}

pub fn sender_pays_any(batch: &Batch) -> bool {
    !receiver_pays_all(batch)
}

pub fn sender_account(batch: &Batch, cx: &mut Context<'_>, rule: &Rule) {
    if given(&batch.sender.account).is_none() {
        cx.report(rule, "the sender's ACCOUNT is empty; give your TNT account number".to_owned());
    }
}

pub fn account_length(account: &str, cx: &mut Context<'_>, rule: &Rule, usual: usize, within_uk: usize) {
    let digits = account.len();
    if (1..usual).contains(&digits) && account.bytes().all(|byte| byte.is_ascii_digit()) {
        let message = format!(
            "ACCOUNT {account} has {digits} digits, but TNT's account numbers have {usual}, or {within_uk} within the UK; keep any leading zeros"
        );
        cx.report(rule, message).limit(usual).actual(account);
    }
}

pub fn receiver_account_digits(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    if let Some(account) = details
        .receiver
        .account
        .as_ref()
        .filter(|account| !account.trim().is_empty() && !account.bytes().all(|byte| byte.is_ascii_digit()))
    {
        cx.report(rule, format!("ACCOUNT {} is not numeric; give digits only", quote(account))).actual(account);
    }
}

pub fn known_account_country(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    if let Some(country) =
        details.receiver.account_country.as_ref().filter(|country| !country.as_str().trim().is_empty())
    {
        known_country(country, cx, rule);
    }
}

pub fn receiver_account_unused(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    if let Some(account) = given(&details.receiver.account).filter(|_| !receiver_pays(details)) {
        let advice = "set PAYMENTIND to R if the receiver should pay, or remove the account";
        cx.report(rule, format!("the receiver's ACCOUNT is given, but the sender pays; {advice}")).actual(account);
    }
}

pub fn dial_code_of_zeros(contact: &Contact, cx: &mut Context<'_>, rule: &Rule) {
    if contact.has_filler_dial_code() {
        let message = "CONTACTDIALCODE is only zeros, which the driver would dial; replace them with the number's country or area code";
        cx.report(rule, message.to_owned());
    }
}

pub fn telephone_notation(number: &str, cx: &mut Context<'_>, rule: &Rule) {
    if is_spreadsheet_number(number) {
        let message = format!(
            "{} {} is in a spreadsheet's notation for numbers, which loses digits; format the column as text",
            cx.name(),
            quote(number)
        );
        cx.report(rule, message).actual(number);
    }
}

/// As in `5.55E+06`, `5,55E6` and `5550123.0`.
#[inline]
pub(super) fn is_spreadsheet_number(text: &str) -> bool {
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return false;
    }
    let is_float = text.replace(',', ".").trim().parse::<f64>().is_ok();
    is_float && (text.contains(['E', 'e']) || text.trim().ends_with(".0") || text.trim().ends_with(",0"))
}

/// A return is collected at the customer's, so it does not break this rule.
pub fn delivered_where_collected(details: &Details, cx: &mut Context<'_>, rule: &Rule) {
    let Some(request) = cx.root::<Request>() else { return };
    let (origin, destination) = (request.batch.sender.origin(), details.destination());
    let plain = |text: &str| {
        text.chars().filter(|sign| sign.is_alphanumeric()).flat_map(char::to_uppercase).collect::<String>()
    };
    let outline = |address: &Address| {
        let place = given(&address.postcode).unwrap_or(&address.city);
        [
            &address.street1,
            given(&address.street2).unwrap_or_default(),
            given(&address.street3).unwrap_or_default(),
            place,
        ]
        .map(plain)
    };
    if origin.country == destination.country && outline(origin) == outline(destination) {
        let (party, advice) = match details.delivery {
            Some(_) => ("DELIVERY", "give the receiver's premises there, or remove it"),
            None => ("RECEIVER", "for a return, give the customer's address as the COLLECTIONADDRESS"),
        };
        let message =
            format!("{party} is the address where the parcels are collected, so they would come back; {advice}");
        cx.report_at(rule, cx.trail.path().join(party), message);
    }
}

/// A shortened telephone number is useless, so the advice is to split it differently between the two fields.
pub fn advise_on_telephone(contact: &Contact, finding: &mut Finding) {
    let Some(limit) = finding.limit.clone() else { return };
    let advice = match contact.split_telephone() {
        None => "it cannot be split as it is, so leave out any extension, second number, repeated dial code, or 0 after a country code".to_owned(),
        Some((dial_code, rest)) if given(&contact.dial_code) == Some(dial_code.as_str()) => {
            let advice = format!("write it as {}", quote(&rest));
            finding.suggestion = Some(rest);
            advice
        }
        Some((dial_code, rest)) => {
            let action = match contact.has_filler_dial_code() {
                true => "replace the zeros in CONTACTDIALCODE by its leading digits",
                false => "move leading digits to CONTACTDIALCODE",
            };
            format!("{action}: {} there, and {} here", quote(&dial_code), quote(&rest))
        }
    };
    finding.message =
        format!("CONTACTTELEPHONE {} has more than {limit} characters; {advice}", quote(&contact.telephone));
}
