//! A consignment's totals, from its packages.

use std::fmt;

use super::generated::details_builder::{IsUnset, SetItems, SetPackages, SetTotalVolume, SetTotalWeight, State};
use super::{DetailsBuilder, Package};
use crate::Decimal;

/// What some package lines add up to, exactly.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Totals {
    /// The number of parcels.
    pub items: u32,
    /// Their weight, in kilograms.
    pub weight: Decimal,
    /// Their volume, in cubic metres.
    pub volume: Decimal,
}

/// The totals have too many digits to be computed exactly.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TotalsError;

impl Totals {
    /// Adds up the lines. Nothing is rounded, so sizes finer than a centimetre can give a volume with
    /// more digits than TNT takes. Validation says so, and you choose how to round it.
    pub fn of(packages: &[Package]) -> Result<Self, TotalsError> {
        let items = packages.iter().try_fold(0u32, |items, package| items.checked_add(package.items));
        match (items, Self::weight_of(packages), Self::volume_of(packages)) {
            (Some(items), Some(weight), Some(volume)) => Ok(Self { items, weight, volume }),
            _ => Err(TotalsError),
        }
    }

    pub(super) fn weight_of(packages: &[Package]) -> Option<Decimal> {
        sum(packages.iter().map(|package| product([package.items.into(), package.weight])))
    }

    pub(super) fn volume_of(packages: &[Package]) -> Option<Decimal> {
        sum(packages
            .iter()
            .map(|package| product([package.items.into(), package.length, package.width, package.height])))
    }
}

// `Decimal`'s checked operations round when they run out of digits, which shows as a lower scale.
fn product<const N: usize>(factors: [Decimal; N]) -> Option<Decimal> {
    factors.into_iter().try_fold(Decimal::ONE, |a, b| {
        a.checked_mul(b).filter(|product| a.is_zero() || b.is_zero() || product.scale() == a.scale() + b.scale())
    })
}

fn sum(mut terms: impl Iterator<Item = Option<Decimal>>) -> Option<Decimal> {
    let add = |a: Decimal, b: Decimal| {
        a.checked_add(b).filter(|sum| a.is_zero() || b.is_zero() || sum.scale() == a.scale().max(b.scale()))
    };
    terms.try_fold(Decimal::ZERO, |sum, term| add(sum, term?)).map(|sum| sum.normalize())
}

impl<S: State> DetailsBuilder<S> {
    /// Sets the packages, and the three totals from them by [`Totals::of`].
    #[allow(clippy::type_complexity)]
    pub fn packages_with_totals(
        self,
        packages: impl Into<Vec<Package>>,
    ) -> Result<DetailsBuilder<SetPackages<SetTotalVolume<SetTotalWeight<SetItems<S>>>>>, TotalsError>
    where
        S::Items: IsUnset,
        S::TotalWeight: IsUnset,
        S::TotalVolume: IsUnset,
        S::Packages: IsUnset,
    {
        let packages = packages.into();
        let totals = Totals::of(&packages)?;
        Ok(self.items(totals.items).total_weight(totals.weight).total_volume(totals.volume).packages(packages))
    }
}

impl fmt::Display for TotalsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the packages' counts, sizes or weights have too many digits to be added up exactly")
    }
}

impl std::error::Error for TotalsError {}
