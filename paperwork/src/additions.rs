//! Content that the caller adds to TNT's data.

use tnt_bindings::jiff::civil::Date;

use crate::logo::Logo;

/// Content that TNT's print documents do not include. A box with no value is left blank, to be filled in by hand.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Additions {
    pub(crate) logo: Option<Logo>,
    pub(crate) export_reason: Option<String>,
    pub(crate) printed_on: Option<Date>,
}

impl Additions {
    /// Prints this logo at the top of each consignment note, manifest and invoice, in place of the plain word TNT.
    pub fn logo(self, logo: Logo) -> Self {
        Self { logo: Some(logo), ..self }
    }

    /// Fills in the invoice's reason for export, such as `Sale` or `Repair`.
    pub fn export_reason(self, reason: impl Into<String>) -> Self {
        Self { export_reason: Some(reason.into()), ..self }
    }

    /// Fills in the manifest's print date.
    pub fn printed_on(self, date: Date) -> Self {
        Self { printed_on: Some(date), ..self }
    }
}
