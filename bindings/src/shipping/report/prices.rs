//! Matches prices to consignments.

use super::orders::{Task, Work};
use super::types::{Answer, Line};
use crate::shipping::result_parts::single_amount;
use crate::shipping::{Amount, Details, DomesticQuote, Price, Request, ShipmentResult};

pub(super) struct PriceMatcher<'a> {
    request: &'a Request,
    result: &'a ShipmentResult,
}

impl<'a> PriceMatcher<'a> {
    pub(super) fn new(request: &'a Request, result: &'a ShipmentResult) -> Self {
        Self { request, result }
    }

    /// Sets the RATE answer and the price in each order's line. Returns the prices that could not be matched with
    /// certainty.
    pub(super) fn assign(&self, orders: &[Work], lines: &mut [Line]) -> Vec<Amount> {
        let errors = self.result.all_errors();
        let mut awaiting_quote = Vec::new();
        for index in self.request.activity.rate.iter().flat_map(|asked| Request::positions(orders, asked)) {
            let line = &mut lines[index];
            let details = self.request.details_for(&line.subject);
            let listed: Vec<&Price> = self.result.prices().iter().filter(|price| is_for(price, line)).collect();
            let reference = line.subject.reference.as_deref();
            let has_error = reference.is_some() && errors.iter().any(|linked| linked.error.reference() == reference);
            if !listed.is_empty() {
                let offers = offers_for_order(&listed, details);
                set_answer(line, if offers.is_empty() { Answer::Failed } else { Answer::Done });
                line.price = single_amount(offers.into_iter());
            } else if has_error || line.answer(Task::Rate) == Some(Answer::Failed) {
                set_answer(line, Answer::Failed);
            } else if details.is_none_or(|details| details.is_uk_domestic(&self.request.batch.sender)) {
                awaiting_quote.push(index);
            }
        }
        self.assign_quotes(&awaiting_quote, lines)
    }

    /// UK quotes do not name their consignments. They come in the order of the request's RATE list.
    fn assign_quotes(&self, awaiting: &[usize], lines: &mut [Line]) -> Vec<Amount> {
        let quotes = self.result.domestic_quotes();
        let unassigned = || quotes.iter().filter_map(|quote| quote.price(None)).collect();
        if quotes.len() != awaiting.len() {
            return unassigned();
        }
        let ordered = |line: &Line| self.request.details_for(&line.subject).map(|details| &details.service);
        let fits = |(&index, quote): (&usize, &DomesticQuote)| {
            quote.price(None).is_none() || quote.price(ordered(&lines[index])).is_some()
        };
        let is_in_order = awaiting.iter().zip(quotes).all(fits);
        for (&index, quote) in awaiting.iter().zip(quotes) {
            let line = &mut lines[index];
            let has_prices = quote.services().next().is_some();
            set_answer(line, if has_prices { Answer::Done } else { Answer::Failed });
            if is_in_order {
                line.price = quote.price(ordered(line));
            }
        }
        if is_in_order { Vec::new() } else { unassigned() }
    }
}

fn is_for(price: &Price, line: &Line) -> bool {
    let Some(id) = price.reference.as_deref() else { return false };
    line.subject.reference.as_deref() == Some(id)
        || line.subject.number.as_ref().is_some_and(|number| number.is_same_as(&id.into()))
}

/// The prices for the ordered service. If some of them also match the ordered options, only those are returned.
fn offers_for_order(listed: &[&Price], details: Option<&Details>) -> Vec<Amount> {
    let Some(details) = details else { return listed.iter().filter_map(|price| price.available_amount()).collect() };
    let has_service = |price: &&&Price| match &price.service {
        Some(service) => service.as_str().eq_ignore_ascii_case(details.service.as_str().trim()),
        None => listed.len() == 1,
    };
    let has_option = |price: &&&Price| match &price.option {
        Some(option) => details.options.contains(option),
        None => details.options.is_empty(),
    };
    let for_service = listed.iter().filter(has_service);
    let exact: Vec<Amount> =
        for_service.clone().filter(has_option).filter_map(|price| price.available_amount()).collect();
    if exact.is_empty() { for_service.filter_map(|price| price.available_amount()).collect() } else { exact }
}

fn set_answer(line: &mut Line, answer: Answer) {
    if let Some((_, given)) = line.answers.iter_mut().find(|(task, _)| *task == Task::Rate) {
        *given = answer;
    }
}
