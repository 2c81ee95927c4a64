//! What makes two orders alike: their references, their parcels and their content.

use serde::Serialize;
use serde_json::Value;
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::to_ascii;

use super::import::old_keys;
use super::order::{Booking, Condition, Order};

/// Hashes of an order. They are stored as its keys, so never change how they are made.
pub(super) struct Likeness {
    /// The account, CONREF and CUSTOMERREF.
    pub references: i64,
    /// Two orders have the same references if they share one of these. With no CUSTOMERREF, there is one for each of the
    /// receiver's company, postcode and street.
    pub reference_keys: Vec<i64>,
    /// The receiver, the parcels and the values.
    pub parcels: i64,
    pub customer_reference: String,
}

impl Likeness {
    pub(super) fn of(order: &Order) -> Option<Self> {
        let details = order.details.as_ref()?;
        let customer_reference = folded(details.customer_reference.as_deref().unwrap_or_default());
        let reference = folded(order.reference.as_deref().unwrap_or_default());
        let references = hash(&[account(&order.sender), &reference, &customer_reference]);
        let [company, postcode, street] = outline(&details.receiver.address);
        let by_receiver = [("company", &company), ("postcode", &postcode), ("street", &street)].into_iter();
        let by_receiver = by_receiver.filter(|(part, text)| !text.is_empty() || *part == "company");
        let reference_keys = match customer_reference.is_empty() {
            true => by_receiver.map(|(part, text)| hash(&[&references.to_string(), part, text])).collect(),
            false => vec![references],
        };
        Some(Self { references, reference_keys, parcels: parcels(details), customer_reference })
    }

    pub(super) fn shares_references(&self, other: &Self) -> bool {
        self.reference_keys.iter().any(|key| other.reference_keys.contains(key))
    }

    pub(super) fn is_twin_of(&self, other: &Self) -> bool {
        let (own, other_own) = (&self.customer_reference, &other.customer_reference);
        self.parcels == other.parcels && (own == other_own || own.is_empty() || other_own.is_empty())
    }
}

fn parcels(details: &Details) -> i64 {
    let number = |value: Decimal| value.normalize().to_string();
    let package =
        |line: &Package| [line.items.into(), line.length, line.width, line.height, line.weight].map(number).join("x");
    let mut packages: Vec<String> = details.packages.iter().map(package).collect();
    packages.sort_unstable();
    let totals = [details.items.into(), details.total_weight, details.goods_value.unwrap_or_default()].map(number);
    // A corrected street is the usual reason to export an order again.
    let place = |[company, postcode, street]: [String; 3]| {
        company + " " + if postcode.is_empty() { &street } else { &postcode }
    };
    let [receiver, destination] = [&details.receiver.address, details.destination()].map(outline).map(place);
    hash(&[&receiver, &destination, details.destination().country.as_str(), &totals.join(" "), &packages.join(" ")])
}

fn outline(address: &Address) -> [String; 3] {
    [&address.company, address.postcode.as_deref().unwrap_or_default(), &address.street1]
        .map(|text: &str| folded(text).chars().filter(|character| character.is_alphanumeric()).collect())
}

/// In ASCII where possible, so that an order is still recognised after `Request::transliterate`.
pub(super) fn folded(text: &str) -> String {
    let converted = if text.is_ascii() { None } else { to_ascii(text) };
    converted.as_deref().unwrap_or(text).trim().to_lowercase()
}

pub(super) fn account(sender: &Sender) -> &str {
    sender.account.as_deref().unwrap_or_default().trim().trim_start_matches('0')
}

pub(super) fn hash(parts: &[&str]) -> i64 {
    old_keys::sha256(parts).as_ref().iter().take(8).fold(0, |hash, &byte| hash << 8 | i64::from(byte))
}

impl Order {
    pub(super) fn has_id(&self) -> bool {
        self.names.order_id.is_some() || self.names.old_key.as_deref().is_some_and(old_keys::is_of_id)
    }

    pub(super) fn has_id_of(&self, draft: &Self) -> bool {
        draft.names.order_id.is_some()
            && (self.names.order_id == draft.names.order_id || self.has_old_key_of(draft, true))
    }

    /// The ID, and the CONREF if that is the ID with leading zeros.
    pub(super) fn spellings_of_id(&self) -> impl Iterator<Item = &String> {
        let id = self.names.order_id.as_ref();
        id.into_iter()
            .chain(self.reference.iter().filter(move |own| id.is_some_and(|id| own.trim_start_matches('0') == id)))
    }

    /// A shop that starts to give IDs had them in its references before. A row number is told apart by its receiver.
    pub(super) fn has_reference_like_id_of(&self, draft: &Self) -> bool {
        let (Some(own), Some(other)) = (&self.details, &draft.details) else { return false };
        let is_id = |reference: &String| draft.spellings_of_id().any(|id| folded(id) == folded(reference));
        self.reference.iter().chain(&own.customer_reference).any(is_id)
            && std::iter::zip(outline(&own.receiver.address), outline(&other.receiver.address))
                .any(|(own, other)| !own.is_empty() && own == other)
    }

    fn has_old_key_of(&self, draft: &Self, by_id: bool) -> bool {
        let Some(key) = &self.names.old_key else { return false };
        old_keys::of_id(draft).contains(key) || (!by_id && old_keys::of_references(draft).contains(key))
    }

    /// The fields of the references that differ by more than case and outer spaces.
    pub(super) fn other_references(&self, draft: &Self) -> Vec<String> {
        let plain = |text: Option<&String>| text.map_or("", |text| text.trim()).to_lowercase();
        let [own, other] = [self, draft].map(|order| {
            let customer_reference = order.details.as_ref().and_then(|details| details.customer_reference.as_ref());
            [order.reference.as_ref(), customer_reference].map(plain)
        });
        let names = ["reference", "details.customer_reference"].into_iter().enumerate();
        names.filter(|&(index, _)| own[index] != other[index]).map(|(_, name)| name.to_owned()).collect()
    }

    /// The fields of the content that differ, with the names that Rust and JSON use.
    pub(super) fn other_content(&self, draft: &Self) -> Vec<String> {
        let mut fields = Vec::new();
        if self.condition != Condition::Whole {
            return vec!["(the earlier order is not known in full)".to_owned()];
        }
        if !self.place.is_same_as(&draft.place) && !self.has_old_key_of(draft, false) {
            fields.push("endpoint".to_owned());
        }
        compare("login.username", &self.username, &draft.username, &mut fields);
        compare("sender.account", &account(&self.sender), &account(&draft.sender), &mut fields);
        compare("sender.address", &self.sender.address, &draft.sender.address, &mut fields);
        if [self, draft].iter().any(|order| *order.sender.origin() != order.sender.address) {
            compare("sender.collection.premises.address", self.sender.origin(), draft.sender.origin(), &mut fields);
        }
        if self.details != draft.details {
            let [own, other] = [self, draft].map(|order| {
                let mut details = order.details.clone()?;
                details.customer_reference = None;
                Some(details)
            });
            compare("details", &own, &other, &mut fields);
        }
        // A consignment cannot join a group after it is created. The code of a group that it started may be unknown.
        let has_group = match (&draft.group, &self.group) {
            (Some(asked), Some(own)) => asked == own,
            (None, Some(_)) => true,
            (asked, None) => self.is_group_asked_for || (asked.is_none() && !draft.is_group_asked_for),
        };
        fields.extend((!has_group).then(|| "group_code".to_owned()));
        fields
    }
}

impl Booking {
    pub(super) fn differences(&self, other: &Self) -> Vec<String> {
        let mut fields = Vec::new();
        compare("sender.collection", self, other, &mut fields);
        fields
    }
}

fn compare<T: Serialize + PartialEq>(path: &str, one: &T, other: &T, fields: &mut Vec<String>) {
    if one == other {
        return;
    }
    let found = fields.len();
    if let (Ok(one), Ok(other)) = (serde_json::to_value(one), serde_json::to_value(other)) {
        compare_json(path, &one, &other, fields);
    }
    if fields.len() == found {
        fields.push(path.to_owned());
    }
}

fn compare_json(path: &str, one: &Value, other: &Value, fields: &mut Vec<String>) {
    match (one, other) {
        (Value::Object(ours), Value::Object(theirs)) => {
            for key in ours.keys().chain(theirs.keys().filter(|key| !ours.contains_key(*key))) {
                compare_json(&format!("{path}.{key}"), &one[key], &other[key], fields);
            }
        }
        (Value::Array(ours), Value::Array(theirs)) if ours.len() == theirs.len() => {
            for (index, (one, other)) in ours.iter().zip(theirs).enumerate() {
                compare_json(&format!("{path}[{index}]"), one, other, fields);
            }
        }
        (Value::String(one), Value::String(other)) if is_same_decimal(one, other) => {}
        _ if one == other => {}
        _ => fields.push(path.to_owned()),
    }
}

/// Whether two texts are the same number, such as `8` and `8.0`. Texts without a decimal point may be postcodes, where
/// leading zeros matter.
fn is_same_decimal(one: &str, other: &str) -> bool {
    let has_point = one.contains('.') || other.contains('.');
    has_point && one.parse::<Decimal>().is_ok_and(|one| other.parse() == Ok(one))
}
