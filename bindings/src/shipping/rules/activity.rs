//! Checks that the activities are consistent with the batch.

use std::collections::HashSet;

use rust_decimal::Decimal;

use super::party::receiver_pays;
use crate::common::number;
use crate::common::rules::given;
use crate::runtime::finding::quote;
use crate::runtime::model::{Record, XmlPath};
use crate::runtime::validate::{Context, Rule, texts_where};
use crate::shipping::{Activity, Consignment, ConsignmentContent, Details, Print, Request, Selection};

pub(super) const BATCH_REFERENCES: &str = "CONSIGNMENTBATCH/CONSIGNMENT/CONREF";

fn references<'a>(texts: impl IntoIterator<Item = &'a String>) -> HashSet<&'a str> {
    texts.into_iter().map(|text| text.trim()).collect()
}

/// The references of the batch's consignments that `is_wanted` picks.
pub(super) fn consignments(request: &Request, is_wanted: impl Fn(&Consignment) -> bool) -> HashSet<&str> {
    references(request.batch.consignments.iter().filter(|item| is_wanted(item)).map(|item| &item.reference))
}

/// Reports each reference at `path` that is among `wrong`.
pub(super) fn report_each(
    record: &dyn Record,
    path: &'static str,
    wrong: &HashSet<&str>,
    cause: &str,
    cx: &mut Context<'_>,
    rule: &Rule,
) {
    if !wrong.is_empty() {
        for (at, text) in texts_where(record, &XmlPath::new(path), &mut cx.trail, |text| wrong.contains(text)) {
            cx.report_at(rule, at, format!("{} {cause}", quote(text))).actual(text);
        }
    }
}

/// The new consignments that CREATE leaves out. `is_used` selects those that another activity uses, or those that none
/// uses.
fn uncreated(request: &Request, is_used: bool) -> HashSet<&str> {
    let created = request.activity.create.iter().flat_map(|create| &create.references);
    if created.clone().eq(request.batch.consignments.iter().map(|item| &item.reference)) {
        return HashSet::new();
    }
    let created = references(created);
    let mut uncreated =
        consignments(request, |item| item.details().is_some() && !created.contains(item.reference.trim()));
    if !uncreated.is_empty() {
        let used = references(request.activity.selections().flat_map(|selection| &selection.references));
        uncreated.retain(|reference| used.contains(reference) == is_used);
    }
    uncreated
}

pub fn used_but_never_created(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    report_each(
        request,
        BATCH_REFERENCES,
        &uncreated(request, true),
        "is used by an activity but never created; list it under CREATE",
        cx,
        rule,
    );
}

pub fn unused_consignment(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    report_each(
        request,
        BATCH_REFERENCES,
        &uncreated(request, false),
        "is never created, so TNT will ignore it; list it under CREATE",
        cx,
        rule,
    );
}

pub fn created_again(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    let existing = consignments(request, |item| item.details().is_none());
    report_each(
        request,
        "ACTIVITY/CREATE/CONREF",
        &existing,
        "has a number and no DETAILS, so it exists already; remove it from CREATE",
        cx,
        rule,
    );
}

/// Within an activity, TNT requires either a consignment's reference or its number, not both.
pub fn named_twice(selection: &Selection, cx: &mut Context<'_>, rule: &Rule) {
    let Some(request) = cx.root::<Request>().filter(|_| !selection.numbers.is_empty()) else { return };
    let numbers: HashSet<_> = selection.numbers.iter().map(|number| number::identity(number.as_str())).collect();
    let both = consignments(request, |item| {
        let own = match &item.content {
            ConsignmentContent::Number(number) => Some(number),
            _ => item.details().and_then(|details| details.number.as_ref()),
        };
        own.is_some_and(|own| numbers.contains(number::identity(own.as_str())))
    });
    report_each(selection, "CONREF", &both, "is named here by its number too; keep one of the two", cx, rule);
}

pub fn rating_receiver_pays(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    report_not_rateable(
        request,
        receiver_pays,
        "is paid by the receiver, so TNT rates it only if that account is yours; remove it from RATE",
        cx,
        rule,
    );
}

pub fn rating_dangerous_goods(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    report_not_rateable(
        request,
        Details::has_dangerous_goods,
        "contains dangerous goods, which TNT does not rate here; remove it from RATE",
        cx,
        rule,
    );
}

fn report_not_rateable(
    request: &Request,
    applies: fn(&Details) -> bool,
    cause: &str,
    cx: &mut Context<'_>,
    rule: &Rule,
) {
    report_each(
        request,
        "ACTIVITY/RATE/CONREF",
        &consignments(request, |item| item.details().is_some_and(applies)),
        cause,
        cx,
        rule,
    );
}

pub fn empty_batch(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    let names_existing = request.activity.groups().next().is_some()
        || request.activity.selections().any(|selection| !selection.numbers.is_empty());
    if request.batch.consignments.is_empty() && !names_existing {
        cx.report(
            rule,
            "the batch has no CONSIGNMENT; add one, or name a group code or consignment number in an activity"
                .to_owned(),
        )
        .limit(1)
        .actual(0);
    }
}

pub fn no_activity(activity: &Activity, cx: &mut Context<'_>, rule: &Rule) {
    if *activity == Activity::default() {
        cx.report(
            rule,
            "the request has no activity, so TNT will do nothing; add CREATE and any other activities that you need"
                .to_owned(),
        );
    }
}

pub fn ship_needs_version(request: &Request, cx: &mut Context<'_>, rule: &Rule, first: Decimal) {
    if let Some(version) = request.login.version.filter(|version| *version < first && request.activity.ship.is_some()) {
        cx.report(
            rule,
            format!("interface version {version} has no SHIP activity; use {first} or later, or remove SHIP"),
        )
        .limit(first)
        .actual(version);
    }
}

pub fn group_code_asked_and_given(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    if request.activity.show_group_code.is_some() && request.batch.group_code.is_some() {
        cx.report(
            rule,
            "SHOW_GROUPCODE starts a group, but the batch has a GROUPCODE already; remove one of them".to_owned(),
        );
    }
}

fn wants_confirmation(request: &Request) -> bool {
    request.activity.book.as_ref().is_some_and(|book| book.email_confirmation == Some(true))
}

pub fn confirmation_not_requested(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    if given(&request.batch.sender.collection.confirmation_email).is_some() && !wants_confirmation(request) {
        cx.report(
            rule,
            "no confirmation will be sent to this address; set EMAILREQD=\"Y\" on BOOK, or remove it".to_owned(),
        );
    }
}

pub fn confirmation_has_no_address(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    let sender = &request.batch.sender;
    let addresses = [&sender.collection.confirmation_email, &sender.contact.email].into_iter();
    let mut addresses = addresses.chain(sender.collection.premises.iter().map(|premises| &premises.contact.email));
    if wants_confirmation(request) && addresses.all(|address| given(address).is_none()) {
        cx.report(rule, "there is no e-mail address for the confirmation; add CONFIRMATIONEMAILADDRESS".to_owned());
    }
}

pub fn confirmation_within_uk(request: &Request, cx: &mut Context<'_>, rule: &Rule) {
    let mut new = request.batch.consignments.iter().filter_map(|consignment| consignment.details());
    if wants_confirmation(request) && new.any(|details| details.is_uk_domestic(&request.batch.sender)) {
        cx.report(rule, "TNT sends no confirmation for a consignment within the UK; do not wait for one".to_owned());
    }
}

pub fn email_needs_documents(print: &Print, cx: &mut Context<'_>, rule: &Rule) {
    let lists = [&print.required, &print.consignment_note, &print.label, &print.invoice];
    let has_manifest = print
        .manifest
        .as_ref()
        .is_some_and(|manifest| manifest.target.selection().is_none_or(|selection| !selection.is_empty()));
    if has_manifest || lists.into_iter().flatten().any(|selection| !selection.is_empty()) {
        return;
    }
    for (tag, address) in [
        ("EMAILTO", print.email_to.as_ref().and_then(|to| given(&to.address))),
        ("EMAILFROM", given(&print.email_from)),
    ] {
        if address.is_some() {
            cx.report_at(
                rule,
                cx.trail.path().join(tag),
                format!("{tag} is for e-mailing documents, but no document is requested; request one, or remove {tag}"),
            );
        }
    }
}

pub fn email_needs_sender(print: &Print, cx: &mut Context<'_>, rule: &Rule) {
    if print.email_to.as_ref().is_some_and(|to| given(&to.address).is_some()) && given(&print.email_from).is_none() {
        cx.report(rule, "TNT e-mails the documents only if EMAILFROM is given too; add it".to_owned());
    }
}

pub fn names_nothing(selection: &Selection, cx: &mut Context<'_>, rule: &Rule) {
    if selection.is_empty() {
        let name = cx.name();
        let effect = if name == "BOOK" { "no collection is ordered" } else { "it does nothing" };
        cx.report(rule, format!("{name} names no consignment, so {effect}; list each CONREF under it, or remove it"));
    }
}
