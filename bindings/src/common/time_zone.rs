//! Whether it matters that reading dropped a time's zone.

use std::ops::RangeInclusive;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::Country;
use crate::runtime::read::rule;
use crate::runtime::source::Draft;

/// The European countries outside the EU whose clocks are within the EU's range.
const NEIGHBOURS: [&str; 12] = ["AD", "CH", "GB", "GG", "GI", "IM", "IS", "JE", "LI", "MC", "NO", "SM"];

impl<T> Draft<'_, T> {
    /// Makes an error of each dropped zone that could change the day. `origin` gives the sender's country for a child
    /// of the root, by its index.
    pub(crate) fn guard_dates(&mut self, origin: fn(&T, usize) -> Option<&Country>) {
        let (request, findings) = self.parts_mut();
        for finding in findings.iter_mut().filter(|finding| finding.rule == rule::ZONE) {
            let position = finding.path.steps().get(1).and_then(|step| step.index());
            let offsets = offsets_of(position.and_then(|position| origin(request, position - 1)));
            let times = finding.actual.as_deref().zip(finding.suggestion.take());
            match times {
                Some((written, read)) if !could_change_day(written, &read, offsets) => finding.suggestion = Some(read),
                _ => {
                    finding.message += ". The sender's local date could be another day, so write the local time";
                    finding.make_safeguard();
                }
            }
        }
    }
}

/// In hours, summer time included.
fn offsets_of(country: Option<&Country>) -> RangeInclusive<i8> {
    let is_european = country.is_some_and(|country| country.is_in_eu() || NEIGHBOURS.contains(&country.as_str()));
    if is_european { -1..=3 } else { -12..=14 }
}

fn could_change_day(written: &str, read: &str, offsets: RangeInclusive<i8>) -> bool {
    let (Ok(instant), Ok(local)) = (written.parse::<Timestamp>(), read.parse::<DateTime>()) else { return true };
    let at = |hours: i8| Offset::constant(hours).to_datetime(instant);
    let (earliest, latest) = (at(*offsets.start()), at(*offsets.end()));
    // Programs write UTC wherever they run. Any other zone that the country can have is the sender's own.
    let is_own_zone = local != at(0) && (earliest..=latest).contains(&local);
    !is_own_zone && (earliest.date() != local.date() || latest.date() != local.date())
}
