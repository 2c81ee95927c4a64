//! Repeating only what failed.

use std::fmt;

use super::{
    Activity, ActivityEntry, Batch, Book, ConsignmentContent, ConsignmentNumber, Request, Selection, Ship,
    ShipmentResult, Target,
};
use crate::finding::quote;

/// A result reports a failure without saying which consignment number it concerns.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FollowUpError {
    reference: String,
}

impl Request {
    /// The request that repeats the bookings and hand-overs that `result` marks `SUCCESS=N`, or
    /// `None` if there are none.
    ///
    /// It has no CREATE, and names each consignment by its number alone, so it cannot make a second
    /// consignment. A consignment that was never created is left out: mend it and send it anew.
    pub fn follow_up(&self, result: &ShipmentResult) -> Result<Option<Self>, FollowUpError> {
        let mut activity = Activity::default();
        if let (Some(asked), Some(reported)) = (&self.activity.book, &result.book) {
            activity.book = self
                .failed(&asked.target, &reported.consignments, result)?
                .map(|target| Book { target, ..asked.clone() });
        }
        if let (Some(asked), Some(reported)) = (&self.activity.ship, &result.ship) {
            activity.ship = self
                .failed(&asked.target, &reported.consignments, result)?
                .map(|target| Ship::builder().target(target).build());
        }
        let batch = Batch::builder().sender(self.batch.sender.clone()).build();
        Ok((activity != Activity::default()).then(|| Self::new(self.login.clone(), batch, activity)))
    }

    fn failed(
        &self,
        asked: &Target,
        entries: &[ActivityEntry],
        result: &ShipmentResult,
    ) -> Result<Option<Target>, FollowUpError> {
        let was_not_created = |entry: &ActivityEntry| {
            result.create.iter().any(|created| created.reference == entry.reference && created.success == Some(false))
        };
        let (mut numbers, mut unidentified) = (Vec::new(), Vec::new());
        for entry in entries.iter().filter(|entry| entry.success == Some(false) && !was_not_created(entry)) {
            match self.number_of(entry, result) {
                Some(number) => numbers.push(number),
                None => unidentified.push(entry),
            }
        }
        if let Some(entry) = unidentified.first() {
            // They can only be the numbers that were asked for and that no entry accounts for.
            let reported: Vec<_> = entries.iter().filter_map(|entry| self.number_of(entry, result)).collect();
            let asked = asked.selection().map_or(&[][..], |selection| &selection.numbers);
            let silent: Vec<_> =
                asked.iter().filter(|number| !reported.iter().any(|other| other.is_same_as(number))).collect();
            if silent.len() != unidentified.len() {
                return Err(FollowUpError { reference: entry.reference.clone().unwrap_or_default() });
            }
            numbers.extend(silent);
        }
        Ok((!numbers.is_empty()).then(|| Selection::by_number(numbers).into()))
    }

    fn number_of<'a>(&'a self, entry: &'a ActivityEntry, result: &'a ShipmentResult) -> Option<&'a ConsignmentNumber> {
        entry.number.as_ref().or_else(|| {
            let reference = entry.reference.as_deref()?;
            let created = result.create.iter().find(|created| created.reference.as_deref() == Some(reference));
            created.and_then(|created| created.number.as_ref()).or_else(|| {
                match &self
                    .batch
                    .consignments
                    .iter()
                    .find(|consignment| consignment.reference.trim() == reference)?
                    .content
                {
                    ConsignmentContent::Number(number) => Some(number),
                    _ => None,
                }
            })
        })
    }
}

impl fmt::Display for FollowUpError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the result gives no number for the failed consignment {}; repeat it by the number that you stored",
            quote(&self.reference)
        )
    }
}

impl std::error::Error for FollowUpError {}
