//! What the service options mean.

use super::ServiceOption;

impl ServiceOption {
    /// Whether this is one of the known options for dangerous goods.
    pub fn is_dangerous_goods(&self) -> bool {
        [
            Self::HAZARDOUS,
            Self::LIMITED_QUANTITIES,
            Self::EXCEPTED_QUANTITIES,
            Self::DRY_ICE,
            Self::LITHIUM_BATTERIES,
            Self::DANGEROUS_BB,
            Self::DANGEROUS_XBB,
            Self::DANGEROUS_GM,
            Self::DANGEROUS_XP,
        ]
        .contains(self)
    }
}
