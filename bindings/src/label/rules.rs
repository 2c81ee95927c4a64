//! The rule functions that `constraints.toml` names. That file supplies each rule's limits, code, severity and path.

use std::collections::HashSet;

use jiff::civil::DateTime;

pub use super::reading::after_reading;
use super::{Address, Consignment, Country, PieceLine, Pieces};
pub use crate::common::postcode_length::*;
pub use crate::common::rules::*;
use crate::runtime::finding::quote;
use crate::runtime::path::{Path, Step};
use crate::runtime::validate::{Context, Rule};

impl HasPostcode for Address {
    fn country_and_postcode(&self) -> (&Country, Option<&str>) {
        (&self.country, given(&self.postcode))
    }
}

impl Pieces {
    /// The sequence numbers, if they are a list of whole numbers above zero.
    pub fn numbers(&self) -> Option<Vec<u32>> {
        parse_sequence(&self.sequence_numbers)
    }
}

impl Consignment {
    pub(super) fn is_within(&self, country: &str) -> bool {
        self.sender.country == country && self.delivery.country == country
    }

    /// The length of a domestic consignment number, if the consignment stays within France or within Italy.
    fn domestic_length(&self, french: usize, italian: usize) -> Option<usize> {
        [("FR", french), ("IT", italian)]
            .into_iter()
            .find(|(country, _)| self.is_within(country))
            .map(|(_, length)| length)
    }

    fn has_plain_number(&self) -> bool {
        let is_allowed = |byte: u8| byte.is_ascii_digit() || (self.is_within("IT") && byte.is_ascii_uppercase());
        self.identity.number.as_str().bytes().all(is_allowed)
    }
}

pub fn number_is_digits(consignment: &Consignment, cx: &mut Context<'_>, rule: &Rule) {
    let number = &consignment.identity.number;
    if !consignment.has_plain_number() {
        let advice = number
            .digits()
            .map_or("give digits only".to_owned(), |digits| format!("write {digits}, without the letters"));
        let message = format!("consignmentNumber {} is not numeric; {advice}", quote(number.as_str()));
        cx.report(rule, message).suggest(number.digits()).actual(number);
    }
}

pub fn has_no_uk_number(consignment: &Consignment) -> bool {
    !(consignment.is_within("GB") && consignment.identity.number.is_uk_domestic())
}

pub fn third_line_is_lost(consignment: &Consignment, cx: &mut Context<'_>, rule: &Rule) {
    if let Some(line) = given(&consignment.delivery.street3) {
        let message = format!(
            "TNT's label has two address lines, so {} is not printed; shorten the address to two lines",
            quote(line)
        );
        cx.report(rule, message).actual(line);
    }
}

pub fn number_length(
    consignment: &Consignment,
    cx: &mut Context<'_>,
    rule: &Rule,
    usual: usize,
    french: usize,
    italian: usize,
) {
    let domestic = consignment.domestic_length(french, italian);
    let length = consignment.identity.number.as_str().len();
    if length > 0 && consignment.has_plain_number() && length != usual && Some(length) != domestic {
        let wanted = domestic.unwrap_or(usual);
        let message = format!("consignmentNumber has {length} characters, but TNT requires {wanted}; check the number");
        cx.report(rule, message).limit(wanted).actual(length);
    }
}

pub fn domestic_number_length(
    consignment: &Consignment,
    cx: &mut Context<'_>,
    rule: &Rule,
    french: usize,
    italian: usize,
) {
    let length = consignment.identity.number.as_str().len();
    if let Some(wanted) = consignment.domestic_length(french, italian).filter(|&wanted| wanted != length) {
        let country = &consignment.sender.country;
        let message = format!(
            "a consignmentNumber within {country} has {wanted} characters, so TNT may refuse this one, which has {length}; ask TNT for a number range"
        );
        cx.report(rule, message).limit(wanted).actual(length);
    }
}

pub fn at_most_days_ahead(time: &DateTime, cx: &mut Context<'_>, rule: &Rule, limit: i64) {
    let Some(now) = cx.now() else { return };
    let days = time.date().duration_since(now.date()).as_hours() / 24;
    if days > limit {
        let message = format!(
            "the collection is {days} days ahead, and TNT may refuse more than {limit}; ask for the label nearer the day"
        );
        cx.report(rule, message).limit(limit).actual(days);
    }
}

pub fn town_or_postcode(address: &Address, cx: &mut Context<'_>, rule: &Rule) {
    if given(&address.town).is_none() && given(&address.postcode).is_none() {
        cx.report(rule, "town is empty; give it, with its postcode".to_owned());
    }
}

pub fn town_beside_postcode(address: &Address, cx: &mut Context<'_>, rule: &Rule) {
    if given(&address.town).is_none() && given(&address.postcode).is_some() {
        cx.report(rule, "town is empty, which TNT accepts only if the postcode names one place; give it".to_owned());
    }
}

pub fn french_postcode(consignment: &Consignment, cx: &mut Context<'_>, rule: &Rule) {
    if consignment.is_within("FR") {
        postcode_required(&consignment.delivery, cx, rule);
    }
}

pub fn delivery_postcode(consignment: &Consignment, cx: &mut Context<'_>, rule: &Rule) {
    postcode_required(&consignment.delivery, cx, rule);
}

pub fn french_pieces(consignment: &Consignment, cx: &mut Context<'_>, rule: &Rule, limit: u32) {
    let total = consignment.total_pieces;
    if consignment.is_within("FR") && total > limit {
        let message = format!(
            "a consignment within FR may have only {limit} piece, but this has {total}; make one consignment for each parcel"
        );
        cx.report(rule, message).limit(limit).actual(total);
    }
}

pub fn sequence_list(text: &str, cx: &mut Context<'_>, rule: &Rule) {
    if parse_sequence(text).is_none() {
        let message = format!("{} is not a list of numbers from 1; write it as in 3,4,5", quote(text));
        cx.report(rule, message).actual(text);
    }
}

pub fn pieces_in_line(line: &PieceLine, cx: &mut Context<'_>, rule: &Rule, limit: usize) {
    let count = count(line);
    if count > limit && line.pieces.len() <= limit {
        let message = format!("this line has {count} pieces, but TNT accepts at most {limit}; split the line");
        cx.report(rule, message).limit(limit).actual(count);
    }
}

pub fn total_covers_pieces(consignment: &Consignment, cx: &mut Context<'_>, rule: &Rule) {
    let (listed, total) = (consignment.piece_lines.iter().map(count).sum::<usize>(), consignment.total_pieces);
    if listed > total as usize {
        let message = format!(
            "totalNumberOfPieces is {total}, but the lines list {listed}; write {listed}, or correct the lines"
        );
        cx.report(rule, message).limit(listed).suggest(Some(listed)).actual(total);
    }
}

pub fn pieces_left_out(consignment: &Consignment, cx: &mut Context<'_>, rule: &Rule) {
    const MOST_NAMED: usize = 20;
    let pieces = consignment.piece_lines.iter().flat_map(|line| &line.pieces);
    let listed: HashSet<u32> = pieces.filter_map(Pieces::numbers).flatten().collect();
    let total = consignment.total_pieces;
    let missing = (1..=total).filter(|number| !listed.contains(number));
    let mut named: Vec<String> = missing.take(MOST_NAMED + 1).map(|number| number.to_string()).collect();
    if let Some(last) = named.get_mut(MOST_NAMED) {
        "and more".clone_into(last);
    }
    if !named.is_empty() && !listed.is_empty() {
        let message = format!(
            "of {total} pieces, these get no label: {}; list them, unless they have labels already",
            named.join(", ")
        );
        cx.report(rule, message).limit(listed.len()).actual(total);
    }
}

pub fn sequence_within_total(consignment: &Consignment, cx: &mut Context<'_>, rule: &Rule) {
    let total = consignment.total_pieces;
    if let Some((path, number)) = first_number(consignment, cx, |number| number > total) {
        let message =
            format!("there is no piece {number} among {total}; number them from 1, or correct totalNumberOfPieces");
        cx.report_at(rule, path, message).limit(total).actual(number);
    }
}

pub fn sequence_unique(consignment: &Consignment, cx: &mut Context<'_>, rule: &Rule) {
    let mut seen = HashSet::new();
    if let Some((path, number)) = first_number(consignment, cx, |number| !seen.insert(number)) {
        let message = format!(
            "piece {number} is listed twice, so two labels would be identical; number them across the whole consignment"
        );
        cx.report_at(rule, path, message).actual(number);
    }
}

/// The first sequence number for which `is_wrong` is true, with its path.
fn first_number(
    consignment: &Consignment,
    cx: &Context<'_>,
    mut is_wrong: impl FnMut(u32) -> bool,
) -> Option<(Path, u32)> {
    for (line, line_position) in consignment.piece_lines.iter().zip(1..) {
        for (pieces, position) in line.pieces.iter().zip(1..) {
            let Some(number) = pieces.numbers().into_iter().flatten().find(|&number| is_wrong(number)) else {
                continue;
            };
            let path = cx.trail.path().child(Step::element("pieceLine", Some(line_position)));
            return Some((path.child(Step::element("pieces", Some(position))).join("sequenceNumbers"), number));
        }
    }
    None
}

fn count(line: &PieceLine) -> usize {
    line.pieces.iter().filter_map(Pieces::numbers).map(|numbers| numbers.len()).sum()
}

fn parse_sequence(text: &str) -> Option<Vec<u32>> {
    text.split(',').map(|number| number.trim().parse().ok().filter(|&number| number > 0)).collect()
}
