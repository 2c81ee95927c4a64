//! The command line.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use tnt_bindings::prelude::*;
use tnt_paperwork::LabelStock;
use tnt_transport::Pin;

use crate::samples::Sample;

const EXIT_STATUS: &str = "Exit status:
  0  done
  1  the input has errors, or TNT refused all or part of it
  2  wrong usage, or a file that cannot be opened or written
  3  a network or TLS failure; running the same command again is safe
  4  the submit may have reached TNT, and its outcome is unknown

TNT_USERNAME and TNT_PASSWORD override a request's login.";

#[derive(Parser)]
#[command(name = "tnt", version, about = "Check, ship and print TNT ExpressConnect consignments", after_help = EXIT_STATUS)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Validate requests offline
    Check(CheckArgs),
    /// Print any message in canonical form, without applying the business rules
    Convert(ConvertArgs),
    /// Check and submit a request, and save its result and documents
    #[command(after_help = EXIT_STATUS)]
    Ship(ShipArgs),
    /// Save the result and documents of an earlier submission
    Fetch(FetchArgs),
    /// Render a label, consignment note, manifest or invoice as PDF
    Print(PrintArgs),
    /// Say what a TNT error code means, and what to do
    Explain {
        /// The code's number
        code: u16,
    },
    /// Print the pin of each certificate in a PEM file
    Pin {
        /// The file, or - for standard input
        #[arg(value_name = "CERT.pem")]
        certificates: PathBuf,
    },
    /// Serve a local stand-in for TNT
    Sandbox(SandboxArgs),
    /// Print a request to start from, dated the next weekday
    Sample {
        /// Which one
        #[arg(default_value = "parcel")]
        name: Sample,
    },
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct CheckArgs {
    /// Requests in XML or JSON; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Print one line of JSON for each file
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub validation: ValidationArgs,
}

#[derive(Args)]
pub struct ConvertArgs {
    /// A message in XML or JSON; - is standard input
    pub file: PathBuf,
    /// The format to print
    #[arg(long)]
    pub to: Format,
    /// Fail on whatever would otherwise be corrected
    #[arg(long)]
    pub strict: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Xml,
    Json,
}

#[derive(Args)]
pub struct ShipArgs {
    /// A request in XML or JSON; - is standard input
    pub file: PathBuf,
    /// Where to save it all [default: a folder under shipments/, named for the request and target]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Send again what has an unknown outcome, once TNT has confirmed that it was not booked
    #[arg(long)]
    pub resubmit: bool,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub target: TargetArgs,
    #[command(flatten)]
    pub validation: ValidationArgs,
}

#[derive(Args)]
pub struct FetchArgs {
    /// The access key; - reads it from standard input, which keeps it out of the process list
    pub key: String,
    /// Where to save it all
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub target: TargetArgs,
}

#[derive(Args)]
pub struct OutputArgs {
    /// Print the outcome as one line of JSON
    #[arg(long)]
    pub json: bool,
    /// What labels are printed on; stored labels are printed anew [default: 4x6]
    #[arg(long)]
    pub paper: Option<Paper>,
}

#[derive(Args)]
pub struct PrintArgs {
    /// A print document in XML or JSON; - is standard input
    pub file: PathBuf,
    /// The PDF to write
    #[arg(short, long, value_name = "OUT.pdf")]
    pub output: PathBuf,
    /// The layout, where the file does not say
    #[arg(long)]
    pub kind: Option<Kind>,
    /// What labels are printed on
    #[arg(long, default_value = "4x6")]
    pub paper: Paper,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Kind {
    Label,
    Connote,
    Manifest,
    Summary,
    Invoice,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Paper {
    /// Thermal stock, one label on each page
    #[value(name = "4x6")]
    Thermal,
    /// Four labels on each page
    A4,
}

#[derive(Args)]
pub struct SandboxArgs {
    /// The loopback address; port 0 picks a free one
    #[arg(long, default_value = "127.0.0.1:0", value_name = "ADDRESS")]
    pub listen: SocketAddr,
    /// Stop its clock at this local time, such as 2027-03-01T08:00
    #[arg(long, value_name = "TIME", value_parser = local_time)]
    pub now: Option<DateTime>,
    /// Accept only this made-up login; repeatable [default: accept any]
    #[arg(long, value_name = "USER:PASSWORD")]
    pub login: Vec<String>,
    #[command(flatten)]
    pub agreement: AgreementArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Target")]
pub struct TargetArgs {
    #[command(flatten)]
    pub service: ServiceArgs,
    /// Also trust the certificates in this PEM file; repeatable
    #[arg(long, value_name = "FILE")]
    pub ca: Vec<PathBuf>,
    /// Demand this key in the server's chain; repeatable, and any one may match
    #[arg(long, value_name = "sha256//BASE64")]
    pub pin: Vec<Pin>,
    /// The time for each call [default: grows with the batch]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct ServiceArgs {
    /// Use a stand-in inside this process; nothing is booked
    #[arg(long)]
    pub sandbox: bool,
    /// Use the service at this URL
    #[arg(long, value_name = "URL")]
    pub endpoint: Option<String>,
    /// Use TNT; a booking sends a van
    #[arg(long)]
    pub live: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Validation")]
pub struct ValidationArgs {
    /// Set the ship date: YYYY-MM-DD, DD/MM/YYYY, or `next` for the next weekday
    #[arg(long, value_name = "DATE|next", value_parser = ship_date)]
    pub date: Option<ShipDate>,
    /// The sender's local time, such as 2027-03-01T08:00 [default: the system clock]
    #[arg(long, value_name = "TIME", value_parser = local_time)]
    pub now: Option<DateTime>,
    /// Fail on warnings too
    #[arg(long)]
    pub strict: bool,
    /// Respell all text but the login in ASCII
    #[arg(long)]
    pub transliterate: bool,
    #[command(flatten)]
    pub agreement: AgreementArgs,
}

#[derive(Args)]
pub struct AgreementArgs {
    /// Waive a code or a rule; repeatable
    #[arg(long, value_name = "CODE-or-RULE", value_parser = waiver, value_delimiter = ',')]
    pub allow: Vec<Waiver>,
    /// The heaviest parcel that TNT has agreed to
    #[arg(long, value_name = "KG")]
    pub max_weight: Option<Decimal>,
    /// The longest parcel that TNT has agreed to
    #[arg(long, value_name = "METRES")]
    pub max_length: Option<Decimal>,
    /// The highest parcel that TNT has agreed to
    #[arg(long, value_name = "METRES")]
    pub max_height: Option<Decimal>,
    /// The widest parcel that TNT has agreed to
    #[arg(long, value_name = "METRES")]
    pub max_width: Option<Decimal>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ShipDate {
    Next,
    On(Date),
}

#[derive(Clone)]
pub enum Waiver {
    Code(u16),
    Rule(&'static str),
}

fn ship_date(text: &str) -> Result<ShipDate, &'static str> {
    let date = Date::strptime("%Y-%m-%d", text).or_else(|_| Date::strptime("%d/%m/%Y", text));
    match date {
        _ if text == "next" => Ok(ShipDate::Next),
        // Anything shorter has a two-digit year, or leaves out a zero.
        Ok(date) if text.len() == "YYYY-MM-DD".len() => Ok(ShipDate::On(date)),
        _ => Err("give a real date as YYYY-MM-DD or DD/MM/YYYY, or `next`"),
    }
}

fn local_time(text: &str) -> Result<DateTime, &'static str> {
    let formats = ["%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M"];
    formats
        .iter()
        .find_map(|format| DateTime::strptime(format, text).ok())
        .ok_or("give a local time with no zone, such as 2027-03-01T08:00")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("give a number of seconds above zero")
}

/// A misspelt waiver would silently waive nothing.
fn waiver(text: &str) -> Result<Waiver, &'static str> {
    match text.parse() {
        Ok(code) => CodeTable::Shipping.explain(code).map(|_| Waiver::Code(code)).ok_or("TNT has no such shipping code"),
        Err(_) => Request::rule_names().into_iter().find(|name| *name == text).map(Waiver::Rule).ok_or(
            "no rule that can be waived has this name; a finding shows its rule, and one about unreadable input cannot be waived",
        ),
    }
}

impl From<Kind> for Layout {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Label => Self::Label,
            Kind::Connote => Self::ConsignmentNote,
            Kind::Manifest => Self::DetailManifest,
            Kind::Summary => Self::SummaryManifest,
            Kind::Invoice => Self::Invoice,
        }
    }
}

impl From<Paper> for LabelStock {
    fn from(paper: Paper) -> Self {
        match paper {
            Paper::Thermal => Self::Thermal,
            Paper::A4 => Self::A4,
        }
    }
}
