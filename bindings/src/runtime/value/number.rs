//! Exact numbers. Nothing here rounds.

use rust_decimal::Decimal;

use super::{Buffer, Correction, Fault, Format, Kind, Value};

/// An exact [`Decimal`](crate::Decimal) from a literal, checked at compile time.
///
/// ```
/// assert_eq!(tnt_bindings::dec!(2.50).to_string(), "2.50");
/// ```
#[macro_export]
macro_rules! dec {
    ($number:literal) => {
        const { $crate::__private::decimal_literal(stringify!($number)) }
    };
}

// `rust_decimal`'s own macro only works in crates that depend on it directly.
pub const fn decimal_literal(text: &str) -> Decimal {
    match plain_decimal(text.as_bytes()) {
        Ok(number) => number,
        Err(_) => panic!("expected a plain number of at most 28 digits, such as 2.50"),
    }
}

enum NotPlain {
    Syntax,
    Size,
}

const fn plain_decimal(text: &[u8]) -> Result<Decimal, NotPlain> {
    let negative = matches!(text, [b'-', ..]);
    let mut position = matches!(text, [b'-' | b'+', ..]) as usize;
    let (mut mantissa, mut scale) = (0u128, 0usize);
    let (mut seen_point, mut seen_digit, mut overflowed) = (false, false, false);
    while position < text.len() {
        match text[position] {
            digit @ b'0'..=b'9' => {
                if !overflowed {
                    mantissa = mantissa * 10 + (digit - b'0') as u128;
                    overflowed = mantissa >> 96 != 0;
                }
                scale += seen_point as usize;
                seen_digit = true;
            }
            b'.' if !seen_point => seen_point = true,
            _ => return Err(NotPlain::Syntax),
        }
        position += 1;
    }
    if !seen_digit {
        return Err(NotPlain::Syntax);
    }
    if overflowed || scale > Decimal::MAX_SCALE as usize {
        return Err(NotPlain::Size);
    }
    Ok(Decimal::from_parts(mantissa as u32, (mantissa >> 32) as u32, (mantissa >> 64) as u32, negative, scale as u32))
}

impl Value for Decimal {
    fn kind(&self) -> Kind {
        Kind::Decimal
    }

    fn parse(&mut self, text: &str, _: Format) -> Result<Option<Correction>, Fault> {
        if let Some(number) = short_decimal(text) {
            *self = number;
            return Ok(None);
        }
        let correction;
        (*self, correction) = match plain_decimal(text.as_bytes()) {
            Ok(number) => (number, None),
            Err(NotPlain::Size) => (without_last_zeros(text)?, None),
            Err(NotPlain::Syntax) => match with_exponent(text) {
                Some(number) => (number?, Some(Correction::Spelling)),
                None => (with_decimal_comma(text)?, Some(Correction::DecimalComma)),
            },
        };
        Ok(correction)
    }

    #[inline]
    fn spell<'a>(&'a self, _: Format, buffer: &'a mut Buffer) -> Result<&'a str, Fault> {
        let mut scratch = itoa::Buffer::new();
        let mantissa = self.mantissa();
        let digits = match u64::try_from(mantissa.unsigned_abs()) {
            Ok(small) => scratch.format(small),
            Err(_) => scratch.format(mantissa.unsigned_abs()),
        };
        let scale = self.scale() as usize;
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(scale));
        buffer.clear();
        if mantissa < 0 {
            buffer.push('-');
        }
        buffer.push_str(if whole.is_empty() { "0" } else { whole });
        if scale > 0 {
            buffer.push('.');
            (fraction.len()..scale).for_each(|_| buffer.push('0'));
            buffer.push_str(fraction);
        }
        Ok(buffer)
    }

    fn as_number(&self) -> Option<Decimal> {
        Some(*self)
    }
}

/// The fast path for a number with few digits and no sign. Nearly every number is like that, and needs no 128-bit
/// arithmetic.
#[inline]
fn short_decimal(text: &str) -> Option<Decimal> {
    let (mut mantissa, mut scale) = (0u32, None);
    for (byte, following) in text.bytes().zip((0..text.len() as u32).rev()) {
        match byte {
            b'0'..=b'9' => mantissa = mantissa.checked_mul(10)?.checked_add((byte - b'0').into())?,
            b'.' if scale.is_none() && (1..10).contains(&following) => scale = Some(following),
            _ => return None,
        }
    }
    (!text.is_empty()).then(|| Decimal::from_parts(mantissa, 0, 0, false, scale.unwrap_or(0)))
}

/// Parses a number that has too many digits, after removing the trailing zeros of its fraction.
fn without_last_zeros(text: &str) -> Result<Decimal, Fault> {
    let (whole, fraction) = text.split_once('.').ok_or(Fault::TooLarge)?;
    let whole =
        if whole.ends_with(|sign: char| sign.is_ascii_digit()) { whole.to_owned() } else { format!("{whole}0") };
    plain_decimal(format!("{whole}.{}", fraction.trim_end_matches('0')).as_bytes()).map_err(|_| Fault::TooLarge)
}

/// Parses a number with an exponent, as `xs:double` and `xs:float` allow. Returns `None` if the text has another
/// form.
fn with_exponent(text: &str) -> Option<Result<Decimal, Fault>> {
    let (digits, exponent) = text.split_once(['e', 'E'])?;
    let exponent: i16 = exponent.parse().ok()?;
    let digits = match plain_decimal(digits.as_bytes()) {
        Ok(digits) => digits.normalize(),
        Err(NotPlain::Size) => return Some(Err(Fault::TooLarge)),
        Err(NotPlain::Syntax) => return None,
    };
    let scale = i64::from(digits.scale()) - i64::from(exponent);
    let exact = || {
        let mantissa = digits.mantissa().checked_mul(10i128.checked_pow(u32::try_from(-scale).unwrap_or(0))?)?;
        Decimal::try_from_i128_with_scale(mantissa, u32::try_from(scale).unwrap_or(0)).ok()
    };
    Some(exact().ok_or(Fault::TooLarge))
}

/// Parses a number such as `1,5`. It rejects `1,500`, where the comma could be a thousands separator.
fn with_decimal_comma(text: &str) -> Result<Decimal, Fault> {
    let not_a_number = || Fault::invalid("is not a number; write digits and a point only, such as 1234.5");
    let (whole, fraction) = text.split_once(',').ok_or_else(not_a_number)?;
    let number = match plain_decimal(format!("{whole}.{fraction}").as_bytes()) {
        Ok(number) => number,
        Err(NotPlain::Size) => return Err(Fault::TooLarge),
        Err(NotPlain::Syntax) => return Err(not_a_number()),
    };
    let leading = whole.trim_start_matches(['+', '-']);
    if fraction.len() == 3 && (1..=3).contains(&leading.len()) && !leading.starts_with('0') {
        return Err(Fault::Invalid(format!(
            "is ambiguous; write {whole}{fraction} if the comma separates thousands, or {} if it starts the decimals",
            number.normalize()
        )));
    }
    Ok(number)
}

macro_rules! integer_value {
    ($type:ty, $kind:expr) => {
        impl Value for $type {
            fn kind(&self) -> Kind {
                $kind
            }
            fn parse(&mut self, text: &str, _: Format) -> Result<Option<Correction>, Fault> {
                if let Ok(number) = text.parse() {
                    *self = number;
                    return Ok(None);
                }
                *self = whole_number(text)?.try_into().map_err(|_| out_of_range(text))?;
                Ok(Some(Correction::Spelling))
            }
            fn spell<'a>(&'a self, _: Format, buffer: &'a mut Buffer) -> Result<&'a str, Fault> {
                buffer.clear();
                buffer.push_str(itoa::Buffer::new().format(*self));
                Ok(buffer)
            }
            fn as_number(&self) -> Option<Decimal> {
                Some(Decimal::from(*self))
            }
        }
    };
}

integer_value!(u32, Kind::Count);
integer_value!(u64, Kind::Count);
integer_value!(i64, Kind::Integer);

/// Spreadsheets write 3 as `3.0`. `3.000` is refused, because many countries write 3000 that way.
fn whole_number(text: &str) -> Result<i128, Fault> {
    match plain_decimal(text.as_bytes()) {
        Ok(number) if number.is_integer() && number.scale() != 3 => Ok(number.normalize().mantissa()),
        Err(NotPlain::Size) => Err(out_of_range(text)),
        _ => Err(Fault::invalid("is not a whole number; write digits only, such as 3")),
    }
}

fn out_of_range(text: &str) -> Fault {
    if text.starts_with('-') { Fault::Negative } else { Fault::TooLarge }
}
