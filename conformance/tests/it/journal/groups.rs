//! Requests that start, join and close a group.

use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Step};
use tnt_transport::journal::{ConflictReason, Options, Resolution, State, Verdict};

use super::{NEXT_DAY, Shop, heavier, numbered, on, one, only, second_refused, three, with};

fn starting_group(mut request: Request) -> Request {
    request.activity = Activity::create(&request.batch).and_start_group();
    request
}

/// A request without rows that books and ships the group.
fn closing(group: GroupCode) -> Request {
    let mut request = one();
    request.batch.consignments.clear();
    request.batch.group_code = Some(group.clone());
    request.activity = Activity::book_and_ship(group);
    request
}

#[test]
fn a_group_is_booked_once_and_a_mended_member_joins_it() {
    let shop = Shop::new();
    let mut opening = second_refused(three());
    opening.activity = Activity::create(&opening.batch).and_start_group();
    let group = shop.ship(&opening, Verdict::Failed).report.group_code.clone().unwrap();
    shop.ship(&with(opening.clone(), 1, |details| details.receiver.address.city = "Basel".into()), Verdict::Done);
    assert!(shop.sandbox.consignments().iter().all(|stored| stored.group_code.as_ref() == Some(&group)));

    let mut closing = three();
    closing.batch.group_code = Some(group.clone());
    for consignment in &mut closing.batch.consignments {
        consignment.reference.push('x');
        consignment.details_mut().unwrap().customer_reference = Some("late".into());
    }
    closing.activity = Activity::book_and_ship(group);
    closing.activity.create = Activity::create(&closing.batch).create;
    // The first submit asks for the members.
    [Fault::Stall(std::time::Duration::ZERO), Fault::FailShip]
        .into_iter()
        .for_each(|fault| shop.sandbox.inject(Step::Submit, fault));
    shop.ship(&second_refused(closing.clone()), Verdict::Failed);
    shop.ship(&closing, Verdict::Done);
    assert!(shop.ship(&closing, Verdict::Done).is_replayed());
    assert_eq!(shop.vans(), [(1, 1); 6]);
}

#[test]
fn a_refused_member_that_is_sent_again_alone_has_left_its_group() {
    let shop = Shop::new();
    let created = |mut request: Request, group: Option<&GroupCode>| {
        request.batch.group_code = group.cloned();
        request.activity = Activity::create(&request.batch);
        request
    };
    let without_rows = |activity: Activity, group: Option<&GroupCode>| {
        let mut request = created(one(), group);
        request.batch.consignments.clear();
        request.activity = activity;
        request
    };
    let mut opening = numbered(1);
    opening.batch.consignments[0].reference = "first".to_owned();
    opening.activity = Activity::create(&opening.batch).and_start_group();
    let group = shop.ship(&opening, Verdict::Done).report.group_code.clone().unwrap();
    let refused = with(one(), 0, |details| details.receiver.address.city.clear());
    shop.ship(&created(refused, Some(&group)), Verdict::Failed);
    let alone = shop.ship(&created(one(), None), Verdict::Done).order("order-0").unwrap().number.clone().unwrap();

    shop.ship(&without_rows(Activity::book_and_ship(group.clone()), Some(&group)), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1), (0, 0)]);
    shop.ship(&without_rows(Activity::book_and_ship(Selection::by_number([alone])), None), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1); 2]);
}

#[test]
fn new_rows_wait_while_the_row_that_may_have_started_their_group_is_in_doubt() {
    let shop = Shop::new();
    shop.ship_into(Fault::DropAfter, &starting_group(only(1, three())), Verdict::Unknown);
    let receipt = shop.ship(&starting_group(three()), Verdict::Unknown);
    assert_eq!((shop.submits(), receipt.to_resolve.len()), (1, 1));

    shop.ship_with(&starting_group(three()), &Options::default().resubmit(), Verdict::Done);
    let groups: Vec<_> = shop.sandbox.consignments().into_iter().skip(1).map(|stored| stored.group_code).collect();
    assert!(groups[0].is_some());
    assert_eq!(groups, vec![groups[0].clone(); 3]);
}

#[test]
fn a_call_with_one_row_that_fetches_a_late_result_finds_every_member() {
    let shop = Shop::new();
    shop.sandbox.script(|step| (step == Step::Result).then_some(Fault::Http500));
    shop.ship(&starting_group(three()), Verdict::TryAgain);
    shop.sandbox.script(|_| None);
    let group = shop.ship(&starting_group(only(0, three())), Verdict::Done).report.group_code.clone().unwrap();
    assert_eq!(shop.ship(&closing(group), Verdict::Done).orders.len(), 3);
}

fn joining(group: &GroupCode, mut request: Request) -> Request {
    request.batch.group_code = Some(group.clone());
    request.activity = Activity::create(&request.batch);
    request
}

#[test]
fn a_wrong_member_is_left_out_and_replaced_under_its_own_reference() {
    let shop = Shop::new();
    let opened = shop.ship(&starting_group(only(0, three())), Verdict::Done);
    let group = opened.report.group_code.clone().unwrap();
    assert_eq!(shop.states(), [State::Unbooked]);
    let corrected = joining(&group, heavier(one()));
    assert!(!shop.conflict(&corrected, &Options::default()).is_collected);
    shop.resolve(&opened, "order-0", Resolution::Abandon);
    assert_eq!(shop.ship(&corrected, Verdict::Done).orders[0].replaces, opened.orders[0].number);
    let mut closing = closing(group.clone());
    closing.activity = closing.activity.and_print(Print::manifest(group));
    for _ in 0..2 {
        let receipt = shop.ship(&closing, Verdict::Done);
        assert_eq!(receipt.submissions[0].documents[&DocumentKind::Manifest].consignments.len(), 1);
    }
    assert_eq!((shop.vans(), shop.states()), (vec![(0, 0), (1, 1)], vec![State::Abandoned, State::Done]));
}

#[test]
fn a_group_that_was_closed_for_another_date_is_neither_joined_nor_closed() {
    let shop = Shop::new();
    let group = shop.ship(&starting_group(only(1, three())), Verdict::Done).report.group_code.clone().unwrap();
    shop.ship(&closing(group.clone()), Verdict::Done);
    for request in [joining(&group, numbered(1)), closing(group.clone())] {
        let receipt = shop.ship_with(&on(NEXT_DAY, request), &Options::default().new_orders(), Verdict::Failed);
        assert_eq!(receipt.orders[0].conflict.as_ref().unwrap().reason, ConflictReason::GroupClosed);
    }
    assert_eq!(shop.vans(), [(1, 1)]);
}

#[test]
fn the_code_resolves_every_member_of_a_lost_closing() {
    let shop = Shop::new();
    let group = shop.ship(&starting_group(three()), Verdict::Done).report.group_code.clone().unwrap();
    shop.sandbox.inject(Step::Submit, Fault::Stall(std::time::Duration::ZERO));
    let lost = shop.ship_into(Fault::DropAfter, &closing(group.clone()), Verdict::Unknown);
    shop.journal.resolve(&lost.to_resolve[0].id, Resolution::Booked(group.as_str().into())).unwrap();
    shop.ship(&closing(group), Verdict::Done);
    assert_eq!((lost.to_resolve.len(), shop.vans()), (3, vec![(1, 1); 3]));
}
