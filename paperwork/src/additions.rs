//! What goes on a paper besides TNT's data.

use tnt_bindings::jiff::civil::Date;

use crate::logo::Logo;

/// What TNT's print documents lack. A box that is given no value is left to write in.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Additions {
    pub(crate) logo: Option<Logo>,
    pub(crate) export_reason: Option<String>,
    pub(crate) printed_on: Option<Date>,
}

impl Additions {
    /// Heads each consignment note, manifest and invoice with this, in place of the plain word TNT.
    pub fn logo(self, logo: Logo) -> Self {
        Self { logo: Some(logo), ..self }
    }

    /// Fills in the invoice's reason for export, such as `Sale` or `Repair`.
    pub fn export_reason(self, reason: impl Into<String>) -> Self {
        Self { export_reason: Some(reason.into()), ..self }
    }

    /// Fills in the day on which a manifest is printed.
    pub fn printed_on(self, date: Date) -> Self {
        Self { printed_on: Some(date), ..self }
    }
}
