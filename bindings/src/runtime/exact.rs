//! Decimal arithmetic that never rounds. `Decimal`'s own checked operations round when a result has too many digits.
//! These functions detect that from the result's lower scale.

use rust_decimal::Decimal;

/// Adds two numbers. Returns `None` if the sum would overflow or be rounded.
#[inline]
pub fn add(a: Decimal, b: Decimal) -> Option<Decimal> {
    a.checked_add(b).filter(|sum| a.is_zero() || b.is_zero() || sum.scale() == a.scale().max(b.scale()))
}

/// Adds all the terms with [`add`].
pub fn sum(terms: impl IntoIterator<Item = Decimal>) -> Option<Decimal> {
    let mut terms = terms.into_iter();
    let first = terms.next().unwrap_or(Decimal::ZERO);
    terms.try_fold(first, add)
}

/// Multiplies all the factors. Returns `None` if the product would overflow or be rounded.
#[inline]
pub fn product(factors: impl IntoIterator<Item = Decimal>) -> Option<Decimal> {
    let mut factors = factors.into_iter();
    let first = factors.next().unwrap_or(Decimal::ONE);
    factors.try_fold(first, |a, b| {
        a.checked_mul(b).filter(|product| a.is_zero() || b.is_zero() || product.scale() == a.scale() + b.scale())
    })
}
