//! Generates valid requests that use the values that a conversion could lose.

use proptest::bool::weighted;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use tnt_bindings::prelude::*;
use tnt_bindings::strategy::valid_request;

use crate::exchange::{NOW, SHIP_DATE};

const COUNTRIES: [(&str, &str); 5] =
    [("NL", "3011 AB"), ("DE", "50667"), ("GB", "LS1 4AP"), ("IT", "20121"), ("FR", "69007")];
pub(super) const TAX_NUMBERS: [(&str, &str); 3] =
    [("VAT", "NL000099998B57"), ("IOSS", "IM5280001234"), ("EORI", "NL000099998")];

/// A change to a consignment, and how often it is made.
type Change = (f64, fn(&mut Details));

const CHANGES: [Change; 10] = [
    (0.3, flag_as_dangerous),
    (0.1, |details| {
        flag_as_dangerous(details);
        details.options.push(ServiceOption::LIMITED_QUANTITIES);
    }),
    (0.6, insure),
    (0.3, |details| details.options.push("PR".into())),
    (0.3, |details| details.customs_controlled = Some(true)),
    (0.3, |details| {
        (details.payer, details.receiver.account) = (Payer::Receiver, Some("900800700".into()));
        details.receiver.account_country = Some("AT".into());
    }),
    (0.3, |details| (details.items, details.total_weight) = (details.items + 2, details.total_weight + dec!(3))),
    (0.3, |details| details.packages[0].height = dec!(0.004)),
    (0.3, |details| (details.discount, details.freight_charges) = (Some(dec!(0.01)), Some(dec!(12.5)))),
    (0.3, |details| {
        let mut address = details.receiver.address.clone();
        address.company = "Other door".into();
        details.delivery =
            Some(DeliveryPremises::builder().address(address).contact(Contact::new("Gate", "1", "2")).build());
    }),
];

pub(super) fn varied() -> impl Strategy<Value = Request> {
    let changes = (weighted(0.5), CHANGES.map(|(share, _)| weighted(share)));
    (valid_request(SHIP_DATE), select(&COUNTRIES[..]), select(&TAX_NUMBERS[..]), vec(changes, 2))
        .prop_map(|(Request { login, mut batch, .. }, home, (_, tax_number), changes)| {
            batch.consignments.truncate(changes.len());
            batch.sender.vat = Some(tax_number.to_owned());
            place(&mut batch.sender.address, "S", Some(home));
            batch
                .sender
                .collection
                .premises
                .iter_mut()
                .for_each(|premises| place(&mut premises.address, "C", Some(home)));
            for (details, (stays_home, chosen)) in
                batch.consignments.iter_mut().filter_map(Consignment::details_mut).zip(changes)
            {
                place(&mut details.receiver.address, "R", stays_home.then_some(home));
                if details.receiver.address.country == home.0 {
                    details.service = if home.0 == "GB" { "S".into() } else { Service::EXPRESS };
                }
                CHANGES
                    .iter()
                    .zip(chosen)
                    .filter(|(_, is_chosen)| *is_chosen)
                    .for_each(|((_, change), _)| change(details));
            }
            let print = Print::all(Selection::by_reference(batch.consignments.iter().map(|item| &item.reference)));
            let activity = Activity::everything(&batch).and_print(print);
            Request::new(login, batch, activity)
        })
        .prop_filter("it must pass validation", |request| {
            !request.findings(&Policy::at(NOW).as_tnt()).iter().any(Finding::is_error)
        })
}

/// Adds a mark that distinguishes an address from all others, and moves it to `country` if one is given.
fn place(address: &mut Address, mark: &str, country: Option<(&str, &str)>) {
    address.company = format!("{mark}co {}", address.company);
    address.street1 = format!("{mark}st {}", address.street1.chars().take(20).collect::<String>().trim());
    if let Some((country, postcode)) = country {
        (address.country, address.postcode) = (country.into(), Some(postcode.to_owned()));
    }
}

fn flag_as_dangerous(details: &mut Details) {
    (details.hazardous, details.un_number, details.packing_group) =
        (Some(true), Some("1263".into()), Some("II".into()));
    details.delivery_instructions = Some("1263 Paint".into());
}

/// Insures a consignment without adding the option IN. Documents may be insured for more than their value.
fn insure(details: &mut Details) {
    let value = *details.goods_value.get_or_insert(dec!(160.40));
    details.insurance_value = Some(if details.kind == ConsignmentKind::Documents { dec!(400) } else { value });
    (details.currency, details.insurance_currency) = (Some("EUR".into()), Some("EUR".into()));
}
