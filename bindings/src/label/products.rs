//! Maps Shipping's services to ExpressLabel's products.

use std::str::FromStr;

use crate::common::{Division, ServiceOption};
use crate::runtime::finding::quote;
use crate::runtime::value::ValueError;
use crate::shipping::{Details, Sender};

/// A product, which is ExpressLabel's equivalent of a Shipping service.
///
/// It can be parsed from its three digits and its ID, as in `200:EX`. Options may follow, as in `100:EX+SA`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ProductCode {
    /// The line of business, the group and the subgroup.
    pub digits: [u32; 3],
    /// The product's ID, such as `EX`.
    pub id: String,
    /// The first option that is part of the product.
    pub option: Option<ServiceOption>,
    /// Any further options that are part of the product.
    #[cfg_attr(feature = "serde", serde(default))]
    pub more_options: Vec<ServiceOption>,
}

const INTERNATIONAL: [u32; 3] = [2, 0, 0];
const DOMESTIC: [u32; 3] = [1, 0, 0];
const SPANISH_EXPRESS: [u32; 3] = [1, 0, 9];

impl ProductCode {
    /// A product that TNT has assigned to you.
    pub fn new(digits: [u32; 3], id: impl Into<String>) -> Self {
        Self { digits, id: id.into(), option: None, more_options: Vec::new() }
    }

    /// All the options that are part of the product.
    pub fn options(&self) -> impl Iterator<Item = &ServiceOption> {
        self.option.iter().chain(&self.more_options)
    }

    /// Whether the product is for the consignment's market. A first digit other than 1 (domestic) or 2 (international)
    /// matches both markets.
    pub(super) fn is_for(&self, sender: &Sender, details: &Details) -> bool {
        self.digits[0] == Self::line_of_business(sender, details)
            || ![INTERNATIONAL[0], DOMESTIC[0]].contains(&self.digits[0])
    }

    pub(super) fn line_of_business(sender: &Sender, details: &Details) -> u32 {
        let is_abroad = sender.origin().country != details.destination().country;
        if is_abroad || details.division == Some(Division::INTERNATIONAL) { INTERNATIONAL[0] } else { DOMESTIC[0] }
    }

    /// The product that is usual for this consignment's service and market, if one is known.
    pub fn usual(sender: &Sender, details: &Details) -> Option<Self> {
        let (origin, service) = (&sender.origin().country, details.service.as_str().trim());
        let division = details.division.as_ref();
        if Self::line_of_business(sender, details) == INTERNATIONAL[0] {
            return express_or_economy(service).map(|id| Self::new(INTERNATIONAL, id));
        }
        let hour = service.strip_suffix(['N', 'D']).unwrap_or(service);
        match (origin.as_str(), hour) {
            ("GB", _) if within_uk(service).is_some() => within_uk(service),
            ("DE", "15") if division != Some(&Division::DOMESTIC) => Some(Self::new(DOMESTIC, "EP")),
            ("DE", "08" | "09" | "10" | "12") if division != Some(&Division::DOMESTIC) => {
                Some(Self::new(DOMESTIC, format!("EP{hour}")))
            }
            ("ES", "15") => Some(Self::new(SPANISH_EXPRESS, "EX")),
            _ => express(hour).map(|id| Self::new(DOMESTIC, id)),
        }
    }
}

fn express_or_economy(service: &str) -> Option<&'static str> {
    match service {
        "48N" => Some("EC"),
        "412" => Some("EC12"),
        _ => express(service.strip_suffix(['N', 'D'])?),
    }
}

fn express(hour: &str) -> Option<&'static str> {
    [("15", "EX"), ("09", "EX09"), ("10", "EX10"), ("12", "EX12")]
        .into_iter()
        .find(|(known, _)| *known == hour)
        .map(|(_, id)| id)
}

fn within_uk(service: &str) -> Option<ProductCode> {
    let (id, option) = match service {
        "1" => ("EX", None),
        "AM" => ("EX12", None),
        "BT" => ("EX10", None),
        "BN" => ("EX09", Some(ServiceOption::new("SN"))),
        "S" => ("EX", Some(ServiceOption::SATURDAY)),
        _ => return None,
    };
    Some(ProductCode { option, ..ProductCode::new(DOMESTIC, id) })
}

impl FromStr for ProductCode {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let parsed = text.trim().split_once(':').and_then(|(digits, id)| {
            let digits: Vec<u32> = digits.chars().map(|digit| digit.to_digit(10)).collect::<Option<_>>()?;
            let id = id.to_ascii_uppercase();
            let codes: Vec<&str> = id.split(['+', ':', ',']).map(str::trim).collect();
            let mut options = codes[1..].iter().copied().map(ServiceOption::new);
            let product = Self::new(digits.try_into().ok()?, codes[0]);
            Some(Self { option: options.next(), more_options: options.collect(), ..product })
                .filter(|_| !codes.contains(&""))
        });
        parsed.ok_or_else(|| {
            ValueError(format!(
                "{} is not a product; give its three digits, its ID and any options, as in 200:EX or 100:EX+SA",
                quote(text)
            ))
        })
    }
}
