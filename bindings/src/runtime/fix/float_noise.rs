//! Recognises numbers that went through binary floating point, such as `0.30000000000000004`.

use rust_decimal::Decimal;

/// With fewer decimal places, the last digits may be meant.
const LEAST_PLACES: u32 = 7;

/// The number that was meant. A number that is just precise, such as a third, stays as it is.
pub(super) fn removed(number: Decimal) -> Decimal {
    let exact = number.normalize();
    if exact.scale() < LEAST_PLACES {
        return number;
    }
    from_double(exact).or_else(|| from_single(exact)).unwrap_or(number)
}

/// An `f64` has about 16 digits, and sums spoil the last few. Before those comes a run of zeros or nines.
fn from_double(number: Decimal) -> Option<Decimal> {
    const TRUSTED_DIGITS: u32 = 13;
    const LEAST_RUN: u32 = 3;
    let rounded = number.round_sf(TRUSTED_DIGITS)?.normalize();
    let is_noise = digits(number) > TRUSTED_DIGITS + 1 && digits(rounded) <= TRUSTED_DIGITS - LEAST_RUN;
    is_noise.then_some(rounded)
}

/// An `f32` that was printed as an `f64`: `8.4` becomes `8.399999618530273`.
fn from_single(number: Decimal) -> Option<Decimal> {
    const LEAST_PRINTED_DIGITS: u32 = 12;
    let single: f32 = number.to_string().parse().ok()?;
    let meant = Decimal::from_str_exact(&single.to_string()).ok()?;
    let printed = format!("{:.*}", number.scale() as usize, f64::from(single));
    let is_noise = digits(number) >= LEAST_PRINTED_DIGITS && digits(meant) <= f32::DIGITS;
    (is_noise && printed == number.to_string()).then_some(meant)
}

fn digits(number: Decimal) -> u32 {
    number.mantissa().unsigned_abs().checked_ilog10().map_or(1, |log| log + 1)
}
