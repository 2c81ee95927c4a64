//! Tracking results, as text.

use tnt_bindings::jiff::civil::Time;
use tnt_bindings::tracking::{Access, Address, Consignment, Event, Key, KnownAccount, State};
use tnt_transport::poll::{Answer, Poll};

use crate::args::queries::TrackArgs;
use crate::exit::Result;
use crate::output::{advice, terminal};

pub fn warnings(poll: &Poll, args: &TrackArgs) {
    if poll.left_out > 0 {
        terminal::note(format_args!("left out {} with another origin, reference or date", poll.left_out));
    }
    if !args.domestic && may_be_domestic(poll, args) {
        terminal::note("a consignment within the UK or France may be found only with --domestic and --origin");
    }
    for (key, answer) in &poll.answers {
        let Answer::Found(found) = answer else { continue };
        let given = key.given();
        if found.len() > 1 && !args.reference.iter().any(|reference| reference == given) {
            terminal::warning(format_args!(
                "{given} names several consignments; select yours with --account, --origin, --reference or --from"
            ));
        }
        if found.iter().any(|consignment| consignment.access == Some(Access::PUBLIC)) {
            terminal::warning(format_args!(
                "{given} has public access only, so it may be another sender's: none of its accounts belongs to your \
                 login"
            ));
        }
        if args.proof_of_delivery && found.iter().any(|own| own.is_delivered() && own.proof_of_delivery.is_none()) {
            terminal::warning(format_args!(
                "TNT gave no proof of delivery for {given}; it gives one only for your own account, which --account \
                 names"
            ));
        }
    }
}

/// Whether something is missing that no domestic search has looked for.
fn may_be_domestic(poll: &Poll, args: &TrackArgs) -> bool {
    let has_own_system = args.origin.as_ref().is_some_and(|origin| *origin == "GB" || *origin == "FR");
    let has_miss =
        poll.answers.iter().any(|(key, answer)| matches!(answer, Answer::NotFound) && key.origin().is_none());
    (has_own_system && poll.answers.is_empty()) || (has_miss && args.origin.is_none())
}

pub fn text(poll: &Poll, args: &TrackArgs) -> Result<()> {
    for (key, answer) in &poll.answers {
        match answer {
            Answer::Found(found) => found.iter().try_for_each(|consignment| print(Some(key), consignment, args))?,
            Answer::NotFound => terminal::line(format_args!("{}: not found", key.given()))?,
            Answer::Unanswered(_) => terminal::line(format_args!("{}: unanswered", key.given()))?,
        }
    }
    if poll.answers.is_empty() && poll.others.is_empty() && poll.failures.is_empty() {
        terminal::line("No consignment matches.")?;
    }
    poll.others.iter().try_for_each(|consignment| print(None, consignment, args))
}

pub fn state(consignment: &Consignment) -> String {
    match consignment.state() {
        State::Delivered => "delivered".to_owned(),
        State::InTransit => "on its way".to_owned(),
        State::Exception => "held up".to_owned(),
        _ => format!("in state {}", consignment.summary.as_ref().map_or("unknown", |code| code.as_str())),
    }
}

fn print(key: Option<&Key>, consignment: &Consignment, args: &TrackArgs) -> Result<()> {
    let destination =
        consignment.destination.as_ref().and_then(|country| country.code.as_ref()).map(ToString::to_string);
    let destination = advice::list(consignment.delivery_town.iter().chain(&destination));
    let facts = [
        Some(state(consignment)),
        consignment.reference.as_ref().map(|reference| format!("reference {reference}")),
        consignment.origin_country().map(|country| format!("from {country}")),
        (!destination.is_empty()).then(|| format!("to {destination}")),
        consignment.collected_on().map(|day| format!("collection {day}")),
        consignment.due_on().filter(|_| !consignment.is_delivered()).map(|day| format!("due {day}")),
        consignment.signatory.as_ref().map(|name| format!("signed by {name}")),
        consignment.access.as_ref().map(|access| format!("{access} access")),
    ];
    let number = consignment.number.as_ref().map_or("(no number)", |number| number.as_str());
    let name = match key.map(Key::given).filter(|given| *given != number) {
        Some(given) => format!("{given} ({number})"),
        None => number.to_owned(),
    };
    terminal::line(format_args!("{name}: {}", facts.into_iter().flatten().collect::<Vec<_>>().join("; ")))?;
    for (caption, value) in details(consignment).into_iter().filter(|(_, value)| !value.is_empty()) {
        terminal::line(format_args!("  {caption}: {value}"))?;
    }
    let row = |event: &Event| {
        let cells = [
            None,
            event.date().map(|day| day.to_string()),
            event.time().map(minute),
            event.depot_name.clone().or(event.depot.clone()),
            event.description.clone().or(event.status.as_ref().map(ToString::to_string)),
        ];
        cells.map(Option::unwrap_or_default).to_vec()
    };
    // TNT lists the newest event first, but a timeline starts with the oldest.
    terminal::table(&consignment.events.iter().rev().map(row).collect::<Vec<_>>(), &[])?;
    proof(consignment, args).map_or(Ok(()), |link| terminal::line(format_args!("  Proof of delivery: {link}")))
}

fn details(consignment: &Consignment) -> Vec<(&str, String)> {
    let (package, shipment) = (consignment.package.clone().unwrap_or_default(), consignment.shipment.as_ref());
    let account = |account: &Option<KnownAccount>| account.as_ref().and_then(|account| account.number.clone());
    let weight = package.weight.map(|weight| words([weight.value.map(|value| value.to_string()), weight.units], " "));
    let value = package.invoice_amount.map(|sum| {
        words([sum.value.map(|value| value.to_string()), sum.currency.map(|currency| currency.to_string())], " ")
    });
    let pieces = consignment.pieces.or(package.pieces).map(|pieces| pieces.to_string());
    let delivery_time = consignment.delivery_time.as_ref().and_then(|local| local.time).map(minute);
    let mut details = vec![
        ("Service", shipment.and_then(|shipment| shipment.service.clone()).unwrap_or_default()),
        ("Pieces", words([pieces, weight, package.package_description], ", ")),
        ("Goods", words([package.goods_description, value], ", ")),
        ("Paid by", words([shipment.and_then(|own| own.payer.clone()), account(&consignment.payer_account)], ", ")),
        ("Sender's account", account(&consignment.sender_account).unwrap_or_default()),
        ("Other number", consignment.alternative_number.clone().unwrap_or_default()),
        ("Delivered", words([consignment.delivered_on().map(|day| day.to_string()), delivery_time], " ")),
    ];
    let addresses = consignment.addresses.iter().flat_map(|addresses| &addresses.items);
    details.extend(addresses.map(|address| (address.party.as_deref().unwrap_or("Address"), address_line(address))));
    details
}

fn address_line(address: &Address) -> String {
    let Address { name, lines, postcode, city, province, country, contact_name, contact_telephone, telephone, .. } =
        address.clone();
    let country = country.and_then(|country| country.code).map(|code| code.to_string());
    let place = [postcode, city, province, country, contact_name, contact_telephone.or(telephone)];
    words([name].into_iter().chain(lines.into_iter().map(Some)).chain(place), ", ")
}

fn words(parts: impl IntoIterator<Item = Option<String>>, separator: &str) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(separator)
}

pub fn proof(consignment: &Consignment, args: &TrackArgs) -> Option<String> {
    consignment.proof_of_delivery_link().filter(|_| args.proof_of_delivery).map(|link| link.expose().to_owned())
}

pub fn minute(time: Time) -> String {
    time.strftime("%H:%M").to_string()
}
