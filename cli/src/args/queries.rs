//! The options of the commands that book nothing.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use tnt_bindings::prelude::*;

use crate::args::{ChoiceArgs, DrawingArgs, TargetArgs, ValidationArgs, day, local_time};

#[derive(Args)]
pub struct LabelArgs {
    /// An ExpressLabel request in XML or JSON; - is standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub drawing: DrawingArgs,
    /// Also save TNT's reply, so that `tnt print` can render it again
    #[arg(long, value_name = "FILE")]
    pub reply: Option<PathBuf>,
    /// Print the outcome as one line of JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub target: TargetArgs,
    #[command(flatten)]
    pub validation: ValidationArgs,
}

#[derive(Args)]
pub struct QuoteArgs {
    /// A Shipping request or a price request, in XML or JSON; - is standard input
    pub file: PathBuf,
    /// The currency for a Shipping request [default: the insurance's currency if there is one, else that of the
    /// sender's country]
    #[arg(long, value_name = "CODE", value_parser = capitals::<Currency>)]
    pub currency: Option<Currency>,
    /// Price the packages of a Shipping request as pallets; for shipments within the UK
    #[arg(long)]
    pub pallet: bool,
    #[command(flatten)]
    pub choice: ChoiceArgs,
    /// Print the prices as one line of JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub target: TargetArgs,
    #[command(flatten)]
    pub validation: ValidationArgs,
}

#[derive(Args)]
pub struct TownsArgs {
    /// A two-letter country code, or a file with a town request; - is standard input
    pub country: String,
    /// The town
    #[arg(long)]
    pub town: Option<String>,
    /// The postcode
    #[arg(long)]
    pub postcode: Option<String>,
    /// Print the towns as one line of JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub text: super::TextArgs,
    #[command(flatten)]
    pub target: TargetArgs,
}

#[derive(Args)]
#[command(group(ArgGroup::new("subject").args(["numbers", "reference", "account", "shipped"]).required(true).multiple(true)))]
#[command(group(ArgGroup::new("countries").args(["origin", "account_country"]).multiple(true)))]
pub struct TrackArgs {
    /// Consignment numbers in any usual format, an output folder, or a file. The file may be a list of numbers, a
    /// tracking request or the output of `tnt journal list --json`; - is standard input
    #[arg(value_name = "NUMBER")]
    pub numbers: Vec<String>,
    /// Track what the journal has shipped to this target, with one line for each parcel [default: the last 30 days]
    #[arg(long, conflicts_with_all = ["numbers", "reference", "account", "origin", "domestic", "proof_of_delivery"])]
    pub shipped: bool,
    /// Show only the parcels that are held up, overdue, or unknown to TNT after their ship date
    #[arg(long, requires = "shipped")]
    pub late: bool,
    #[command(flatten)]
    pub journal: super::journal::JournalName,
    /// Search by your references (CUSTOMERREF). If you also give numbers, the references filter the results
    #[arg(long, value_name = "R", num_args = 1..)]
    pub reference: Vec<String>,
    /// Show only this account's consignments. With --from and no numbers, list all of them
    #[arg(long, value_name = "N", requires = "countries")]
    pub account: Option<String>,
    /// The country where the account is held [default: the origin]
    #[arg(long, value_name = "CC", value_parser = capitals::<Country>, requires = "account")]
    pub account_country: Option<Country>,
    /// The parcel's origin: the country where it is collected. For a return, this is the customer's country
    #[arg(long, value_name = "CC", value_parser = capitals::<Country>)]
    pub origin: Option<Country>,
    /// The earliest collection date
    #[arg(long, value_name = "DATE", value_parser = day)]
    pub from: Option<Date>,
    /// The latest collection date [default: the date of --from when listing an account, otherwise no limit]
    #[arg(long, value_name = "DATE", value_parser = day, requires = "from")]
    pub to: Option<Date>,
    /// Search domestic consignments; required for consignments within the UK or within France
    #[arg(long)]
    pub domestic: bool,
    /// Show the link to the proof of delivery. Anyone who has the link can open it
    #[arg(long)]
    pub proof_of_delivery: bool,
    /// The language of TNT's texts, such as de_DE
    #[arg(long)]
    pub locale: Option<String>,
    /// The local time, such as 2027-03-01T08:00 [default: the system clock]
    #[arg(long, value_name = "TIME", value_parser = local_time)]
    pub now: Option<DateTime>,
    /// Print the consignments as one line of JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub text: super::TextArgs,
    #[command(flatten)]
    pub target: TargetArgs,
}

fn capitals<T: From<String>>(text: &str) -> Result<T, &'static str> {
    Ok(text.trim().to_ascii_uppercase().into())
}
