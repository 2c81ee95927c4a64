//! Reference data: countries, currencies, postcodes and VAT numbers.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::{Country, Currency};

pub(crate) struct Facts {
    pub code: &'static str,
    name: &'static str,
    pub is_in_eu: bool,
    pub postcodes: Postcodes,
    pub postcode_masks: Masks,
    pub vat_masks: Masks,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Postcodes {
    Required,
    Optional,
    Unused,
}

/// Formats separated by commas, in which `9` is a digit, `A` a letter and `X` either.
#[derive(Clone, Copy)]
pub(crate) struct Masks(pub &'static str);

/// Indexed by the [`table_index`] of the country's code.
static FACTS: LazyLock<Vec<Option<Facts>>> = LazyLock::new(|| {
    let mut table: Vec<_> = (0..26 * 26).map(|_| None).collect();
    let rows = include_str!("countries.tsv").lines().filter(|line| !line.starts_with('#'));
    for (index, facts) in rows.filter_map(parse_row) {
        table[index] = Some(facts);
    }
    table
});

/// Common names of countries, in addition to their codes and the names in the table.
const EVERYDAY_NAMES: [(&str, &[&str]); 30] = [
    ("AE", &["UAE"]),
    ("AT", &["Österreich"]),
    ("BA", &["Bosnia", "Bosnia & Herzegovina"]),
    ("BE", &["België", "Belgique", "Belgien"]),
    ("BN", &["Brunei"]),
    ("CH", &["Schweiz", "Suisse", "Svizzera"]),
    ("CI", &["Ivory Coast"]),
    ("CV", &["Cabo Verde"]),
    ("CZ", &["Czech Republic"]),
    ("DE", &["Deutschland"]),
    ("DK", &["Danmark"]),
    ("ES", &["España", "IC"]),
    ("FI", &["Suomi"]),
    ("GB", &["UK", "XI", "Great Britain", "England", "Scotland", "Wales", "Northern Ireland"]),
    ("GR", &["EL"]),
    ("IT", &["Italia"]),
    ("KR", &["Republic of Korea"]),
    ("MK", &["Macedonia"]),
    ("MM", &["Burma"]),
    ("MO", &["Macau"]),
    ("NL", &["Holland", "The Netherlands", "Nederland"]),
    ("NO", &["Norge"]),
    ("PL", &["Polska"]),
    ("PS", &["Palestine"]),
    ("RU", &["Russia"]),
    ("SE", &["Sverige"]),
    ("SZ", &["Swaziland"]),
    ("TL", &["East Timor"]),
    ("TR", &["Turkiye", "Türkiye"]),
    ("US", &["America"]),
];

/// Maps every known name and code of a country to its two-letter code. The keys come from [`normalize_name`].
static CODE_BY_NAME: LazyLock<HashMap<String, &str>> = LazyLock::new(|| {
    let official =
        iso_country::data::all().into_iter().flat_map(|iso| [iso.alpha3, iso.name].map(|name| (name, iso.alpha2)));
    let listed = FACTS.iter().flatten().flat_map(|facts| [facts.code, facts.name].map(|name| (name, facts.code)));
    let everyday = EVERYDAY_NAMES.iter().flat_map(|(code, names)| names.iter().map(|name| (*name, *code)));
    official.chain(listed).chain(everyday).map(|(name, code)| (normalize_name(name), code)).collect()
});

/// The name in upper case, without spaces and punctuation.
fn normalize_name(name: &str) -> String {
    name.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_uppercase).collect()
}

fn table_index(code: &str) -> Option<usize> {
    match code.as_bytes() {
        &[first @ b'A'..=b'Z', second @ b'A'..=b'Z'] => {
            Some(usize::from(first - b'A') * 26 + usize::from(second - b'A'))
        }
        _ => None,
    }
}

fn parse_row(line: &'static str) -> Option<(usize, Facts)> {
    let [code, name, eu, postcodes, postcode_masks, vat_masks] =
        line.split('\t').collect::<Vec<_>>().try_into().ok()?;
    let postcodes = match postcodes {
        "required" => Postcodes::Required,
        "optional" => Postcodes::Optional,
        _ => Postcodes::Unused,
    };
    Some((
        table_index(code)?,
        Facts {
            code,
            name,
            is_in_eu: eu == "eu",
            postcodes,
            postcode_masks: Masks(postcode_masks),
            vat_masks: Masks(vat_masks),
        },
    ))
}

pub(crate) fn facts(code: &str) -> Option<&'static Facts> {
    FACTS[table_index(code)?].as_ref()
}

impl Country {
    /// Whether the code is in the current ISO 3166-1, or is `XK` or `AN`, which TNT also accepts.
    pub fn is_known(&self) -> bool {
        facts(self.as_str()).is_some()
    }

    /// Whether the country is one of the 27 current EU members.
    pub fn is_in_eu(&self) -> bool {
        facts(self.as_str()).is_some_and(|facts| facts.is_in_eu)
    }

    /// The country's English name, in capitals as on an address.
    pub fn name(&self) -> Option<&'static str> {
        facts(self.as_str()).map(|facts| facts.name)
    }

    /// The country's currency, if it has exactly one. Currencies that are only units of account do not count.
    pub fn currency(&self) -> Option<Currency> {
        let mut used = iso_currency::Currency::from_country(self.as_str().parse().ok()?);
        used.retain(|currency| !currency.is_fund() && currency.is_superseded().is_none());
        match used[..] {
            [only] => Some(only.code().into()),
            _ => None,
        }
    }

    /// Whether a VAT number matches this country's format without removing a prefix.
    pub(crate) fn fits_vat(&self, number: &str) -> bool {
        facts(self.as_str()).is_some_and(|facts| facts.vat_masks.matches(number))
    }

    /// The code that was probably meant, for a country that is not known.
    pub(crate) fn suggestion(&self) -> Option<&'static str> {
        let code_of = |name: &str| CODE_BY_NAME.get(&normalize_name(name)).copied();
        // As in "United Kingdom (UK)" and "Netherlands (the)".
        let with_remark = || {
            let (name, remark) = self.as_str().split_once('(')?;
            code_of(name).filter(|&code| normalize_name(remark) == "THE" || code_of(remark) == Some(code))
        };
        // "N/A" is not Namibia, and "S.A." need not be Saudi Arabia.
        const ABBREVIATIONS: [&str; 4] = ["UAE", "UK", "US", "USA"];
        let name = normalize_name(self.as_str());
        let only_resembles_code =
            name.len() <= 3 && name != self.as_str().trim().to_uppercase() && !ABBREVIATIONS.contains(&&*name);
        code_of(self.as_str()).or_else(with_remark).filter(|_| !only_resembles_code)
    }

    /// Replaces a country's name by its code, unless the name is ambiguous, or says more than the code.
    pub(crate) fn fix_name(&mut self) {
        const ONLY_SUGGESTED: [&str; 6] = ["AMERICA", "CONGO", "CONGOTHE", "IC", "MACEDONIA", "XI"];
        if let Some(code) = self.suggestion().filter(|_| !ONLY_SUGGESTED.contains(&&*normalize_name(self.as_str()))) {
            *self = code.into();
        }
    }
}

impl Currency {
    /// Whether the code is in ISO 4217.
    pub fn is_known(&self) -> bool {
        iso_currency::Currency::from_code(self.as_str()).is_some()
    }

    pub(crate) fn decimal_places(&self) -> Option<u16> {
        iso_currency::Currency::from_code(self.as_str())?.exponent()
    }

    /// The code that was probably meant, for a currency that is not known.
    pub(crate) fn suggestion(&self) -> Option<Self> {
        let code = match self.as_str().to_uppercase().as_str() {
            "€" | "EURO" | "EUROS" => Self::new("EUR"),
            "£" | "UKP" | "STG" => Self::new("GBP"),
            "US$" => Self::new("USD"),
            other => Self::new(other),
        };
        code.is_known().then_some(code)
    }
}

impl Facts {
    /// Removes the country's own code from the front of a postcode such as `LT-01100`.
    pub(crate) fn without_prefix<'a>(&self, postcode: &'a str) -> &'a str {
        match postcode.split_at_checked(2) {
            Some((prefix, rest)) if prefix.eq_ignore_ascii_case(self.code) && self.postcode_masks.matches(rest) => rest,
            _ => postcode,
        }
    }
}

impl Masks {
    pub(crate) fn is_empty(self) -> bool {
        self.0 == "-"
    }

    /// Whether a postcode is sure to be wrong if it matches no mask. That holds where postcodes have only digits,
    /// except for the first half of a postcode in two parts, which carriers can route by.
    pub(crate) fn are_exact_for(self, postcode: &str) -> bool {
        let is_first_half = |mask: &'static str| {
            mask.split_once('-').is_some_and(|(half, _)| half.len() > 3 && Self(half).matches(postcode))
        };
        let has_only_digits =
            |mask: &str| mask.trim_start_matches("AA-").bytes().all(|class| !class.is_ascii_alphabetic());
        self.0.split(',').all(|mask| has_only_digits(mask) && !is_first_half(mask))
    }

    pub(crate) fn each(self) -> impl Iterator<Item = &'static str> + Clone {
        // A country prefix, as in LV-1050, is often left off.
        self.0.split([',']).flat_map(|mask| std::iter::once(mask).chain(mask.strip_prefix("AA-")))
    }

    pub(crate) fn matches(self, text: &str) -> bool {
        let is_kept = |byte: &u8| !is_separator(char::from(*byte));
        self.each().any(|mask| {
            let mut bytes = text.bytes().filter(is_kept);
            let fits = mask.bytes().filter(is_kept).all(|class| {
                bytes.next().is_some_and(|byte| match class {
                    b'9' => byte.is_ascii_digit(),
                    b'A' => byte.is_ascii_alphabetic(),
                    _ => byte.is_ascii_alphanumeric(),
                })
            });
            fits && bytes.next().is_none()
        })
    }
}

fn is_separator(character: char) -> bool {
    matches!(character, ' ' | '-' | '.')
}

pub(crate) fn without_separators(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|&character| !is_separator(character))
}
