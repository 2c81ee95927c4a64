//! The options of `tnt journal`, and those that choose a journal.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use tnt_bindings::prelude::{Date, DateTime};

use crate::args::{DrawingArgs, Kind, day, local_time};

#[derive(Args)]
pub struct JournalArgs {
    #[command(subcommand)]
    pub action: Action,
    #[command(flatten)]
    pub name: JournalName,
    /// Print the outcome as one line of JSON
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Action {
    /// Show one row for each consignment, oldest first
    List(ListArgs),
    /// Record the outcome of a consignment, for example after you have asked TNT
    Resolve {
        /// The consignment's ID, from `tnt journal list`
        id: String,
        #[command(flatten)]
        resolution: ResolutionArgs,
    },
    /// Delete consignments that are done or abandoned, with their addresses, documents and access keys
    Prune {
        /// Delete only the consignments whose ship date is before DATE, which must be at least 7 days ago
        #[arg(long, value_name = "DATE", value_parser = day)]
        before: Date,
        /// The sender's local time, such as 2027-03-01T08:00 [default: the system clock]
        #[arg(long, value_name = "TIME", value_parser = local_time)]
        now: Option<DateTime>,
    },
    /// Add what the journal lacks of output folders or other journals, including those of earlier releases
    Import {
        /// An output folder, a folder of those, a journal's folder, an SQLite file or a postgres:// URL
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
    },
}

#[derive(Args)]
pub struct ListArgs {
    /// Show only the consignments that are unbooked, incomplete or in doubt
    #[arg(long)]
    pub open: bool,
    /// The earliest ship date
    #[arg(long, value_name = "DATE", value_parser = day)]
    pub from: Option<Date>,
    /// The latest ship date
    #[arg(long, value_name = "DATE", value_parser = day)]
    pub to: Option<Date>,
    /// Show only the consignments with this order ID, CONREF or CUSTOMERREF
    #[arg(long, value_name = "TEXT")]
    pub reference: Option<String>,
    /// Print the entries as CSV
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
}

#[derive(Args)]
pub struct ReprintArgs {
    /// An order ID, CONREF, CUSTOMERREF or consignment number
    pub order: String,
    /// The paper. For a label, the routing label is used if the order has one
    #[arg(long, default_value = "label")]
    pub kind: Kind,
    #[command(flatten)]
    pub drawing: DrawingArgs,
    #[command(flatten)]
    pub name: JournalName,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct ResolutionArgs {
    /// TNT did everything that was requested, and assigned this number; for a group, give the group code
    #[arg(long, value_name = "NUMBER")]
    pub booked: Option<String>,
    /// TNT does not have the consignment, so the next run sends it
    #[arg(long)]
    pub not_sent: bool,
    /// The consignment is no longer wanted, and is never booked; this cancels nothing at TNT
    #[arg(long)]
    pub abandon: bool,
}

#[derive(Args)]
pub struct JournalChoice {
    #[command(flatten)]
    pub name: JournalName,
    /// A name for the target, so that orders are still replayed after its URL changes [default: TNT_SCOPE]
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub scope: Option<String>,
}

#[derive(Args)]
pub struct JournalName {
    /// The journal: a folder, or a postgres:// URL [default: TNT_JOURNAL, else tnt in your data folder]
    #[arg(long, value_name = "DIR|URL", global = true)]
    pub journal: Option<PathBuf>,
}
