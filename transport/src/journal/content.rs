//! The content of a consignment, which TNT stores and cannot amend, and the differences between two contents.

use serde::Serialize;
use serde_json::Value;
use tnt_bindings::Decimal;
use tnt_bindings::shipping::{Address, Details, GroupCode, Request};

use super::records::{Booking, names};

#[derive(Clone, PartialEq)]
pub(super) struct Content<'a> {
    pub username: &'a str,
    pub account: &'a str,
    pub sender: &'a Address,
    pub origin: &'a Address,
    pub details: Option<&'a Details>,
}

/// The group that a consignment is in, or that a request asks it to join.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grouping<'a> {
    None,
    /// The request starts a new group, and the group's code is not known.
    Started,
    In(&'a GroupCode),
}

impl<'a> Content<'a> {
    pub(super) fn of(request: &'a Request, reference: &str) -> Self {
        let sender = &request.batch.sender;
        Self {
            username: request.login.username.trim(),
            account: names::account(request),
            sender: &sender.address,
            origin: sender.origin(),
            details: request.details_of(reference),
        }
    }

    /// The paths of the fields that differ, with the names that Rust and JSON use.
    pub(super) fn differences(&self, other: &Self) -> Vec<String> {
        let mut fields = Vec::new();
        compare("login.username", &self.username, &other.username, &mut fields);
        compare("sender.account", &self.account, &other.account, &mut fields);
        compare("sender.address", &self.sender, &other.sender, &mut fields);
        if self.origin != self.sender || other.origin != other.sender {
            compare("sender.collection.premises.address", &self.origin, &other.origin, &mut fields);
        }
        compare("details", &self.details, &other.details, &mut fields);
        fields
    }
}

impl<'a> Grouping<'a> {
    /// `started` is the new group's code from the request's result, if there is one.
    pub(super) fn of(request: &'a Request, started: Option<&'a GroupCode>) -> Self {
        match request.batch.group_code.as_ref().or(started) {
            Some(code) => Self::In(code),
            None if request.activity.show_group_code.is_some() => Self::Started,
            None => Self::None,
        }
    }

    /// Whether an existing consignment with this grouping satisfies the request. A consignment cannot join a group
    /// after it has been created.
    pub(super) fn satisfies(self, requested: Self) -> bool {
        match (self, requested) {
            (_, Self::None) => true,
            (Self::None, _) => false,
            (Self::In(own), Self::In(requested)) => own == requested,
            _ => true,
        }
    }
}

pub(super) fn booking_differences(one: &Booking, other: &Booking) -> Vec<String> {
    let parts = [
        ("ship_date", one.ship_date != other.ship_date),
        ("preferred", one.times[..2] != other.times[..2]),
        ("alternative", one.times[2..] != other.times[2..]),
    ];
    parts.iter().filter(|(_, differs)| *differs).map(|(name, _)| format!("sender.collection.{name}")).collect()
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
