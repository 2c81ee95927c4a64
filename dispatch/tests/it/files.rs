//! Orders files, as people save them.

use tnt_bindings::prelude::*;
use tnt_dispatch::Order;
use tnt_dispatch::files::{Config, read_orders};

use crate::Shop;

const SETTINGS: &str = "[sender]\ncompany = 'Example BV'\nstreet = 'Voorbeeldkade 12'\ncity = 'Rotterdam'\n\
    country = 'NL'\nphone = '010 5550123'\naccount = '200300400'\n[defaults]\nservice = '15N'\n";
const CLEAN: &str = "order,company,street,city,postcode,country,phone,parcel_weight_kg,length_cm,width_cm,height_cm\n\
    7,Kunde,Probeweg 5,Dresden,01067,DE,+49 351 5550142,4.25,40,30,20\n";

fn read(text: &str) -> Result<Vec<Order>, String> {
    let sheet = read_orders(text, &Config::from_toml(SETTINGS).unwrap());
    sheet.map(|sheet| sheet.orders).map_err(|error| error.to_string())
}

/// The file's own error, or else those of its orders.
fn errors(text: &str) -> String {
    let of_orders = |orders: Vec<Order>| {
        let faults = Shop::new().dispatch(&orders).faults.into_iter().filter(|fault| fault.is_error);
        Vec::from_iter(faults.map(|fault| fault.to_string())).join("\n")
    };
    read(text).map_or_else(|error| error, of_orders)
}

fn to_basel(headings: &str, cells: &str) -> String {
    let (head, row) = CLEAN.trim().split_once('\n').unwrap();
    format!("{head},{headings}\n{},{cells}\n", row.replace("Dresden,01067,DE", "Basel,4051,CH"))
}

#[test]
fn a_national_telephone_number_needs_no_area_code() {
    let shop = Shop::new();
    let _ =
        shop.succeed(&read(&CLEAN.replace("Dresden,01067,DE,+49 351 5550142", "Aarhus,8000,DK,2012 3456")).unwrap());
    let contact = shop.sandbox.consignments().remove(0).details.receiver.contact;
    assert_eq!(contact.dial_code.unwrap() + &contact.telephone, "20123456");
}

#[test]
fn ordinary_ways_to_save_give_the_same_order() {
    let clean = read(CLEAN).unwrap().remove(0);
    assert_eq!((clean.parcels[0].weight.in_kg(), clean.parcels[0].size[0].in_m()), (dec!(4.25), dec!(0.4)));
    for text in [
        CLEAN.replace(',', ";").replace("4.25", "4,25"),
        CLEAN.replace(',', "\t").replace('\n', "\r\n"),
        format!("\u{feff}{CLEAN}\n,,,\n"),
        format!("Orders of today\n\n{CLEAN}"),
        CLEAN.replace("01067", "'01067").replace("parcel_weight_kg", "Parcel Weight-KG"),
        CLEAN.replace("4.25", "4.25E+00").replace(",40,", ",4E+01,"),
        CLEAN.replace("_kg", "_g").replace("4.25", "4250").replace("length_cm", "length_mm").replace(",40,", ",400,"),
    ] {
        let [order] = &read(&text).unwrap()[..] else { panic!("{text}") };
        assert_eq!(
            (&order.id, &order.customer, &order.parcels),
            (&clean.id, &clean.customer, &clean.parcels),
            "{text}"
        );
    }
}

#[test]
fn a_doubt_is_an_error_that_names_its_place() {
    for (text, parts) in [
        (CLEAN.replace("parcel_weight_kg", "parcel_weight"), &["parcel_weight"][..]),
        (CLEAN.replace("postcode", "postcod"), &["postcod", "postcode"]),
        (CLEAN.replace("4.25", "heavy"), &["line 2", "parcel_weight_kg"]),
        (CLEAN.replace("_kg", "_g").replace("4.25", "\"4,250\""), &["line 2", "parcel_weight_g"]),
        (format!("{CLEAN}7,,,Leipzig,,,,,,,\n"), &["line 3", "city"]),
        (CLEAN.replace("postcode", "House number"), &["House number", "street2"]),
        (CLEAN.replace("postcode", "UN No"), &["un_number"]),
        (CLEAN.replace("postcode", "ADR"), &["un_number"]),
        (CLEAN.replace("postcode", "Currency code"), &["currency"]),
        (CLEAN.replace("postcode", "Number of parcels"), &["parcels"]),
        (CLEAN.replace("postcode", "Weight unit"), &["a unit"]),
        (CLEAN.replace("4.25,40,30,20", "0.3,200,120,100"), &["line 2", "implausible-density"]),
        (
            to_basel("kind,item,quantity,unit_value,unit_weight_g,origin,currency", "documents,Watch,2,900,90,CH,EUR"),
            &["kind to goods"],
        ),
        (to_basel("item,unit_value", "Watch,900"), &["line 2", "quantity", "customs border"]),
        (CLEAN.replace("+49 351 5550142", "4.93516E+11"), &["phone", "shortened"]),
        (format!("{CLEAN},,,,,,,2,,,\n"), &["order 7", "line 3", "every row"]),
        (CLEAN.replace("postcode", "item") + CLEAN.lines().nth(1).unwrap(), &["line 3", "repeats line 2"]),
        (CLEAN.replace("01067", "1067"), &["line 2", "postcode"]),
        (CLEAN.replace("Dresden", ""), &["column city: city is empty"]),
        (CLEAN.replace("Probeweg 5", "CITY ???"), &["street is \"CITY ???\""]),
    ] {
        let errors = errors(&text);
        assert!(parts.iter().all(|part| errors.contains(part)), "{parts:?} are not in {errors:?}");
    }
}

#[test]
fn a_mistyped_setting_is_an_error() {
    let error = Config::from_toml(&format!("{SETTINGS}[collection]\nreguler = true\n")).err().unwrap();
    assert!(error.to_string().contains("reguler"), "{error}");
}
