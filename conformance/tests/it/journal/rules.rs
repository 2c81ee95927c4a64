//! Each row of the table in `docs/journal.md`, and the rules below it.

use tnt_bindings::prelude::*;
use tnt_conformance::exchange::{NOW, SHIP_DATE};
use tnt_conformance::workload;
use tnt_sandbox::{Fault, Step};
use tnt_transport::blocking::Journal;
use tnt_transport::journal::{ConflictReason, Options, State, Verdict};

use super::{NEXT_DAY, NEXT_WEEK, Shop, heavier, on, one, only, second_refused, three, with};
use crate::setup::{start, valid};

#[test]
fn row_1_replays_the_same_order_and_wins_over_every_other_row() {
    let shop = Shop::new();
    let first = shop.ship(&one(), Verdict::Done);
    shop.sandbox.inject(Step::Submit, Fault::DropAfter);
    shop.ship_with(&heavier(one()), &Options::default().new_orders(), Verdict::Unknown);
    assert_eq!(shop.ship(&one(), Verdict::Done).orders, first.orders);
    assert_eq!(shop.ship(&heavier(one()), Verdict::Unknown).orders[0].state, State::InDoubt);
    assert_eq!(shop.submits(), 2);
}

#[test]
fn row_2_holds_back_any_order_under_a_key_in_doubt_even_a_new_one() {
    let shop = Shop::new();
    let first = shop.ship_into(Fault::DropAfter, &one(), Verdict::Unknown);
    let held = shop.ship_with(&on(NEXT_WEEK, heavier(one())), &Options::default().new_orders(), Verdict::Unknown);
    assert_eq!((&held.to_resolve, shop.submits()), (&first.to_resolve, 1));
}

#[test]
fn row_3_books_by_number_with_the_new_booking_and_then_guards_both() {
    let shop = Shop::new();
    shop.ship_into(Fault::FailBook, &one(), Verdict::Failed);
    assert_eq!(shop.ship(&on(NEXT_WEEK, one()), Verdict::Done).orders[0].ship_date, Some(NEXT_WEEK));
    let sent = shop.sandbox.received().into_iter().rfind(|call| call.step == Step::Submit).unwrap().payload;
    assert!(sent.contains("09/03/2027") && !sent.contains("<CREATE>"), "{sent}");
    assert!([SHIP_DATE, NEXT_WEEK].iter().all(|&day| shop.ship(&on(day, one()), Verdict::Done).is_replayed()));
    assert_eq!(shop.vans(), [(1, 1)]);
}

#[test]
fn row_3_creates_anew_what_tnt_has_forgotten() {
    let shop = Shop::new();
    shop.ship_into(Fault::FailBook, &one(), Verdict::Failed);
    shop.wait_until(NEXT_WEEK);
    assert!(!shop.ship(&on(date(2027, 3, 10), one()), Verdict::Done).is_replayed());
    assert_eq!((shop.vans(), shop.states()), (vec![(0, 1), (1, 1)], vec![State::Abandoned, State::Done]));
}

#[test]
fn row_4_is_a_conflict_until_the_caller_says_that_it_is_new() {
    let shop = Shop::new();
    let first = shop.ship_with(&one(), &Options::default().folder("first"), Verdict::Done);
    let conflict = shop.conflict(&heavier(one()), &Options::default().resubmit());
    assert_eq!(
        (conflict.reason, &conflict.fields[..]),
        (ConflictReason::SameShipDate, &["details.total_weight".to_owned()][..])
    );
    assert_eq!(
        (&conflict.earlier.number, conflict.earlier.folder.as_deref()),
        (&first.orders[0].number, Some("first"))
    );
    assert_eq!(shop.ship(&heavier(three()), Verdict::Failed).changed[0].to_string(), "order-0 (GE700000013NL)");
    assert_eq!(shop.vans().len(), 3, "the rest of the request ships");
    for _ in 0..2 {
        shop.ship_with(&heavier(three()), &Options::default().new_orders(), Verdict::Done);
    }
    assert_eq!(shop.vans(), [(1, 1); 4]);
}

#[test]
fn row_5_skips_the_rest_of_a_corrected_batch_and_gives_its_date() {
    let shop = Shop::new();
    shop.ship(&second_refused(three()), Verdict::Failed);
    let receipt = shop.ship(&on(NEXT_DAY, three()), Verdict::Done);
    let dates: Vec<_> = receipt.orders.iter().map(|order| order.ship_date.unwrap()).collect();
    assert_eq!((dates, shop.vans()), (vec![SHIP_DATE, NEXT_DAY, SHIP_DATE], vec![(1, 1); 3]));
}

#[test]
fn row_5_ends_after_a_week_and_the_conflict_outlasts_the_rest_of_the_batch() {
    let shop = Shop::new();
    shop.ship(&second_refused(three()), Verdict::Failed);
    for _ in 0..2 {
        assert_eq!(shop.ship(&on(NEXT_WEEK, three()), Verdict::Failed).changed.len(), 2);
    }
    assert_eq!(shop.vans(), [(1, 1); 3]);
}

#[test]
fn row_5_holds_again_once_a_batch_has_taken_back_its_refused_row() {
    let (shop, two) = (Shop::new(), workload::request(2, 1).unwrap());
    let batch = second_refused(two.clone());
    shop.ship(&batch, Verdict::Failed);
    // Other files have the same references. One overrules its conflict, and TNT refuses the other.
    shop.ship_with(&on(NEXT_WEEK, heavier(one())), &Options::default().new_orders(), Verdict::Done);
    shop.ship(&on(NEXT_WEEK, only(1, batch.clone())), Verdict::Failed);
    shop.ship(&batch, Verdict::Failed);
    let receipt = shop.ship(&on(NEXT_DAY, two), Verdict::Done);
    assert_eq!((receipt.skipped.len(), shop.vans()), (1, vec![(1, 1); 3]));
}

#[test]
fn row_5_holds_for_a_batch_that_was_first_refused_as_a_whole() {
    let (shop, two) = (Shop::new(), workload::request(2, 1).unwrap());
    let batch = second_refused(two.clone());
    shop.ship(&with(batch.clone(), 0, |details| details.receiver.address.city.clear()), Verdict::Failed);
    shop.ship(&batch, Verdict::Failed);
    let receipt = shop.ship(&on(NEXT_DAY, two), Verdict::Done);
    assert_eq!((receipt.skipped.len(), shop.vans()), (1, vec![(1, 1); 2]));
}

#[test]
fn row_5_ignores_a_refused_row_that_another_batch_sent_last() {
    let (shop, two) = (Shop::new(), workload::request(2, 1).unwrap());
    let (batch, other) = (second_refused(two.clone()), on(NEXT_WEEK, heavier(second_refused(two.clone()))));
    for _ in 0..2 {
        shop.ship(&batch, Verdict::Failed);
        shop.ship_with(&other, &Options::default().new_orders(), Verdict::Failed);
    }
    let repeat = shop.ship_with(&on(NEXT_DAY, two), &Options::default().new_orders(), Verdict::Done);
    assert_eq!((repeat.skipped.len(), shop.vans()), (0, vec![(1, 1); 4]));
}

#[test]
fn row_6_is_a_conflict_and_stops_fitting_once_it_is_overruled() {
    let shop = Shop::new();
    shop.ship(&second_refused(three()), Verdict::Failed);
    assert_eq!(shop.conflict(&on(NEXT_DAY, one()), &Options::default()).reason, ConflictReason::UnfinishedBatch);
    shop.ship_with(&on(NEXT_DAY, one()), &Options::default().new_orders(), Verdict::Done);
    shop.ship(&on(NEXT_WEEK, one()), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1); 4]);
}

#[test]
fn row_7_is_a_new_order_and_names_an_earlier_one_that_is_still_to_come() {
    let shop = Shop::new();
    let first = shop.ship(&one(), Verdict::Done);
    let upcoming = shop.ship(&on(NEXT_DAY, one()), Verdict::Done).orders[0].upcoming.clone();
    assert_eq!(upcoming.unwrap().number, first.orders[0].number);
    shop.wait_until(date(2027, 3, 8));
    assert_eq!(shop.ship(&on(NEXT_WEEK, one()), Verdict::Done).orders[0].upcoming, None);
    assert_eq!(shop.vans(), [(1, 1); 3]);
}

#[test]
fn a_batch_is_complete_by_any_route() {
    let routes: [fn(&Shop, &tnt_transport::journal::Receipt); 2] = [
        |shop, failed| drop(shop.ship(&three().with_orders(&failed.remaining), Verdict::Done)),
        |shop, _| shop.journal.settle(&three(), &Options::default()).unwrap(),
    ];
    for complete in routes {
        let shop = Shop::new();
        complete(&shop, &shop.ship_into(Fault::FailBook, &three(), Verdict::Failed));
        assert!(shop.ship(&on(NEXT_DAY, three()), Verdict::Done).skipped.is_empty());
        assert_eq!(shop.vans()[3..], [(1, 1); 3]);
    }
}

#[test]
fn a_relative_date_on_a_later_day_is_a_conflict_even_if_it_gives_the_same_date() {
    let shop = Shop::new();
    let since = |day: Date| Options::default().relative_date(day);
    shop.ship_with(&on(NEXT_DAY, one()), &since(NOW.date()), Verdict::Done);
    shop.wait_until(SHIP_DATE);
    assert!(shop.ship_with(&on(NEXT_WEEK, one()), &since(NOW.date()), Verdict::Done).is_replayed());
    assert_eq!(shop.conflict(&on(NEXT_WEEK, one()), &since(SHIP_DATE)).reason, ConflictReason::DateMayHaveMoved);
    assert_eq!(shop.conflict(&on(NEXT_DAY, one()), &since(SHIP_DATE)).reason, ConflictReason::SameShipDate);
    assert!(shop.ship(&on(NEXT_DAY, one()), Verdict::Done).is_replayed());
}

#[test]
fn a_date_that_was_changed_while_the_outcome_was_unknown_is_a_conflict() {
    let shop = Shop::new();
    shop.sandbox.script(|step| (step == Step::Result).then_some(Fault::Http500));
    shop.ship(&one(), Verdict::TryAgain);
    shop.sandbox.script(|_| None);
    for _ in 0..2 {
        shop.conflict(&on(NEXT_DAY, one()), &Options::default());
    }
}

#[test]
fn without_a_customer_reference_any_of_three_parts_of_the_receiver_ties_orders_together() {
    let to = |[company, postcode, street]: [&str; 3]| {
        with(one(), 0, |details| {
            details.customer_reference = None;
            let address = &mut details.receiver.address;
            (address.company, address.postcode, address.street1) =
                (company.into(), Some(postcode.into()), street.into());
        })
    };
    let shop = Shop::new();
    shop.ship(&to(["Alpha AG", "4051", "Weg 1"]), Verdict::Done);
    for receiver in [["ALPHA A.G.", "4052", "Weg 2"], ["Beta AG", "4051", "Weg 2"], ["Beta AG", "4052", "weg 1"]] {
        shop.conflict(&to(receiver), &Options::default());
    }
    shop.ship(&to(["Beta AG", "4052", "Weg 2"]), Verdict::Done);
}

#[test]
fn a_scope_outlives_its_host_and_finds_what_was_stored_under_the_url() {
    let shop = Shop::new();
    shop.ship(&one(), Verdict::Done);
    let is_replayed = |journal: Journal<_>, request: Request| journal.ship(&valid(request)).unwrap().is_replayed();
    assert!(is_replayed(shop.journal.clone().scope("tnt"), one()));
    assert!(!is_replayed(shop.journal.clone().scope("tnt"), on(NEXT_DAY, one())));
    let (moved, client) = start();
    let elsewhere = Journal::new(client, shop.store.clone());
    for day in [SHIP_DATE, NEXT_DAY] {
        assert!(is_replayed(elsewhere.clone().scope("tnt"), on(day, one())));
    }
    assert!(moved.received().is_empty() && !is_replayed(elsewhere, one()));
}

#[test]
fn row_5_does_not_skip_a_row_for_the_sake_of_another_file_that_had_it_for_a_while() {
    let shop = Shop::new();
    shop.ship(&second_refused(three()), Verdict::Failed);
    let other = with(with(second_refused(three()), 0, |details| details.receiver.address.city.clear()), 2, |details| {
        details.total_weight += dec!(1)
    });
    shop.ship_with(&other, &Options::default().new_orders(), Verdict::Failed);
    shop.ship(&three(), Verdict::Done);
    let next_day = shop.ship_with(&on(NEXT_DAY, three()), &Options::default().new_orders(), Verdict::Done);
    assert_eq!(next_day.skipped, []);
}

#[test]
fn a_row_does_not_keep_the_date_of_another_file_that_had_it_for_a_while() {
    let shop = Shop::new();
    shop.ship(&second_refused(three()), Verdict::Failed);
    shop.ship(&on(NEXT_DAY, heavier(only(1, second_refused(three())))), Verdict::Failed);
    shop.ship(&three(), Verdict::Done);
    assert_eq!(shop.ship(&on(NEXT_DAY, three()), Verdict::Done).skipped, []);
}
