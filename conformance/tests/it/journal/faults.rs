//! What shops do that a journal can mistake. The command's tests have those that need the command.

use tnt_bindings::prelude::*;
use tnt_conformance::exchange::SHIP_DATE;
use tnt_sandbox::{Fault, Step};
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{ConflictReason, MemoryStore, Options, RecoverError, State, StoreError, Verdict};

use super::{NEXT_DAY, NEXT_WEEK, Shop, on, one, only, second_refused, three, with};
use crate::mock::{self, Mock};
use crate::setup::{builder, builder_for, valid};

fn to_customer(company: &str, street: &str) -> Request {
    with(one(), 0, |details| {
        details.customer_reference = None;
        (details.receiver.address.company, details.receiver.address.street1) = (company.into(), street.into());
    })
}

#[test]
fn a_rehearsal_does_not_stand_for_the_live_order() {
    let shop = Shop::new();
    shop.ship(&one(), Verdict::Done);
    let mut live = one();
    live.login.username = "live-user".into();
    assert_eq!(shop.conflict(&live, &Options::default()).fields, ["login.username"]);
    shop.ship_with(&live, &Options::default().new_orders(), Verdict::Done);
    assert_eq!(shop.sandbox.consignments()[1].username, "live-user");
}

#[test]
fn a_standing_order_ships_again_after_a_failed_label_fetch() {
    let shop = Shop::new();
    shop.sandbox.script(|step| (step == Step::Document(DocumentKind::Label)).then_some(Fault::Http500));
    shop.ship_with(&three(), &Options::default().batch("Tuesday"), Verdict::TryAgain);
    shop.sandbox.script(|_| None);
    shop.ship_with(&on(NEXT_DAY, three()), &Options::default().batch("Wednesday"), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1); 6]);
}

#[test]
fn a_standing_order_ships_again_after_a_missing_price() {
    let entry = "<CONREF>order-0</CONREF><CONNUMBER>GE123456785NL</CONNUMBER><SUCCESS>Y</SUCCESS>";
    let booked = ["BOOK", "SHIP"].map(|tag| format!("<{tag}><CONSIGNMENT>{entry}</CONSIGNMENT></{tag}>")).concat();
    let result = format!("<document><CREATE>{entry}</CREATE>{booked}</document>");
    let server = Mock::replying(mock::ok("COMPLETE:1"), mock::ok(&result));
    let journal = Journal::new(builder(&server.url()).build_blocking().unwrap(), MemoryStore::default());
    for day in [SHIP_DATE, NEXT_DAY] {
        let mut request = on(day, one());
        request.activity.print = None;
        assert_eq!(
            journal.ship_with(&valid(request), &Options::default().batch(day.to_string())).unwrap().verdict,
            Verdict::Failed
        );
    }
    assert_eq!(server.requests().iter().filter(|request| request.contains("%3CCREATE%3E")).count(), 2);
}

#[test]
fn booking_a_group_again_books_only_who_has_joined_and_lists_everyone() {
    for joins_through_journal in [true, false] {
        let shop = Shop::new();
        let mut opening = one();
        opening.activity = Activity::create(&opening.batch).and_start_group();
        let code = shop.ship(&opening, Verdict::Done).report.group_code.clone().unwrap();
        let Request { login, mut batch, .. } = three();
        batch.group_code = Some(code.clone());
        let joining = |position: usize| {
            let batch = Batch::builder().sender(batch.sender.clone()).group_code(code.clone());
            let batch = batch
                .consignments([with(three(), position, |own| own.total_weight += Decimal::from(position))
                    .batch
                    .consignments
                    .remove(position)])
                .build();
            Request::new(login.clone(), batch.clone(), Activity::create(&batch))
        };
        let activity = Activity::book_and_ship(code.clone()).and_print(Print::manifest(code.clone()));
        let closing = Request::new(login.clone(), Batch::builder().sender(batch.sender.clone()).build(), activity);
        for position in [1, 2] {
            if joins_through_journal {
                shop.ship(&joining(position), Verdict::Done);
            } else {
                builder_for(&shop.sandbox).build_blocking().unwrap().ship(&valid(joining(position))).unwrap();
            }
            let receipt = shop.ship(&closing, Verdict::Done);
            let manifest = &receipt.submissions.last().unwrap().documents[&DocumentKind::Manifest];
            assert_eq!((manifest.consignments.len(), shop.vans()), (position + 1, vec![(1, 1); position + 1]));
        }
        assert!(shop.ship(&closing, Verdict::Done).is_replayed());
    }
}

#[test]
fn other_collection_times_after_a_success_are_a_conflict() {
    let shop = Shop::new();
    shop.ship(&one(), Verdict::Done);
    let mut earlier = one();
    earlier.batch.sender.collection.preferred = Window::new(time(10, 0, 0, 0), time(12, 0, 0, 0));
    assert_eq!(
        shop.conflict(&earlier, &Options::default()).fields,
        ["from", "to"].map(|end| format!("sender.collection.preferred.{end}"))
    );
}

#[test]
fn a_key_must_lead_to_the_same_receivers() {
    let shop = Shop::new();
    let other = shop.ship(&to_customer("Beta AG", "Weg 2"), Verdict::Done);
    let foreign = builder_for(&shop.sandbox).build_blocking().unwrap().submit(&valid(to_customer("Gamma AG", "Weg 3")));
    let lost = shop.ship_into(Fault::DropBefore, &one(), Verdict::Unknown);
    for key in [other.submissions[0].key.clone().unwrap(), foreign.unwrap()] {
        assert!(matches!(shop.journal.recover(&lost.submissions[0].id, &key), Err(RecoverError::Mismatch)));
    }
    shop.ship(&one(), Verdict::Unknown);
}

#[test]
fn a_refused_customer_in_the_same_postcode_does_not_unguard_the_first() {
    let shop = Shop::new();
    shop.ship(&to_customer("Alpha AG", "Weg 1"), Verdict::Done);
    let refused = with(to_customer("Beta AG", "Weg 2"), 0, |details| details.receiver.address.city.clear());
    shop.ship(&on(NEXT_DAY, refused.clone()), Verdict::Failed);
    shop.ship_with(&refused, &Options::default().new_orders(), Verdict::Failed);
    assert!(shop.ship(&to_customer("Alpha AG", "Weg 1"), Verdict::Done).is_replayed());
    assert_eq!(shop.vans(), [(1, 1)]);
}

#[test]
fn a_corrected_company_stays_in_doubt_where_there_are_no_postcodes() {
    let in_hong_kong = |company: &str| {
        with(to_customer(company, "1 Example Road"), 0, |details| {
            (details.receiver.address.country, details.receiver.address.postcode) = ("HK".into(), None);
        })
    };
    let shop = Shop::new();
    shop.ship_into(Fault::DropAfter, &in_hong_kong("Exmaple Ltd"), Verdict::Unknown);
    shop.ship(&in_hong_kong("Example Ltd"), Verdict::Unknown);
    assert_eq!(shop.submits(), 1);
}

#[test]
fn a_number_is_booked_once_on_any_date() {
    for is_created_here in [true, false] {
        let shop = Shop::new();
        let mut quote = one();
        quote.activity = Activity::quote(&quote.batch);
        if is_created_here {
            shop.ship(&quote, Verdict::Done);
        } else {
            builder_for(&shop.sandbox).build_blocking().unwrap().ship(&valid(quote.clone())).unwrap();
        }
        for (day, number) in [(SHIP_DATE, "GE700000013NL"), (NEXT_WEEK, "700000013")] {
            let activity = Activity::book_and_ship(Selection::by_number([number]));
            let batch = Batch::builder().sender(quote.batch.sender.clone()).build();
            let receipt = shop.ship(&on(day, Request::new(quote.login.clone(), batch, activity)), Verdict::Done);
            assert_eq!(receipt.orders[0].ship_date, Some(SHIP_DATE));
        }
        assert_eq!(shop.vans(), [(1, 1)]);
    }
}

#[test]
fn a_misspelt_reference_in_identify_sends_nothing() {
    let shop = Shop::new();
    let refusal = shop.journal.ship_with(&valid(one()), &Options::default().identify("oder-0", "A-1")).unwrap_err();
    assert!(matches!(&refusal, StoreError::Usage(message) if message.contains("oder-0")), "{refusal}");
    shop.ship_with(&one(), &Options::default().identify("order-0", "A-1").identify("other", "A-2"), Verdict::Done);
    assert_eq!(shop.submits(), 1);
}

#[test]
fn a_resubmit_does_not_cover_what_was_only_waiting_for_its_result() {
    let shop = Shop::new();
    shop.sandbox.script(|step| (step == Step::Result).then_some(Fault::Http500));
    shop.ship(&one(), Verdict::TryAgain);
    shop.sandbox.script(|step| (step == Step::Result).then_some(Fault::StorageError));
    shop.ship_with(&one(), &Options::default().resubmit(), Verdict::TryAgain);
    assert_eq!(shop.submits(), 1);
}

#[test]
fn an_id_is_replayed_after_midnight_with_the_date_that_tnt_has() {
    let (shop, options) = (Shop::new(), Options::default().identify("order-0", "1042"));
    shop.ship_with(&one(), &options, Verdict::Done);
    shop.wait_until(SHIP_DATE);
    let retry = shop.ship_with(&on(NEXT_DAY, one()), &options, Verdict::Done);
    assert_eq!((retry.is_replayed(), retry.orders[0].ship_date, shop.vans()), (true, Some(SHIP_DATE), vec![(1, 1)]));
}

#[test]
fn a_renumbered_row_is_a_conflict_and_the_rest_ships() {
    let shop = Shop::new();
    shop.ship(&only(1, three()), Verdict::Done);
    assert_eq!(shop.conflict(&on(NEXT_DAY, one()), &Options::default()).reason, ConflictReason::Twin);
    let other = with(on(NEXT_DAY, three()), 2, |details| details.customer_reference = Some("other".into()));
    assert_eq!((shop.ship(&other, Verdict::Failed).changed.len(), shop.vans().len()), (1, 3));
}

#[test]
fn a_booking_for_another_date_gets_new_papers() {
    let shop = Shop::new();
    shop.ship_into(Fault::FailBook, &one(), Verdict::Failed);
    let receipt = shop.ship(&on(NEXT_DAY, one()), Verdict::Done);
    let documents: Vec<usize> = receipt.submissions.iter().map(|own| own.documents.len()).collect();
    assert_eq!((documents, receipt.orders[0].ship_date, shop.vans()), (vec![0, 4], Some(NEXT_DAY), vec![(1, 1)]));
}

#[test]
fn what_tnt_no_longer_knows_is_created_again_in_the_same_call() {
    let shop = Shop::new();
    shop.sandbox.inject(Step::Submit, Fault::FailBook);
    let mut request = one();
    request.activity.ship = None;
    shop.ship(&request, Verdict::Failed);
    shop.now.set(date(2027, 3, 8).at(9, 0, 0, 0));
    shop.sandbox.set_time(shop.now.get());
    let receipt = shop.ship(&on(NEXT_WEEK, request), Verdict::Done);
    assert_eq!(receipt.orders[0].replaces, Some("GE700000013NL".into()));
    assert_eq!((shop.states(), shop.submits()), (vec![State::Abandoned, State::Done], 3));
}

#[test]
fn a_refused_row_is_sent_when_it_is_mended_and_leaves_nothing_open() {
    let shop = Shop::new();
    shop.ship(&second_refused(three()), Verdict::Failed);
    assert_eq!(shop.ship(&three(), Verdict::Done).skipped.len(), 2);
    assert_eq!((shop.vans(), shop.states()), (vec![(1, 1); 3], vec![State::Done; 3]));
}

#[test]
fn a_resubmit_lifts_only_the_doubt_that_was_shown() {
    let (shop, twin) = (Shop::new(), only(2, three()));
    shop.ship_into(Fault::DropAfter, &tnt_conformance::workload::request(2, 1).unwrap(), Verdict::Unknown);
    let shown = shop.ship(&twin, Verdict::Unknown).to_resolve.clone();
    let hidden = shop.ship_with(&twin, &Options::default().resubmit(), Verdict::Unknown).to_resolve.clone();
    assert!(matches!((&shown[..], &hidden[..]), ([shown], [hidden]) if shown.id != hidden.id));
    assert_eq!(shop.submits(), 1);
}
