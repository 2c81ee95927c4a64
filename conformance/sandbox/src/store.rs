//! The data that the sandbox keeps between calls.

use std::collections::HashMap;

use tnt_bindings::jiff::SignedDuration;
use tnt_bindings::prelude::*;

use crate::journey::Instruction;

const CONSIGNMENT_LIFE: SignedDuration = SignedDuration::from_hours(7 * 24);
const REPLY_LIFE: SignedDuration = SignedDuration::from_hours(26 * 24);

/// A consignment that the sandbox created.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct StoredConsignment {
    /// Its number.
    pub number: ConsignmentNumber,
    /// The reference that it was created under.
    pub reference: String,
    /// The login that created it.
    pub username: String,
    /// Its group, if it has one.
    pub group_code: Option<GroupCode>,
    /// Its sender, as received.
    pub sender: Sender,
    /// Its details, as received.
    pub details: Details,
    /// When it was created, by the sandbox's clock.
    pub created_at: DateTime,
    /// How many times a collection was booked for it.
    pub times_booked: u32,
    /// How many times it was handed over to TNT with SHIP.
    pub times_shipped: u32,
}

/// The replies to one submit.
pub(crate) struct Submission {
    pub result: String,
    pub documents: HashMap<DocumentKind, String>,
}

#[derive(Default)]
pub(crate) struct Store {
    pub logins: Vec<(String, String)>,
    /// The limits and waivers that the customer has agreed with TNT.
    pub agreement: Option<Policy>,
    pub consignments: Vec<StoredConsignment>,
    /// Each consignment's index, by the digits of its number.
    by_digits: HashMap<String, usize>,
    /// The latest instruction for each consignment index, with its time.
    pub instructions: HashMap<usize, (Instruction, DateTime)>,
    /// Each group's owner.
    groups: HashMap<GroupCode, String>,
    submissions: HashMap<String, (DateTime, Submission)>,
    last_serial: u32,
    last_booking: u32,
}

impl Store {
    pub(crate) fn accepts(&self, username: &str, password: &str) -> bool {
        self.logins.is_empty() || self.logins.iter().any(|login| login.0 == username && login.1 == password)
    }

    /// Returns whether the consignment has been shipped, and so has a journey to change.
    pub(crate) fn instruct(&mut self, number: &ConsignmentNumber, instruction: Instruction, now: DateTime) -> bool {
        let index = self.by_digits.get(digits(number));
        let Some(&index) = index.filter(|&&index| self.consignments[index].times_shipped > 0) else { return false };
        self.instructions.insert(index, (instruction, now));
        true
    }

    /// Stores a submission and returns its access key. The key is above `u32::MAX`, as TNT's keys can be.
    pub(crate) fn keep(&mut self, submission: Submission, now: DateTime) -> String {
        loop {
            let key = fastrand::u64(5_000_000_000..10_000_000_000).to_string();
            if !self.submissions.contains_key(&key) {
                self.submissions.insert(key.clone(), (now, submission));
                return key;
            }
        }
    }

    pub(crate) fn submission(&self, key: &str, now: DateTime) -> Option<&Submission> {
        self.submissions
            .get(key)
            .filter(|(made, _)| now.duration_since(*made) <= REPLY_LIFE)
            .map(|(_, submission)| submission)
    }

    pub(crate) fn is_taken(&self, number: &ConsignmentNumber) -> bool {
        self.by_digits.contains_key(digits(number))
    }

    /// `None` once all eight-digit serials are used.
    pub(crate) fn next_number(&mut self, is_uk_domestic: bool) -> Option<ConsignmentNumber> {
        const FIRST_SERIAL: u32 = 70_000_000;
        loop {
            self.last_serial += 1;
            let serial = FIRST_SERIAL + self.last_serial;
            let usual = ConsignmentNumber::from_serial(serial, CheckDigit::Modulus11).ok()?;
            let number = if is_uk_domestic { serial.to_string().into() } else { usual };
            if !self.is_taken(&number) {
                return Some(number);
            }
        }
    }

    pub(crate) fn add(&mut self, consignment: StoredConsignment) -> usize {
        let index = self.consignments.len();
        self.by_digits.insert(digits(&consignment.number).to_owned(), index);
        self.consignments.push(consignment);
        index
    }

    pub(crate) fn find(&self, number: &ConsignmentNumber, username: &str, now: DateTime) -> Option<usize> {
        self.by_digits.get(digits(number)).copied().filter(|&index| self.is_live(index, username, now))
    }

    pub(crate) fn start_group(&mut self, username: &str) -> GroupCode {
        let code = GroupCode::new((4_000_001 + self.groups.len()).to_string());
        self.groups.insert(code.clone(), username.to_owned());
        code
    }

    /// A group's consignments, or `None` if this login has no such group.
    pub(crate) fn members(&self, code: &GroupCode, username: &str, now: DateTime) -> Option<Vec<usize>> {
        self.groups.get(code).filter(|owner| *owner == username)?;
        let is_member = |&index: &usize| {
            self.consignments[index].group_code.as_ref() == Some(code) && self.is_live(index, username, now)
        };
        Some((0..self.consignments.len()).filter(is_member).collect())
    }

    pub(crate) fn next_booking_reference(&mut self) -> String {
        self.last_booking += 1;
        format!("SBX {}", 100_000 + self.last_booking)
    }

    pub(crate) fn has_booked(&self, username: &str) -> bool {
        self.consignments.iter().any(|stored| stored.times_booked > 0 && stored.username == username)
    }

    fn is_live(&self, index: usize, username: &str, now: DateTime) -> bool {
        let stored = &self.consignments[index];
        stored.username == username && now.duration_since(stored.created_at) <= CONSIGNMENT_LIFE
    }
}

/// A number without its letters.
pub(crate) fn digits(number: &ConsignmentNumber) -> &str {
    number.digits().unwrap_or(number.as_str())
}
