//! Dates and times.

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
        let day_first = format == Format::DayFirst;
        let wanted = if day_first { "DD/MM/YYYY" } else { "YYYY-MM-DD" };
        let unreadable = || Fault::Invalid(format!("is not a date; write it as {wanted}"));
        let separator = text.chars().find(|c| matches!(c, '/' | '.' | '-')).ok_or_else(unreadable)?;
        let parts: Vec<&str> = text.splitn(4, separator).collect();
        let (year, month, day, is_canonical) = match (parts.as_slice(), separator) {
            (&[year, month, day], _) if year.len() == 4 => (year, month, day, !day_first && separator == '-'),
            // With hyphens, or in a format that is not day-first, the month might come first.
            (&[day, month, year], '.') if year.len() == 4 => (year, month, day, false),
            (&[day, month, year], '/') if year.len() == 4 && day_first => (year, month, day, true),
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
        let (year, month, day) = (self.year(), self.month(), self.day());
        match format {
            _ if year < 0 => Err(Fault::invalid("has a negative year")),
            Format::CompactDate => format_into(buffer, format_args!("{year:04}{month:02}{day:02}")),
            Format::DayFirst => format_into(buffer, format_args!("{day:02}/{month:02}/{year:04}")),
            _ => format_into(buffer, format_args!("{year:04}-{month:02}-{day:02}")),
        }
    }
}

impl Value for Time {
    fn kind(&self) -> Kind {
        Kind::Time
    }

    fn parse(&mut self, text: &str, format: Format) -> Result<Option<Correction>, Fault> {
        if !matches!(format, Format::HourMinute | Format::CompactTime) {
            let local = text.parse().ok().filter(|_| !has_zone(text));
            *self = local.ok_or_else(|| Fault::invalid("is not a local time; write it as HH:MM:SS"))?;
            return Ok(None);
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
                Err(Fault::invalid("has seconds, which HH:MM cannot carry; give a whole minute"))
            }
            Format::CompactTime => format_into(buffer, format_args!("{:02}{:02}", self.hour(), self.minute())),
            Format::HourMinute => format_into(buffer, format_args!("{:02}:{:02}", self.hour(), self.minute())),
            _ => format_into(buffer, format_args!("{self}")),
        }
    }
}

impl Value for DateTime {
    fn kind(&self) -> Kind {
        Kind::DateTime
    }

    fn parse(&mut self, text: &str, format: Format) -> Result<Option<Correction>, Fault> {
        let has_zone = text.split_once(['T', 't', ' ']).is_some_and(|(_, time)| has_zone(time));
        let local = text.parse().ok().filter(|_| !has_zone && (format != Format::DateAndTime || text.contains(':')));
        *self = local.ok_or_else(|| Fault::invalid("is not a local date and time; write YYYY-MM-DDTHH:MM:SS"))?;
        let is_whole = text.contains('T') && text.matches(':').count() == 2;
        Ok((format == Format::DateAndTime && !is_whole).then_some(Correction::Spelling))
    }

    fn spell<'a>(&'a self, _: Format, buffer: &'a mut Buffer) -> Result<&'a str, Fault> {
        format_into(buffer, format_args!("{self}"))
    }
}

fn compact_date(text: &str) -> Option<Date> {
    let (year, rest) = text.split_at_checked(4).filter(|_| text.len() == "YYYYMMDD".len())?;
    let (month, day) = rest.split_at_checked(2)?;
    Date::new(number(year, 4)?, number(month, 2)?, number(day, 2)?).ok()
}

/// jiff would accept an offset and drop it.
fn has_zone(time: &str) -> bool {
    time.contains(['+', '-', 'Z', 'z', '['])
}

fn number<T: std::str::FromStr>(text: &str, max_digits: usize) -> Option<T> {
    let is_plain = text.len() <= max_digits && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_plain)
}
