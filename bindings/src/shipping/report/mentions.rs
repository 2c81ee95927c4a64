//! Collects what a result says about each consignment. TNT spreads this over several sections.

use std::collections::HashMap;

use super::orders::{Subject, Task};
use super::types::{Answer, Line};
use crate::common::number;
use crate::shipping::result_parts::single_amount;
use crate::shipping::{Amount, ConsignmentNumber, Price, ShipmentResult};

/// Everything that a result says about one consignment.
#[derive(Default)]
pub(super) struct Mention<'a> {
    pub reference: Option<&'a str>,
    pub number: Option<&'a ConsignmentNumber>,
    /// For CREATE, BOOK and SHIP, in that order, where the result has an entry.
    answers: Vec<(Task, Answer)>,
    pub booking_reference: Option<&'a str>,
    pub first_time_trader: bool,
    pub price: Option<Amount>,
}

#[derive(Default)]
struct Mentions<'a> {
    list: Vec<Mention<'a>>,
    by_reference: HashMap<&'a str, usize>,
    by_number: HashMap<&'a str, usize>,
}

/// Each consignment, in the order of its first mention.
pub(super) fn mentions(result: &ShipmentResult) -> Vec<Mention<'_>> {
    let mut mentions = Mentions::default();
    mentions.add_activities(result);
    mentions.add_prices(result);
    for error in result.all_errors() {
        if let Some(reference) = error.error.reference() {
            mentions.find(Some(reference), None);
        }
    }
    mentions.list
}

impl Mention<'_> {
    /// `None` if the result has no entry for this task.
    pub(super) fn answer(&self, task: Task) -> Option<Answer> {
        self.answers.iter().find(|(listed, _)| *listed == task).map(|&(_, answer)| answer)
    }

    pub(super) fn line(&self) -> Line {
        Line {
            subject: Subject { reference: self.reference.map(Into::into), number: self.number.cloned(), group: None },
            answers: self.answers.clone(),
            price: self.price.clone(),
            booking_reference: self.booking_reference.map(Into::into),
            first_time_trader: self.first_time_trader,
        }
    }

    /// If two entries disagree, the task counts as not answered.
    fn add_entry(&mut self, task: Task, success: Option<bool>) {
        let answer = match success {
            Some(true) => Answer::Done,
            Some(false) => Answer::Failed,
            None => Answer::NotAnswered,
        };
        match self.answers.iter_mut().find(|(listed, _)| *listed == task) {
            Some((_, earlier)) if *earlier != answer => *earlier = Answer::NotAnswered,
            Some(_) => {}
            None => self.answers.push((task, answer)),
        }
    }
}

impl<'a> Mentions<'a> {
    fn add_activities(&mut self, result: &'a ShipmentResult) {
        for entry in &result.create {
            self.find(entry.reference.as_deref(), entry.number.as_ref()).add_entry(Task::Create, entry.success);
        }
        let booked = result.book.iter().flat_map(|book| &book.consignments).map(|entry| (Task::Book, entry));
        let shipped = result.ship.iter().flat_map(|ship| &ship.consignments).map(|entry| (Task::Ship, entry));
        for (task, entry) in booked.chain(shipped) {
            let mention = self.find(entry.reference.as_deref(), entry.number.as_ref());
            mention.add_entry(task, entry.success);
            mention.first_time_trader |= entry.first_time_trader == Some(true);
            if task == Task::Book {
                mention.booking_reference = entry.booking_reference.as_deref();
            }
        }
    }

    fn add_prices(&mut self, result: &'a ShipmentResult) {
        let mut prices: HashMap<&str, Vec<&Price>> = HashMap::new();
        for price in result.prices().iter().filter(|price| price.available_amount().is_some()) {
            if let Some(reference) = price.reference.as_deref() {
                self.find(Some(reference), None);
                prices.entry(reference).or_default().push(price);
            }
        }
        for (reference, prices) in prices {
            self.find(Some(reference), None).price =
                single_amount(prices.iter().filter_map(|price| price.available_amount()));
        }
        // A UK quote does not name its consignment, so it is used only if there is one of each.
        if let ([mention], [quote], []) = (&mut self.list[..], result.domestic_quotes(), result.prices()) {
            mention.price = quote.price(None);
        }
    }

    /// Finds or adds a consignment. The number has priority, because consignments from different requests may share a
    /// reference.
    fn find(&mut self, reference: Option<&'a str>, number: Option<&'a ConsignmentNumber>) -> &mut Mention<'a> {
        let key = number.map(|number| number::identity(number.as_str()));
        let by_number = key.or(reference.map(number::identity)).and_then(|key| self.by_number.get(key));
        let by_reference = reference.and_then(|reference| self.by_reference.get(reference));
        let known = match number {
            Some(_) => by_number.or(by_reference.filter(|&&index| self.list[index].number.is_none())),
            None => by_reference.or(by_number),
        };
        let index = known.copied().unwrap_or(self.list.len());
        if known.is_none() {
            self.list.push(Mention::default());
        }
        self.by_reference.extend(reference.map(|reference| (reference, index)));
        self.by_number.extend(key.map(|key| (key, index)));
        let mention = &mut self.list[index];
        mention.reference = mention.reference.or(reference);
        mention.number = mention.number.or(number);
        mention
    }
}
