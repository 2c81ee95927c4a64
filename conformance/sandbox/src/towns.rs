//! The town lookup. It knows a few towns, with approximate postcode ranges.

use tnt_bindings::Element;
use tnt_bindings::pricing::{Town, TownRequest, TownResponse};

use crate::pricing::failure;
use crate::query::{Query, Refusal};

/// Each town's country, name, first postcode and last postcode.
const TOWNS: [(&str, &str, &str, &str); 14] = [
    ("CH", "BASEL", "4000", "4059"),
    ("CH", "BERN", "3000", "3030"),
    ("DE", "BERLIN", "10115", "14199"),
    ("DE", "HAMBURG", "20095", "21149"),
    ("DE", "HAMBURG", "22041", "22769"),
    ("DE", "HAMM", "59063", "59077"),
    ("FR", "LYON", "69001", "69009"),
    ("FR", "PARIS", "75001", "75020"),
    ("GB", "BRISTOL", "BS1", "BS9"),
    ("GB", "LEEDS", "LS1", "LS9"),
    ("IT", "MILANO", "20121", "20162"),
    ("NL", "AMSTERDAM", "1011", "1109"),
    ("NL", "DELFT", "2611", "2629"),
    ("NL", "ROTTERDAM", "3011", "3089"),
];

pub(crate) fn answer(query: &Query<'_>) -> Result<String, Refusal> {
    let (request, findings) = query.read_and_validate::<TownRequest>();
    let is_refused = query.must_fail() || query.forced_rule().is_some() || !findings.is_empty();
    let Some(TownRequest { search, .. }) = request.filter(|_| !is_refused) else { return failure(query, &findings) };
    let [town, postcode] = [search.town, search.postcode].map(|text| text.unwrap_or_default().to_uppercase());
    let matches = TOWNS.iter().filter(|(country, name, from, to)| {
        let area: String = postcode.chars().take(from.len()).collect();
        search.country == *country
            && name.starts_with(&town)
            && (area.is_empty() || (*from..=*to).contains(&area.as_str()))
    });
    let towns = matches.zip(1..).map(|(&(_, name, from, to), item)| {
        Town::builder().item(item).name(name).postcode_from(from).postcode_to(to).build()
    });
    Ok(TownResponse::builder().towns(towns.collect::<Vec<_>>()).build().to_xml()?)
}
