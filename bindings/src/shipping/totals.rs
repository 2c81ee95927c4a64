//! A consignment's totals, from its packages.

use std::fmt;

use rust_decimal::Decimal;
use rust_decimal::RoundingStrategy;

use super::generated::details_builder::{IsUnset, SetItems, SetPackages, SetTotalVolume, SetTotalWeight, State};
use super::{DetailsBuilder, Package};
use crate::runtime::exact;
use crate::runtime::exact::product;

/// The decimal places of a weight or a volume in TNT's guide.
const DECIMAL_PLACES: u32 = 3;

/// The exact totals of a list of package lines.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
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
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TotalsError;

impl Totals {
    /// Adds up the lines. Nothing is rounded, so the volume may have more digits than TNT accepts.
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

/// Rounds to the decimal places in TNT's guide. It rounds up, so that a weight or volume is never understated.
pub(super) fn rounded_up(measure: Decimal) -> Decimal {
    measure.round_dp_with_strategy(DECIMAL_PLACES, RoundingStrategy::AwayFromZero).normalize()
}

/// Whether `sum` is above `total` by more than rounding explains.
pub(super) fn exceeds(sum: Decimal, total: Decimal) -> bool {
    sum > total && sum.round_dp_with_strategy(DECIMAL_PLACES, RoundingStrategy::MidpointTowardZero) > total
}

fn sum(mut terms: impl Iterator<Item = Option<Decimal>>) -> Option<Decimal> {
    terms.try_fold(Decimal::ZERO, |sum, term| exact::add(sum, term?)).map(|sum| sum.normalize())
}

impl<S: State> DetailsBuilder<S> {
    /// Sets the packages, and computes the three totals from them. Weight and volume are rounded up to three decimal
    /// places.
    #[allow(clippy::type_complexity)]
    pub fn packages_with_totals(
        self,
        packages: impl IntoIterator<Item = Package>,
    ) -> Result<DetailsBuilder<SetPackages<SetTotalVolume<SetTotalWeight<SetItems<S>>>>>, TotalsError>
    where
        S::Items: IsUnset,
        S::TotalWeight: IsUnset,
        S::TotalVolume: IsUnset,
        S::Packages: IsUnset,
    {
        let packages = Vec::from_iter(packages);
        let totals = Totals::of(&packages)?;
        let (weight, volume) = (rounded_up(totals.weight), rounded_up(totals.volume));
        Ok(self.items(totals.items).total_weight(weight).total_volume(volume).packages(packages))
    }
}

impl fmt::Display for TotalsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the packages' counts, sizes or weights have too many digits to be added up exactly")
    }
}

impl std::error::Error for TotalsError {}
