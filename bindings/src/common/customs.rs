//! Customs areas. The territories follow the European Commission's table of the EU's customs and VAT territory.

use super::Country;
use super::countries::{facts, without_separators};

const EU: &str = "the EU";
const NORTHERN_IRELAND: &str = "Northern Ireland";

/// A place that is addressed under a country, but is behind a customs or VAT border: the country, the starts of its
/// postcodes, and its area. The first match counts.
const TERRITORIES: [(&str, &[&str], &str); 29] = [
    ("DE", &["27498"], "Heligoland"),
    ("DE", &["78266"], "CH"),
    ("DK", &["38"], "FO"),
    ("DK", &["39"], "GL"),
    ("ES", &["35", "38"], "the Canary Islands"),
    ("ES", &["51"], "Ceuta"),
    ("ES", &["52"], "Melilla"),
    ("FI", &["22"], "AX"),
    ("FR", &["971"], "GP"),
    ("FR", &["972"], "MQ"),
    ("FR", &["973"], "GF"),
    ("FR", &["974"], "RE"),
    ("FR", &["975"], "PM"),
    ("FR", &["976"], "YT"),
    ("FR", &["980"], EU),
    ("FR", &["986"], "WF"),
    ("FR", &["987"], "PF"),
    ("FR", &["988"], "NC"),
    ("FR", &["97", "98"], "overseas France"),
    ("GB", &["BT"], NORTHERN_IRELAND),
    ("GB", &["GX11"], "GI"),
    ("GB", &["GY"], "GG"),
    ("GB", &["JE"], "JE"),
    ("GR", &["63086", "63087"], "Mount Athos"),
    ("IT", &["00120"], "VA"),
    ("IT", &["22061"], "Campione"),
    ("IT", &["23041"], "Livigno"),
    ("IT", &["4789"], "SM"),
    ("NO", &["917"], "SJ"),
];

/// Countries that are inside another area.
const UNIONS: [(&str, &str); 4] = [("IM", "GB"), ("LI", "CH"), ("MC", EU), ("PR", "US")];

/// A border at which goods go through customs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Border {
    /// The area that the goods leave: a country's code, or a name such as `the EU`.
    pub from: &'static str,
    /// The area that the goods enter.
    pub to: &'static str,
}

/// The customs border that goods cross between two places, each given as a country and a postcode. It is `None` if
/// there is none, or if a country is unknown.
///
/// ```
/// use tnt_bindings::common::customs_border;
///
/// let rotterdam = (&"NL".into(), Some("3011 AB"));
/// assert!(customs_border(rotterdam, (&"ES".into(), Some("35001"))).is_some()); // the Canary Islands
/// assert!(customs_border(rotterdam, (&"GB".into(), Some("BT7 1SH"))).is_none()); // Northern Ireland
/// ```
pub fn customs_border(origin: (&Country, Option<&str>), destination: (&Country, Option<&str>)) -> Option<Border> {
    match (area(origin)?, area(destination)?) {
        // Northern Ireland is in the UK's customs territory, and also in the EU's market for goods.
        (NORTHERN_IRELAND, EU | "GB") | (EU | "GB", NORTHERN_IRELAND) => None,
        (from, to) => (from != to).then_some(Border { from, to }),
    }
}

pub(crate) fn enters_northern_ireland(origin: (&Country, Option<&str>), destination: (&Country, Option<&str>)) -> bool {
    *destination.0 == "GB" && (area(origin), area(destination)) == (Some("GB"), Some(NORTHERN_IRELAND))
}

fn area((country, postcode): (&Country, Option<&str>)) -> Option<&'static str> {
    let facts = facts(country.as_str())?;
    let postcode = || without_separators(facts.without_prefix(postcode.unwrap_or_default().trim()));
    // The Faroes have postcodes of three digits.
    if facts.code == "DK" && postcode().count() == 3 {
        return Some("FO");
    }
    let starts_with =
        |start: &&str| postcode().take(start.len()).map(|sign| sign.to_ascii_uppercase()).eq(start.chars());
    let territory = TERRITORIES.iter().find(|(code, starts, _)| *code == facts.code && starts.iter().any(starts_with));
    let union = || UNIONS.iter().find(|(code, _)| *code == facts.code).map(|(_, area)| *area);
    Some(territory.map(|(.., area)| *area).or_else(union).unwrap_or(if facts.is_in_eu { EU } else { facts.code }))
}
