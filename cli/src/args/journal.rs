//! The options of `tnt journal`, and those that choose a journal.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use tnt_bindings::prelude::{Date, DateTime};

use crate::args::{day, local_time};

#[derive(Args)]
pub struct JournalArgs {
    #[command(subcommand)]
    pub action: Action,
    #[command(flatten)]
    pub folder: JournalFolder,
    /// Print the outcome as one line of JSON
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Action {
    /// Show one row for each consignment, oldest first
    List {
        /// Show only the consignments that are incomplete or in doubt (their outcome is unknown)
        #[arg(long)]
        open: bool,
    },
    /// Record the outcome of a consignment, for example after you have asked TNT
    Resolve {
        /// The consignment's ID, from `tnt journal list`
        id: String,
        #[command(flatten)]
        resolution: ResolutionArgs,
    },
    /// Delete consignments that are done or abandoned, with their addresses, documents and access keys
    Prune {
        /// Delete only the consignments whose ship date is before DATE, which cannot be after today
        #[arg(long, value_name = "DATE", value_parser = day)]
        before: Date,
        /// The sender's local time, such as 2027-03-01T08:00 [default: the system clock]
        #[arg(long, value_name = "TIME", value_parser = local_time)]
        now: Option<DateTime>,
    },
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
    /// The consignment is no longer wanted; this cancels nothing at TNT
    #[arg(long)]
    pub abandon: bool,
}

#[derive(Args)]
pub struct JournalChoice {
    #[command(flatten)]
    pub folder: JournalFolder,
    /// Store orders under this name instead of the target's URL, which may change [default: TNT_SCOPE]
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub scope: Option<String>,
}

#[derive(Args)]
pub struct JournalFolder {
    /// The journal's folder [default: TNT_JOURNAL, else .journal in the output folder if one is given, else
    /// shipments/.journal]
    #[arg(long, value_name = "DIR", global = true)]
    pub journal: Option<PathBuf>,
}
