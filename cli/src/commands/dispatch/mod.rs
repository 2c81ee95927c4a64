//! `tnt dispatch`: reads the two files, makes one call, and prints.

mod report;

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressStyle};
use tnt_dispatch::files::{self, Config};
use tnt_dispatch::{Error, Phase, Progress, Settings, Stop};
use tnt_paperwork::{Additions, Options};

use super::ship::interrupt::{self, Reporter};
use crate::args::dispatch::DispatchArgs;
use crate::args::{AgreementArgs, Dpi, Paper, ShipDate, TextArgs, product, waiver};
use crate::drawing::read_logo;
use crate::exit::{Exit, Failure, Result};
use crate::input::{Input, agreed_policy, system_time};
use crate::journals::{Journal, Nearby};
use crate::login;
use crate::output::{advice, summary, terminal};
use crate::routing::Choices;
use crate::target::Target;

const DEFAULT_PARENT: &str = "dispatch";

pub fn run(args: &DispatchArgs) -> Result<Exit> {
    Ok(dispatch(args).unwrap_or_else(|failure| summary::fail(failure, args.output.json, &[])))
}

fn dispatch(args: &DispatchArgs) -> Result<Exit> {
    let text = text_of(&args.config, &TextArgs::default())
        .map_err(|own| own.help("`tnt sample settings > tnt.toml` makes one to edit"))?;
    let config = Config::from_toml(&text).map_err(|error| refusal(&args.config, error))?;
    let encoding =
        config.encoding.as_ref().map(|name| name.parse()).transpose().map_err(|error| refusal(&args.config, error))?;
    let text = text_of(&args.file, &TextArgs { encoding: args.text.encoding.or(encoding) })?;
    let sheet = files::read_orders(&text, &config).map_err(|error| refusal(&args.file, error))?;
    if !sheet.ignored.is_empty() {
        terminal::warning(format_args!("these columns are ignored: {}", advice::list(&sheet.ignored)));
    }
    let mut agreement = args.agreement.clone();
    for name in &config.allow {
        agreement.allow.push(waiver(name).map_err(|cause| refusal(&args.config, format_args!("allow: {cause}")))?);
    }
    let target = Target::open_at(&args.target, args.now, Some(agreed_policy(&agreement)))?;
    let mut settings = settings(args, &config, &agreement, &target)?;
    let journal = Journal::for_target(&args.journal, &target)?;
    let (parent, is_own) = (Path::new(DEFAULT_PARENT), args.out.is_none() && !args.dry_run);
    if !target.is_in_process() {
        Nearby::find(args.out.as_deref(), is_own.then_some(parent)).restore(&journal, None)?;
    }
    let bar = ProgressBar::new(0)
        .with_style(ProgressStyle::with_template("{msg:9} {wide_bar} {pos}/{len}").expect("the template is valid"));
    let (shown, reporter) = (bar.clone(), Reporter { json: args.output.json });
    settings.observer = Some(std::sync::Arc::new(move |progress| show(progress, &shown, reporter)));
    let outcome = tnt_dispatch::dispatch_blocking(&journal, &settings, &sheet.orders);
    bar.finish_and_clear();
    interrupt::begin_report();
    let dispatched = outcome.map_err(|error| match &error {
        Error::Store(error) => advice::for_store(error),
        _ => Failure::caused_by(Exit::Usage, &error).help("nothing was booked"),
    })?;
    report::conclude(&dispatched, settings.folder.as_deref().unwrap_or(parent), args, &target)
}

fn settings(args: &DispatchArgs, config: &Config, agreement: &AgreementArgs, target: &Target) -> Result<Settings> {
    let (labels, wrong) =
        (&config.labels, |key: &str, cause: String| refusal(&args.config, format_args!("[labels] {key}: {cause}")));
    let mut settings = config.settings(login::login(target, None)?);
    let now = args.now.unwrap_or_else(system_time);
    (settings.now, settings.ship_date) =
        (Some(now), if let ShipDate::On(date) = args.date { Some(date) } else { None });
    settings.folder = Some(
        args.out.clone().unwrap_or_else(|| Path::new(DEFAULT_PARENT).join(settings.ship_date_at(now).to_string())),
    );
    settings.label_login = Some(login::label_credentials(target, None)?);
    settings.policy = args.deny.iter().copied().fold(agreed_policy(agreement), tnt_bindings::Policy::deny_rule);
    settings.stop = args.dry_run.then_some(Stop::DryRun).or(args.hold.then_some(Stop::Hold));
    (settings.skips_invalid, settings.sends_conflicts, settings.resubmits) =
        (args.skip_invalid, args.new, args.resubmit);
    (settings.is_trial, settings.routing_labels) =
        (target.is_in_process(), labels.routing || args.routing.routing_label);

    let products =
        labels.products.iter().map(|text| product(text).map_err(|cause| wrong("products", cause.to_string())));
    let mut choices = Choices::new(products.collect::<Result<_>>()?, labels.delivery_contact, labels.shorten);
    choices.add(&Choices::of(&args.routing));
    settings.conversion = choices.for_all();
    let paper = labels
        .paper
        .as_ref()
        .map(|name| Paper::from_str(name, true).map_err(|_| wrong("paper", "give 4x6 or a4".into())));
    settings.paper =
        Options::default().label_stock(args.output.paper.or(paper.transpose()?).map(Into::into).unwrap_or_default());
    let dpi =
        labels.dpi.as_ref().map(|name| Dpi::from_str(name, true).map_err(|_| wrong("dpi", "give 203 or 300".into())));
    let dpi = args.output.dpi.or(dpi.transpose()?);
    settings.zpl = (labels.zpl || args.output.zpl).then(|| dpi.map(Into::into).unwrap_or_default());
    let beside_config = |name: &String| -> PathBuf { args.config.with_file_name("").join(name) };
    let logo = args
        .output
        .logo
        .clone()
        .or(labels.logo.as_ref().map(beside_config))
        .map(|path| read_logo(&path))
        .transpose()?;
    settings.additions = logo.into_iter().fold(Additions::default(), |additions, (logo, _)| additions.logo(logo));
    let reason = args.output.export_reason.as_ref().or(config.export_reason.as_ref());
    settings.additions = reason.into_iter().fold(settings.additions, Additions::export_reason);
    Ok(settings)
}

fn text_of(path: &Path, args: &TextArgs) -> Result<String> {
    let input = Input::read_text(path, args)?;
    let source = input.source().map_err(|findings| refusal(path, findings))?;
    Ok(source.checked_text().map_err(|findings| refusal(path, findings))?.to_owned())
}

fn refusal(path: &Path, cause: impl std::fmt::Display) -> Failure {
    Failure::new(Exit::Rejected, format_args!("{}: {cause}", path.display()))
}

/// Only a booking is worth deferring a signal for. The next run recovers from any other step by itself.
fn show(Progress { step, done, total, .. }: Progress, bar: &ProgressBar, reporter: Reporter) {
    let name = match step {
        Phase::BookingSent => return interrupt::begin_submit(reporter),
        Phase::BookingAnswered if interrupt::end_submit() => {
            return reporter.exit_with(
                Failure::new(Exit::Retry, "interrupted during the booking")
                    .help("run the same command again to finish"),
            );
        }
        Phase::Quote => "Quoting",
        Phase::Create => "Creating",
        Phase::Label => "Labelling",
        _ => "Booking",
    };
    bar.set_message(name);
    bar.set_length(total as u64);
    bar.set_position(done as u64);
}
