//! Invented prices and depots. They vary with the request, but do not reflect real ones.

use tnt_bindings::prelude::*;

use crate::store::StoredConsignment;

pub(crate) const INVENTED: &str = "invented sandbox price";
pub(crate) const BASE: Decimal = dec!(24);
pub(crate) const UK_BASE: Decimal = dec!(7);

pub(crate) fn international(stored: &StoredConsignment, reference: &str) -> Price {
    let details = &stored.details;
    let currency = match &stored.sender.origin().country {
        country if *country == "GB" => "GBP",
        country if country.is_in_eu() => "EUR",
        _ => "USD",
    };
    Price::builder()
        .reference(reference)
        .service(&details.service)
        .service_description(format!("{} ({INVENTED})", service_name(&details.service)))
        .maybe_option(details.options.first())
        .maybe_option_description(details.options.first().map(option_name))
        .currency(currency)
        .amount(charge(details, &details.service, BASE))
        .available(true)
        .build()
}

pub(crate) fn domestic(stored: &StoredConsignment, now: DateTime) -> DomesticQuote {
    let details = &stored.details;
    let collection = stored.sender.collection.ship_date;
    let delivery = collection.tomorrow().unwrap_or(collection).at(0, 0, 0, 0);
    let alternative =
        if details.service == Service::UK_EXPRESS { Service::UK_EXPRESS_1200 } else { Service::UK_EXPRESS };
    let services = [&details.service, &alternative].map(|service| {
        let fuel =
            Surcharge::builder().category("F").description(format!("Fuel ({INVENTED})")).charge(dec!(1.50)).build();
        RatedService::builder()
            .delivery_reference("1")
            .service(service)
            .description(service_name(service))
            .division(Division::DOMESTIC)
            .charge(charge(details, service, UK_BASE))
            .guaranteed(true)
            .discount(dec!(0.00))
            .surcharges(Surcharges::builder().items([fuel]).build())
            .delivery_date(delivery)
            .accepted(*service == details.service)
            .build()
    });
    let services = RatedServices::builder().services(services).build();
    DomesticQuote::builder()
        .generated_by_name("tnt-sandbox")
        .request_date_time(now.date().at(now.hour(), now.minute(), now.second(), 0))
        .quote_reference(stored.number.as_str())
        .available_collection_date(collection.at(0, 0, 0, 0))
        .maybe_rating_depot(depot(stored.sender.origin()).code)
        .account_name(&stored.sender.address.company)
        .division(Division::UK_DOMESTIC)
        .quote_comment(INVENTED)
        .deliveries([AvailableDelivery::builder().date(delivery).reference("1").rated_services(services).build()])
        .build()
}

/// Charges for the stated totals or the sum of the packages, whichever is greater.
fn charge(details: &Details, service: &Service, base: Decimal) -> Decimal {
    let packed = Totals::of(&details.packages).ok();
    let weight = packed.map_or(details.total_weight, |packed| packed.weight.max(details.total_weight));
    let volume = packed.map_or(details.total_volume, |packed| packed.volume.max(details.total_volume));
    let implies_insurance = details.insurance_value.is_some() && !details.options.contains(&ServiceOption::INSURANCE);
    tariff(service, details.options.len() + usize::from(implies_insurance), weight, volume, base)
}

/// The price without VAT.
pub(crate) fn tariff(service: &Service, options: usize, weight: Decimal, volume: Decimal, base: Decimal) -> Decimal {
    // With the limits waived, a measure could be large enough to overflow.
    const HEAVIEST: Decimal = dec!(1000000000);
    let billable = weight.max(volume.saturating_mul(dec!(200))).clamp(Decimal::ZERO, HEAVIEST).ceil();
    let name = service_name(service);
    let base = if name.contains("Economy") { base * dec!(0.75) } else { base };
    let extras = options * 3 + usize::from(name.contains(':')) * 9;
    (base + billable * base / dec!(10) + Decimal::from(extras)).round_dp(2).trunc_with_scale(2)
}

pub(crate) fn service_name(service: &Service) -> &'static str {
    match service.as_str() {
        "15N" | "15D" | "1" => "Express",
        "09N" | "09D" => "9:00 Express",
        "10N" | "10D" => "10:00 Express",
        "12N" | "12D" | "AM" => "12:00 Express",
        "48N" => "Economy",
        "412" => "12:00 Economy",
        _ => "Other service",
    }
}

pub(crate) fn option_name(option: &ServiceOption) -> &'static str {
    match option.as_str() {
        "PR" => "Priority",
        "IN" => "Insurance",
        "EL" => "Enhanced liability",
        "SA" => "Saturday",
        _ if option.is_dangerous_goods() => "Dangerous goods",
        _ => "Other option",
    }
}

pub(crate) fn depot(address: &Address) -> Depot {
    let number = address.city.bytes().fold(0u32, |hash, byte| (hash * 31 + u32::from(byte)) % 89_989) + 10_000;
    Depot::builder().code(number.to_string()).name(address.city.to_uppercase()).build()
}
