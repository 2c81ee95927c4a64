//! The commands.

use std::path::PathBuf;

use clap::{Parser, Subcommand};
use tnt_bindings::Code;
use tnt_bindings::services::Api;

use crate::args::dispatch::DispatchArgs;
use crate::args::journal::{JournalArgs, ReprintArgs};
use crate::args::queries::{LabelArgs, QuoteArgs, TownsArgs, TrackArgs};
use crate::args::{CheckArgs, ConvertArgs, DoctorArgs, FetchArgs, PrintArgs, SandboxArgs, ShipArgs};
use crate::samples::Sample;

const EXIT_STATUS: &str = "Exit status:
  0  done
  1  the input has errors, TNT refused all or part of it, or an order conflicts with an earlier one
  2  wrong usage, or a file that cannot be opened or written
  3  a temporary or TLS failure, or an interrupted submit; running the same command again is safe
  4  the submit may have reached TNT, and its outcome is unknown; or the journal is damaged
130  an interruption after a submit; the order may be booked, so run the same command again

TNT_USERNAME and TNT_PASSWORD override the login in a Shipping request, and are the login for the
other services. ExpressLabel uses TNT_LABEL_USERNAME and TNT_LABEL_PASSWORD if they are set.
TNT_JOURNAL and TNT_SCOPE are the defaults of --journal and --scope.";

const DOCTOR_EXIT_STATUS: &str = "Exit status:
  0  every check passed
  1  TNT refused a login or a request
  2  wrong usage, or no login is set
  3  the network, TLS or one of TNT's services failed

The login is TNT_USERNAME and TNT_PASSWORD. ExpressLabel uses TNT_LABEL_USERNAME and
TNT_LABEL_PASSWORD if they are set.";

#[derive(Parser)]
#[command(name = "tnt", version, about = "Quote, check, ship, label and track TNT ExpressConnect consignments", after_help = EXIT_STATUS)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Validate requests offline, or fix one. It exits with 1 if there are errors
    Check(CheckArgs),
    /// Print any message as standard XML or JSON, without validating it
    Convert(ConvertArgs),
    /// Test the connection and the login of each service, with made-up requests that book nothing
    #[command(after_help = DOCTOR_EXIT_STATUS)]
    Doctor(DoctorArgs),
    /// Turn a CSV file of orders into labels and one collection
    #[command(after_help = EXIT_STATUS)]
    Dispatch(DispatchArgs),
    /// Check and submit a request, and save its result and documents
    #[command(after_help = EXIT_STATUS)]
    Ship(ShipArgs),
    /// Save the result and documents of an earlier submission
    Fetch(FetchArgs),
    /// List, resolve, import or delete the journal's entries, without contacting TNT
    Journal(JournalArgs),
    /// Check and send an ExpressLabel request, and render its routing labels
    Label(LabelArgs),
    /// Get prices for a Shipping request or a price request, without creating a consignment
    Quote(QuoteArgs),
    /// Look up how TNT spells a town, and its postcodes
    Towns(TownsArgs),
    /// Show where consignments are
    Track(TrackArgs),
    /// Render a print document or an ExpressLabel reply as PDF, or labels as ZPL
    Print(PrintArgs),
    /// Render the label or another paper of an order in the journal, without contacting TNT
    Reprint(ReprintArgs),
    /// Explain a TNT error code, and how to fix its cause
    Explain {
        /// The code, such as 227, P13 or label:3003
        #[arg(value_parser = code)]
        code: String,
        /// The service that the code belongs to [default: Shipping, or else every service that has the code]
        #[arg(long, value_name = "NAME", value_parser = service)]
        service: Option<Api>,
    },
    /// Print the pin (the hash of the public key) of each certificate in a PEM file
    Pin {
        /// The file, or - for standard input
        #[arg(value_name = "CERT.pem")]
        certificates: PathBuf,
    },
    /// Run a local server that simulates TNT
    Sandbox(SandboxArgs),
    /// Print a sample request, dated the next weekday, or a sample file for `tnt dispatch`
    Sample {
        /// The sample to print
        #[arg(default_value = "parcel")]
        name: Sample,
    },
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn code(text: &str) -> Result<String, &'static str> {
    let text = if text.contains(':') { text.to_ascii_lowercase() } else { text.to_owned() };
    let is_code = text.parse::<Code>().is_ok() || Api::ALL.iter().any(|api| api.parse_code(&text).is_some());
    is_code.then_some(text).ok_or("give a code such as 227, P13 or label:3003")
}

fn service(text: &str) -> Result<Api, String> {
    let names: Vec<_> = Api::ALL.iter().map(|api| api.name()).collect();
    Api::named(&text.to_ascii_lowercase()).ok_or_else(|| format!("give one of {}", names.join(", ")))
}
