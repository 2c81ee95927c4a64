//! The fixes that lose nothing, for the requests of every service.

use std::any::Any;
use std::sync::OnceLock;

use crate::common::Country;
use crate::common::street::{self, HasStreet, StreetLines};
use crate::runtime::fix::{self, Fix};
use crate::runtime::source::{Draft, Validate};
use crate::shipping;

impl<T: Validate> Draft<'_, T> {
    /// Applies every fix that loses nothing, and lists the changes.
    ///
    /// - A street that is too long is wrapped at spaces onto the free lines.
    /// - A telephone number is split between its two fields.
    /// - A country's name becomes its code.
    /// - Float noise is removed, so that `0.30000000000000004` becomes `0.3`. So are padding zeros.
    /// - Invisible characters are removed.
    ///
    /// It never guesses a unit, cuts text or touches the login. Validate afterwards, because other errors stay.
    pub fn fix(&mut self) -> Vec<Fix> {
        let mut fixes = fix::apply(self.value_mut(), fix_part);
        self.merge_corrections(&mut fixes);
        fixes
    }
}

macro_rules! fixable {
    ($($(#[$gate:meta])* $request:ty,)+) => {
        $($(#[$gate])* impl $request {
            /// Applies every fix that loses nothing, and lists the changes. See [`Draft::fix`].
            pub fn fix(&mut self) -> Vec<Fix> {
                fix::apply(self, fix_part)
            }
        })+
    };
}

fixable! {
    shipping::Request,
    #[cfg(feature = "label")]
    crate::label::Request,
    #[cfg(feature = "pricing")]
    crate::pricing::Request,
    #[cfg(feature = "pricing")]
    crate::pricing::TownRequest,
    #[cfg(feature = "tracking")]
    crate::tracking::Request,
}

fn fix_part(part: &mut dyn Any) {
    if let Some(country) = part.downcast_mut::<Country>() {
        country.fix_name();
    } else if let Some(contact) = part.downcast_mut::<shipping::Contact>() {
        contact.fix_telephone();
    } else if let Some(address) = part.downcast_mut::<shipping::Address>() {
        street::wrap(address);
    }
    #[cfg(feature = "label")]
    if let Some(address) = part.downcast_mut::<crate::label::Address>() {
        street::wrap(address);
    }
}

impl HasStreet for shipping::Address {
    fn street_lines(&mut self) -> StreetLines<'_> {
        StreetLines { first: &mut self.street1, later: [&mut self.street2, &mut self.street3] }
    }

    fn known_limits() -> &'static OnceLock<[usize; 3]> {
        static LIMITS: OnceLock<[usize; 3]> = OnceLock::new();
        &LIMITS
    }
}

#[cfg(feature = "label")]
impl HasStreet for crate::label::Address {
    fn street_lines(&mut self) -> StreetLines<'_> {
        StreetLines { first: &mut self.street1, later: [&mut self.street2, &mut self.street3] }
    }

    fn known_limits() -> &'static OnceLock<[usize; 3]> {
        static LIMITS: OnceLock<[usize; 3]> = OnceLock::new();
        &LIMITS
    }
}
