//! The options of Shipping's commands, and those that all commands share.

pub mod command_line;
pub mod dispatch;
pub mod journal;
mod parsers;
pub mod queries;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use tnt_bindings::Encoding;
use tnt_bindings::label::ProductCode;
use tnt_bindings::prelude::*;
use tnt_paperwork::{LabelStock, Resolution};
use tnt_transport::Pin;

use self::journal::JournalChoice;
pub use self::parsers::{ShipDate, Waiver, day, local_time, product, seconds, waiver};
use self::parsers::{code, group_code, pin, rule, ship_date, size};

#[derive(Args)]
pub struct CheckArgs {
    /// Requests in XML or JSON; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Print one line of JSON for each file
    #[arg(long)]
    pub json: bool,
    /// Print one request with every fix that loses nothing applied. The changes are
    /// listed on standard error, and FILE is not changed
    #[arg(long, conflicts_with = "json")]
    pub fix: bool,
    /// Check a Shipping request as `tnt ship --group` would send it
    #[arg(long, value_name = "CODE", value_parser = group_code)]
    pub group: Option<GroupCode>,
    #[command(flatten)]
    pub choice: ChoiceArgs,
    #[command(flatten)]
    pub routing: RoutingArgs,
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
    /// Fail instead of correcting mistakes in the input
    #[arg(long)]
    pub strict: bool,
    #[command(flatten)]
    pub text: TextArgs,
}

#[derive(Args, Default)]
pub struct TextArgs {
    /// The file's encoding, such as windows-1252 [default: what the file declares, or else UTF-8]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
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
    /// The folder for the result and documents [default: a folder under shipments/, named after the request and target]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Resend the consignments whose outcome is unknown. Use it only after TNT has confirmed that they were not booked
    #[arg(long)]
    pub resubmit: bool,
    /// Send the consignments that conflict with earlier orders as new orders; the command is still safe to repeat
    #[arg(long)]
    pub new: bool,
    /// Name this file's batch, such as its day, if you use references again. They then match only within that batch
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub batch: Option<String>,
    /// Add the new consignments to this group, and use its code wherever an activity names a group
    #[arg(long, value_name = "CODE", value_parser = group_code)]
    pub group: Option<GroupCode>,
    #[command(flatten)]
    pub choice: ChoiceArgs,
    #[command(flatten)]
    pub journal: JournalChoice,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub routing: RoutingArgs,
    #[command(flatten)]
    pub target: TargetArgs,
    #[command(flatten)]
    pub validation: ValidationArgs,
}

#[derive(Args)]
pub struct ChoiceArgs {
    /// Use this service, such as 48N, instead of the service in the file
    #[arg(id = "ordered_service", long = "service", value_name = "CODE", value_parser = code::<Service>)]
    pub service: Option<Service>,
    /// Add this option to every consignment; repeatable
    #[arg(long = "option", value_name = "CODE", value_parser = code::<ServiceOption>, value_delimiter = ',')]
    pub options: Vec<ServiceOption>,
}

#[derive(Args)]
#[command(next_help_heading = "Routing label")]
pub struct RoutingArgs {
    /// Get a routing label, which depots sort by, for every consignment. Dangerous goods always get one. `tnt check`
    /// only checks that they can
    #[arg(long)]
    pub routing_label: bool,
    /// On the routing label only, shorten names and descriptions that are too long for it
    #[arg(long)]
    pub shorten: bool,
    /// The product that TNT assigned you for a service, such as 15N=200:EX, or S=100:EX+SA with an option; repeatable
    #[arg(long, value_name = "SERVICE=DIGITS:ID", value_parser = product)]
    pub product: Vec<(Service, ProductCode)>,
    /// Print the delivery contact instead of the sender's address
    #[arg(long)]
    pub delivery_contact: bool,
    /// The size in metres of each parcel that no PACKAGE describes, such as 0.33x0.24x0.01
    #[arg(long, value_name = "LxWxH", value_parser = size)]
    pub parcel_size: Option<[Decimal; 3]>,
}

#[derive(Args)]
pub struct FetchArgs {
    /// The access key; - reads it from standard input, which keeps it out of the process list
    pub key: String,
    /// The folder for the result and documents
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    #[command(flatten)]
    pub journal: JournalChoice,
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
    /// The paper for labels; saved labels are rendered again [default: 4x6]
    #[arg(long)]
    pub paper: Option<Paper>,
    /// Save labels as ZPL too
    #[arg(long)]
    pub zpl: bool,
    /// The printer's dots per inch; saved labels are rendered again [default: 203]
    #[arg(long)]
    pub dpi: Option<Dpi>,
    /// A PNG image that replaces the word TNT on the consignment note, manifest, invoice and routing label; it is saved
    /// in the folder for later runs
    #[arg(long, value_name = "FILE")]
    pub logo: Option<PathBuf>,
    /// The invoice's reason for export, such as Sale; it is saved in the folder for later runs [default: left blank, to
    /// fill in by hand]
    #[arg(long, value_name = "TEXT")]
    pub export_reason: Option<String>,
}

#[derive(Args)]
pub struct DrawingArgs {
    /// The file to write; - is standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// The output format [default: ZPL if OUT ends in .zpl, otherwise PDF]
    #[arg(long, ignore_case = true)]
    pub format: Option<PrintFormat>,
    /// The paper for labels
    #[arg(long, default_value = "4x6")]
    pub paper: Paper,
    /// The printer's dots per inch
    #[arg(long, default_value = "203")]
    pub dpi: Dpi,
    /// A PNG image that replaces the word TNT on a consignment note, manifest, invoice or routing label
    #[arg(long, value_name = "FILE")]
    pub logo: Option<PathBuf>,
    /// Also render a paper that cannot be used: a test label, an address label for dangerous goods, or one with
    /// characters that cannot be shown
    #[arg(long)]
    pub allow_unusable: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum PrintFormat {
    Pdf,
    Zpl,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Dpi {
    #[value(name = "203")]
    Coarse,
    #[value(name = "300")]
    Fine,
}

#[derive(Args)]
pub struct PrintArgs {
    /// A print document or an ExpressLabel reply, in XML or JSON; - is standard input
    pub file: PathBuf,
    /// The document's layout, if the file does not specify it
    #[arg(long)]
    pub kind: Option<Kind>,
    /// The invoice's reason for export, such as Sale [default: left blank, to fill in by hand]
    #[arg(long, value_name = "TEXT")]
    pub export_reason: Option<String>,
    #[command(flatten)]
    pub text: TextArgs,
    #[command(flatten)]
    pub drawing: DrawingArgs,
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
pub struct DoctorArgs {
    /// Print the checks as one line of JSON
    #[arg(long)]
    pub json: bool,
    /// The local time used to date the test requests, such as 2027-03-01T08:00 [default: the system clock]
    #[arg(long, value_name = "TIME", value_parser = local_time)]
    pub now: Option<DateTime>,
    #[command(flatten)]
    pub target: TargetArgs,
}

#[derive(Args)]
pub struct SandboxArgs {
    /// The loopback address to listen on; port 0 picks a free port
    #[arg(long, default_value = "127.0.0.1:0", value_name = "ADDRESS")]
    pub listen: SocketAddr,
    /// Freeze the sandbox's clock at this local time, such as 2027-03-01T08:00
    #[arg(long, value_name = "TIME", value_parser = local_time)]
    pub now: Option<DateTime>,
    /// Accept only this made-up login; repeatable [default: accept any]
    #[arg(long, value_name = "USER:PASSWORD")]
    pub login: Vec<String>,
    /// Answer from this recording instead of simulating TNT; repeatable
    #[arg(long, value_name = "FILE", conflicts_with_all = ["login", "now", "AgreementArgs"])]
    pub replay: Vec<PathBuf>,
    /// Read commands from standard input: `deliver NUMBER`, `delay NUMBER`, `now TIME` or `inject STEP FAULT`
    #[arg(long)]
    pub commands: bool,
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
    /// Require this public key in the server's certificate chain; repeatable, and one match is enough
    #[arg(long, value_name = "sha256//BASE64", value_parser = pin)]
    pub pin: Vec<Pin>,
    /// The time limit for each call [default: grows with the size of the batch]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Append every request and reply to this HTTP archive (HAR). It contains addresses, but no password or access key
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// Print every request and reply on standard error, with secrets masked
    #[arg(short, long)]
    pub verbose: bool,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct ServiceArgs {
    /// Use a simulation of TNT inside this process; nothing is booked
    #[arg(long)]
    pub sandbox: bool,
    /// Use the service at this URL
    #[arg(long, value_name = "URL")]
    pub endpoint: Option<String>,
    /// Use TNT's live service; a booking orders a real collection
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
    /// Fail on the request's warnings too
    #[arg(long)]
    pub strict: bool,
    /// Make this rule's warnings errors; repeatable
    #[arg(long, value_name = "RULE", value_parser = rule, value_delimiter = ',')]
    pub deny: Vec<&'static str>,
    #[command(flatten)]
    pub text: TextArgs,
    /// Convert text to ASCII, except the login and e-mail addresses, and list the changes
    #[arg(long)]
    pub transliterate: bool,
    #[command(flatten)]
    pub agreement: AgreementArgs,
}

#[derive(Args, Clone)]
pub struct AgreementArgs {
    /// Skip the check with this error code or rule name; repeatable
    #[arg(long, value_name = "CODE-or-RULE", value_parser = waiver, value_delimiter = ',')]
    pub allow: Vec<Waiver>,
    /// The maximum parcel weight that you have agreed with TNT
    #[arg(long, value_name = "KG")]
    pub max_weight: Option<Decimal>,
    /// The maximum parcel length that you have agreed with TNT
    #[arg(long, value_name = "METRES")]
    pub max_length: Option<Decimal>,
    /// The maximum parcel height that you have agreed with TNT
    #[arg(long, value_name = "METRES")]
    pub max_height: Option<Decimal>,
    /// The maximum parcel width that you have agreed with TNT
    #[arg(long, value_name = "METRES")]
    pub max_width: Option<Decimal>,
}

impl AgreementArgs {
    pub fn allows(&self, rule: &str) -> bool {
        self.allow.iter().any(|waiver| matches!(waiver, Waiver::Rule(name) if *name == rule))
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

impl From<Kind> for DocumentKind {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Label => Self::Label,
            Kind::Connote => Self::ConsignmentNote,
            Kind::Manifest | Kind::Summary => Self::Manifest,
            Kind::Invoice => Self::Invoice,
        }
    }
}

impl From<Dpi> for Resolution {
    fn from(dpi: Dpi) -> Self {
        match dpi {
            Dpi::Coarse => Self::Dpi203,
            Dpi::Fine => Self::Dpi300,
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
