//! The options of `tnt dispatch`.

use std::path::PathBuf;

use clap::Args;
use tnt_bindings::prelude::DateTime;

use super::journal::JournalChoice;
use super::parsers::{local_time, rule, ship_date};
use super::{AgreementArgs, OutputArgs, RoutingArgs, ShipDate, TargetArgs, TextArgs};

#[derive(Args)]
#[command(mut_arg("parcel_size", |arg| arg.hide(true)))]
#[command(mut_arg("zpl", |arg| arg.help("Write the labels as ZPL instead of PDF")))]
#[command(mut_arg("paper", |arg| arg.help("The paper for labels [default: 4x6]")))]
#[command(mut_arg("dpi", |arg| arg.help("The printer's dots per inch [default: 203]")))]
#[command(mut_arg("logo", |arg| arg.help("A PNG image that replaces the word TNT")))]
#[command(mut_arg("export_reason", |arg| arg.help("The invoices' reason for export, such as Sale")))]
pub struct DispatchArgs {
    /// The orders, as CSV; - is standard input. `tnt sample orders` prints such a file
    pub file: PathBuf,
    /// The settings. `tnt sample settings` prints such a file
    #[arg(long, value_name = "FILE", default_value = "tnt.toml")]
    pub config: PathBuf,
    /// The ship date: YYYY-MM-DD, DD/MM/YYYY, or `next` for the next weekday
    #[arg(long, value_name = "DATE|next", value_parser = ship_date, default_value = "next")]
    pub date: ShipDate,
    /// Only check and quote the orders, and show each one's service and price
    #[arg(long, conflicts_with = "hold")]
    pub dry_run: bool,
    /// Make the labels, but book nothing. The next run for that date without --hold books these orders too
    #[arg(long)]
    pub hold: bool,
    /// Go on without the orders that are invalid or refused. The exit status is still 1
    #[arg(long)]
    pub skip_invalid: bool,
    /// Replace the corrected orders that are not booked yet, and send those that resemble an order with no ID
    #[arg(long)]
    pub new: bool,
    /// Book the orders whose outcome is unknown. Use it only after TNT has confirmed that they were not booked
    #[arg(long)]
    pub resubmit: bool,
    /// The folder for the papers and shipments.csv [default: dispatch/DATE]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The sender's local time, such as 2027-03-01T08:00 [default: the system clock]
    #[arg(long, value_name = "TIME", value_parser = local_time)]
    pub now: Option<DateTime>,
    /// Make this rule's warnings errors; repeatable
    #[arg(long, value_name = "RULE", value_parser = rule, value_delimiter = ',')]
    pub deny: Vec<&'static str>,
    #[command(flatten)]
    pub text: TextArgs,
    #[command(flatten)]
    pub agreement: AgreementArgs,
    #[command(flatten)]
    pub journal: JournalChoice,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub routing: RoutingArgs,
    #[command(flatten)]
    pub target: TargetArgs,
}
