//! The requests that `tnt sample` prints.

use clap::ValueEnum;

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
    /// Handed to the driver who calls anyway, so that no van is booked
    RegularCollection,
    /// Collected from your customer, and brought back to you
    Return,
    /// The documents of an earlier consignment, by its number
    Reprint,
    /// The day's first consignment: it starts a group, and books nothing
    StartGroup,
    /// The end of the day: one collection and one manifest for a whole group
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
}
