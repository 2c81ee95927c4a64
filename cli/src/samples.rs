//! The requests that `tnt sample` prints.

use clap::ValueEnum;
use tnt_bindings::prelude::{Date, date};

/// The day of collection in every sample file.
const SAMPLE_DATE: Date = date(2026, 12, 30);

#[derive(Clone, Copy, ValueEnum)]
pub enum Sample {
    /// International goods with customs articles, and every activity
    Parcel,
    /// Within the UK
    UkDomestic,
    /// Billed to the receiver's account
    ReceiverPays,
    /// Dangerous goods
    DangerousGoods,
    /// Documents, as JSON
    Documents,
    /// For a sender with a regular collection, so no extra collection is booked
    RegularCollection,
    /// Collected from your customer, and brought back to you
    Return,
    /// The documents of an earlier consignment, by its number
    Reprint,
    /// The first consignment of the day, which starts a group and books nothing
    StartGroup,
    /// Closes a group at the end of the day, with one collection and one manifest
    CloseGroup,
    /// An ExpressLabel request, for `tnt label`
    Label,
    /// A price request, for `tnt quote`
    #[value(alias = "pricing", alias = "quote")]
    Price,
    /// A town lookup
    Towns,
    /// A tracking request
    #[value(alias = "tracking")]
    Track,
    /// Orders as CSV, for `tnt dispatch`
    Orders,
    /// The settings for `tnt dispatch`
    Settings,
}

impl Sample {
    pub fn text(self, ship_date: Date) -> String {
        let text = match self {
            Self::Parcel => include_str!("../samples/parcel.xml"),
            Self::UkDomestic => include_str!("../samples/uk-domestic.xml"),
            Self::ReceiverPays => include_str!("../samples/receiver-pays.xml"),
            Self::DangerousGoods => include_str!("../samples/dangerous-goods.xml"),
            Self::Documents => include_str!("../samples/documents.json"),
            Self::RegularCollection => include_str!("../samples/regular-collection.xml"),
            Self::Return => include_str!("../samples/return.xml"),
            Self::Reprint => include_str!("../samples/reprint.xml"),
            Self::StartGroup => include_str!("../samples/start-group.xml"),
            Self::CloseGroup => include_str!("../samples/close-group.xml"),
            Self::Label => include_str!("../samples/label.xml"),
            Self::Price => include_str!("../samples/price.xml"),
            Self::Towns => include_str!("../samples/towns.xml"),
            Self::Track => include_str!("../samples/track.xml"),
            Self::Orders => include_str!("../samples/orders.csv"),
            Self::Settings => include_str!("../samples/settings.toml"),
        };
        // Replace the dates in the text, because parsing and writing it would lose its comments.
        let mut text = text.to_owned();
        for format in ["%Y-%m-%d", "%d/%m/%Y"] {
            let [old, new] = [SAMPLE_DATE, ship_date].map(|date| date.strftime(format).to_string());
            text = text.replace(&old, &new);
        }
        text
    }
}
