//! Dates and times.

use arrayvec::ArrayVec;
use jiff::civil::{Date, DateTime, Time};

use super::{Buffer, Correction, Fault, Format, Kind, Value, format_into};

impl Value for Date {
    fn kind(&self) -> Kind {
        Kind::Date
    }

    fn parse(&mut self, text: &str, format: Format) -> Result<Option<Correction>, Fault> {
        if format == Format::CompactDate {
            *self = compact_date(text).ok_or_else(|| Fault::invalid("is not a date; write a real one as YYYYMMDD"))?;
            return Ok(None);
        }
        if let Some(local) = without_zone(text).filter(|_| format == Format::Xsd) {
            return self.parse(local, format).map(|_| Some(Correction::Zone));
        }
        let day_first = format == Format::DayFirst;
        let wanted = if day_first { "DD/MM/YYYY" } else { "YYYY-MM-DD" };
        let unreadable = || Fault::Invalid(format!("is not a date; write it as {wanted}"));
        let separator = text.chars().find(|c| matches!(c, '/' | '.' | '-')).ok_or_else(unreadable)?;
        let parts: ArrayVec<&str, 4> = text.splitn(4, [separator]).collect();
        let (year, month, day, is_canonical) = match (parts.as_slice(), separator) {
            (&[year, month, day], _) if year.len() == 4 => (year, month, day, !day_first && separator == '-'),
            (&[day, month, year], '.' | '-') if year.len() == 4 => (year, month, day, false),
            // With slashes, the month might come first, unless the format says otherwise.
            (&[day, month, year], '/') if year.len() == 4 && day_first => (year, month, day, true),
            (&[day, month, year], '/') if year.len() == 4 => match (number::<u8>(day, 2), number::<u8>(month, 2)) {
                (Some(first), Some(second)) if first > 12 || first == second => (year, month, day, false),
                _ => return Err(Fault::Invalid(format!("may have its day or its month first; write it as {wanted}"))),
            },
            _ => return Err(unreadable()),
        };
        let (Some(year), Some(month), Some(day)) = (number(year, 4), number(month, 2), number(day, 2)) else {
            return Err(unreadable());
        };
        *self = Date::new(year, month, day)
            .map_err(|_| Fault::Invalid(format!("is not a day in the calendar; write a real date as {wanted}")))?;
        Ok((!is_canonical || text.len() != wanted.len()).then_some(Correction::Spelling))
    }

    fn spell<'a>(&'a self, format: Format, buffer: &'a mut Buffer) -> Result<&'a str, Fault> {
        let (century, year, month, day) =
            ((self.year() / 100) as i8, (self.year() % 100) as i8, self.month(), self.day());
        match format {
            _ if self.year() < 0 => Err(Fault::invalid("has a negative year")),
            Format::CompactDate => pairs(buffer, [century, year, month, day], ["", "", "", ""]),
            Format::DayFirst => pairs(buffer, [day, month, century, year], ["", "/", "/", ""]),
            _ => pairs(buffer, [century, year, month, day], ["", "", "-", "-"]),
        }
    }
}

impl Value for Time {
    fn kind(&self) -> Kind {
        Kind::Time
    }

    fn parse(&mut self, text: &str, format: Format) -> Result<Option<Correction>, Fault> {
        if !matches!(format, Format::HourMinute | Format::CompactTime) {
            let read = xsd_time(text).ok_or_else(|| Fault::invalid("is not a time; write it as HH:MM:SS"))?;
            *self = read.time;
            return Ok(read.correction);
        }
        let unreadable = || Fault::invalid("is not a time of day; write it as HH:MM, on the 24-hour clock");
        let short = if text.len() > "HH:MM".len() && text.matches(':').count() == 2 {
            text.strip_suffix(":00").ok_or_else(unreadable)?
        } else {
            text
        };
        let (hour, minute) = match short.split_once([':', '.']) {
            Some(parts) => parts,
            None => short.split_at_checked(2).ok_or_else(unreadable)?,
        };
        let (Some(hours), Some(minutes), 2) = (number(hour, 2), number(minute, 2), minute.len()) else {
            return Err(unreadable());
        };
        *self = Time::new(hours, minutes, 0, 0).map_err(|_| unreadable())?;
        Ok((hour.len() != 2 || short != text || text.contains('.')).then_some(Correction::Spelling))
    }

    fn spell<'a>(&'a self, format: Format, buffer: &'a mut Buffer) -> Result<&'a str, Fault> {
        match format {
            Format::HourMinute | Format::CompactTime if self.second() != 0 || self.subsec_nanosecond() != 0 => {
                Err(Fault::invalid("has seconds, which HH:MM cannot represent; give a whole minute"))
            }
            Format::CompactTime => pairs(buffer, [self.hour(), self.minute()], ["", ""]),
            Format::HourMinute => pairs(buffer, [self.hour(), self.minute()], ["", ":"]),
            _ => format_into(buffer, format_args!("{self}")),
        }
    }
}

impl Value for DateTime {
    fn kind(&self) -> Kind {
        Kind::DateTime
    }

    fn parse(&mut self, text: &str, format: Format) -> Result<Option<Correction>, Fault> {
        let unreadable = || Fault::invalid("is not a date and time; write YYYY-MM-DDTHH:MM:SS");
        let Some((day, time)) = text.split_once(['T', 't', ' ']) else {
            let day: Option<Date> = text.parse().ok().filter(|_| format != Format::DateAndTime);
            *self = day.ok_or_else(unreadable)?.into();
            return Ok(None);
        };
        let read = xsd_time(time).filter(|_| format != Format::DateAndTime || time.contains(':'));
        let (day, read): (Date, XsdTime) = day.parse().ok().zip(read).ok_or_else(unreadable)?;
        let day = if read.ends_day { day.tomorrow().map_err(|_| unreadable())? } else { day };
        *self = day.to_datetime(read.time);
        let is_complete = text.contains('T') && text.matches(':').count() == 2;
        Ok(read.correction.or((format == Format::DateAndTime && !is_complete).then_some(Correction::Spelling)))
    }

    fn spell<'a>(&'a self, _: Format, buffer: &'a mut Buffer) -> Result<&'a str, Fault> {
        format_into(buffer, format_args!("{self}"))
    }
}

/// Writes each number with two digits, after its separator. It is several times as fast as `format_args!`.
#[inline]
fn pairs<'a, const N: usize>(
    buffer: &'a mut Buffer,
    numbers: [i8; N],
    separators: [&str; N],
) -> Result<&'a str, Fault> {
    buffer.clear();
    for (number, separator) in numbers.into_iter().zip(separators) {
        buffer.push_str(separator);
        for digit in [number / 10, number % 10] {
            buffer.push(char::from(b'0' + digit.unsigned_abs()));
        }
    }
    Ok(buffer)
}

fn compact_date(text: &str) -> Option<Date> {
    let (year, rest) = text.split_at_checked(4).filter(|_| text.len() == "YYYYMMDD".len())?;
    let (month, day) = rest.split_at_checked(2)?;
    Date::new(number(year, 4)?, number(month, 2)?, number(day, 2)?).ok()
}

struct XsdTime {
    time: Time,
    /// It was written as 24:00:00.
    ends_day: bool,
    correction: Option<Correction>,
}

fn xsd_time(text: &str) -> Option<XsdTime> {
    const PLACES: usize = 9;
    let local = without_zone(text);
    // jiff would also accept any other offset, and silently drop it.
    let plain = Some(local.unwrap_or(text)).filter(|plain| !plain.contains(['+', '-', 'Z', 'z', '[']))?;
    let (clock, fraction) = plain.split_once('.').unwrap_or((plain, "0"));
    let (kept, finer) = fraction.split_at_checked(fraction.len().min(PLACES))?;
    let is_zero = |digits: &str| digits.bytes().all(|digit| digit == b'0');
    let ends_day = clock == "24:00:00" && is_zero(fraction);
    let time = match ends_day {
        true => Time::midnight(),
        false if finer.is_empty() => plain.parse().ok()?,
        false => {
            str::parse(&format!("{clock}.{kept}")).ok().filter(|_| finer.bytes().all(|byte| byte.is_ascii_digit()))?
        }
    };
    let correction = local.map(|_| Correction::Zone).or((!is_zero(finer)).then_some(Correction::Spelling));
    Some(XsdTime { time, ends_day, correction })
}

/// The text before a zone such as `Z` or `+01:00`, or `None` if there is no zone.
fn without_zone(text: &str) -> Option<&str> {
    let (local, zone) = match text.strip_suffix('Z') {
        Some(local) => (local, "+00:00"),
        None => text.split_at_checked(text.len().checked_sub("+HH:MM".len())?)?,
    };
    let (hours, minutes) = zone.strip_prefix(['+', '-'])?.split_once(':')?;
    let is_zone = number::<u8>(hours, 2)? <= 14 && number::<u8>(minutes, 2)? < 60;
    // Text with two zones is not accepted.
    let has_another = local.ends_with('Z') || local.rsplit_once(['+', '-']).is_some_and(|(_, end)| end.contains(':'));
    (is_zone && !has_another).then_some(local)
}

fn number<T: std::str::FromStr>(text: &str, max_digits: usize) -> Option<T> {
    let is_plain = text.len() <= max_digits && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_plain)
}
