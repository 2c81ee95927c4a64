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
}
