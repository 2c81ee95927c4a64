//! A run is safe to repeat, whatever ended the last one.

use tnt_bindings::jiff::SignedDuration;
use tnt_dispatch::Status::{Conflict, Held, Invalid, Shipped, Unknown, Waiting};
use tnt_dispatch::{Stop, Weight};
use tnt_sandbox::{Fault, Step};
use tnt_transport::journal::{Query, Resolution};

use crate::{NOW, Shop, order, statuses};

#[test]
fn one_bad_order_sends_nothing_and_names_its_own_field() {
    let (mut shop, mut orders) = (Shop::new(), [order("1"), order("2")]);
    orders[1].parcels[0].weight = Weight::kg(4000);
    let done = shop.dispatch(&orders);
    assert_eq!((statuses(&done), shop.submits().len()), (vec![Waiting, Invalid], 0));
    assert!(done.faults.iter().any(|own| own.order.as_deref() == Some("2") && own.field.contains("weight")));
    shop.settings.skips_invalid = true;
    let done = shop.dispatch(&orders);
    assert_eq!((statuses(&done), done.is_success()), (vec![Shipped, Invalid], false));
    let _ = shop.succeed(&[order("1"), order("2")]);
    assert_eq!(shop.shipped(), ["1", "2"]);
}

#[test]
fn a_late_order_gets_only_its_own_papers() {
    let shop = Shop::new();
    let _ = shop.succeed(&[order("1")]);
    let done = shop.succeed(&[order("1"), order("2")]);
    assert_eq!((done.outcomes[0].was_shipped_before, shop.shipped().len()), (true, 2));
    for name in ["labels-2.pdf", "manifest-2.pdf"] {
        let text = shop.pages(name).concat();
        assert!(text.contains("Kunde 2") && !text.contains("Kunde 1"), "{name}");
    }
    assert!(shop.succeed(&[order("1"), order("2")]).files.is_empty());
}

#[test]
fn the_next_day_skips_what_shipped_and_refuses_a_change() {
    let (mut shop, mut changed) = (Shop::new(), order("1"));
    let first = shop.succeed(&[order("1")]);
    let tomorrow = NOW.checked_add(SignedDuration::from_hours(24)).unwrap();
    shop.settings.now = Some(tomorrow);
    shop.sandbox.set_time(tomorrow);
    assert_eq!(shop.succeed(&[order("1"), order("2")]).outcomes[0].ship_date, Some(first.ship_date));
    changed.parcels[0].weight = Weight::kg(5);
    shop.settings.sends_conflicts = true;
    assert_eq!(statuses(&shop.dispatch(&[changed])), [Conflict]);
    assert_eq!(shop.shipped(), ["1", "2"]);
}

#[test]
fn held_orders_are_booked_by_a_run_whose_file_lacks_them() {
    let mut shop = Shop::new();
    shop.settings.stop = Some(Stop::Hold);
    assert_eq!(statuses(&shop.succeed(&[order("1")])), [Held]);
    let _ = shop.succeed(&[order("2")]);
    assert!(shop.shipped().is_empty());
    shop.settings.stop = Some(Stop::DryRun);
    assert_eq!(statuses(&shop.succeed(&[order("3")])), [Waiting; 3]);
    shop.settings.stop = None;
    let _ = shop.succeed(&[order("3")]);
    assert_eq!((shop.shipped(), shop.collections()), (vec!["1".into(), "2".into(), "3".into()], 1));
}

#[test]
fn a_corrected_held_order_replaces_its_label() {
    let (mut shop, mut corrected) = (Shop::new(), order("1"));
    shop.settings.stop = Some(Stop::Hold);
    let void = shop.succeed(&[order("1")]).outcomes.remove(0).number;
    (shop.settings.stop, corrected.customer.street) = (None, "Musterufer 22".into());
    assert_eq!(statuses(&shop.dispatch(std::slice::from_ref(&corrected))), [Conflict]);
    shop.settings.sends_conflicts = true;
    assert_eq!(shop.succeed(&[corrected]).outcomes[0].replaces, void);
    let _ = shop.succeed(&[]);
    let shipped = shop.sandbox.consignments().into_iter().filter(|own| own.times_shipped > 0);
    assert_eq!(Vec::from_iter(shipped.map(|own| own.details.receiver.address.street1)), ["Musterufer 22"]);
}

#[test]
fn a_held_order_is_not_booked_without_its_row_while_that_disagrees() {
    for weight in [9, 4000] {
        let (mut shop, mut changed) = (Shop::new(), order("1"));
        shop.settings.stop = Some(Stop::Hold);
        let _ = shop.succeed(&[order("1")]);
        (shop.settings.stop, changed.parcels[0].weight) = (None, Weight::kg(weight));
        assert!(!shop.dispatch(&[changed]).is_success());
        assert_eq!(statuses(&shop.dispatch(&[order("2")])), [Shipped, Conflict]);
        assert_eq!(shop.shipped(), ["2"]);
        shop.settings.stop = Some(Stop::Hold);
        let _ = shop.succeed(&[order("1")]);
        shop.settings.stop = None;
        let _ = shop.succeed(&[]);
        assert_eq!((shop.shipped(), shop.sandbox.consignments().len()), (vec!["1".into(), "2".into()], 2));
    }
}

#[test]
fn an_abandoned_hold_ships_only_as_a_new_order() {
    let mut shop = Shop::new();
    shop.settings.stop = Some(Stop::Hold);
    let _ = shop.succeed(&[order("1")]);
    let entry = shop.journal.search(Query::default().open()).unwrap().remove(0);
    shop.journal.resolve(&entry.id, Resolution::Abandon).unwrap();
    shop.settings.stop = None;
    assert_eq!((statuses(&shop.dispatch(&[order("1")])), shop.shipped().len()), (vec![Conflict], 0));
    shop.settings.sends_conflicts = true;
    assert_eq!(statuses(&shop.succeed(&[order("1")])), [Shipped]);
}

#[test]
fn a_hold_whose_day_has_come_fails_a_run_for_a_later_day() {
    let mut shop = Shop::new();
    shop.settings.stop = Some(Stop::Hold);
    let tomorrow = shop.succeed(&[order("1")]).ship_date.at(8, 0, 0, 0);
    (shop.settings.stop, shop.settings.now) = (None, Some(tomorrow));
    shop.sandbox.set_time(tomorrow);
    assert_eq!(statuses(&shop.dispatch(&[order("2")])), [Shipped, Conflict]);
    assert_eq!(statuses(&shop.succeed(&[order("1")])), [Shipped]);
}

#[test]
fn a_lost_reply_to_a_creation_is_recovered_without_asking_anyone() {
    let shop = Shop::new();
    shop.sandbox.inject(Step::Submit, Fault::DropAfter);
    let number = shop.succeed(&[order("1")]).outcomes.remove(0).number;
    let shipped = shop.sandbox.consignments().into_iter().filter(|own| own.times_shipped > 0);
    assert_eq!(Vec::from_iter(shipped.map(|own| Some(own.number))), [number]);
}

#[test]
fn a_lost_reply_to_the_booking_stays_unknown() {
    let (mut shop, mut submits) = (Shop::new(), 0);
    shop.sandbox.script(move |step| {
        submits += usize::from(step == Step::Submit);
        (step == Step::Submit && submits == 2).then_some(Fault::DropAfter)
    });
    for stop in [None, None, Some(Stop::DryRun)] {
        shop.settings.stop = stop;
        let done = shop.dispatch(&[order("1")]);
        assert_eq!((statuses(&done), done.to_resolve.len()), (vec![Unknown], 1));
    }
    assert_eq!(shop.shipped(), ["1"]);
}

#[test]
fn a_dry_run_prices_and_creates_nothing() {
    let mut shop = Shop::new();
    shop.settings.stop = Some(Stop::DryRun);
    assert!(shop.succeed(&[order("1")]).outcomes[0].price.is_some());
    assert_eq!((shop.submits().len(), shop.folder.path().read_dir().unwrap().count()), (0, 0));
}

#[test]
fn an_id_that_was_saved_as_a_number_is_the_same_order() {
    let shop = Shop::new();
    let _ = shop.succeed(&[order("00120")]);
    for id in ["120", "120.0", "120,00"] {
        let mut saved_again = order("00120");
        saved_again.id = id.into();
        assert!(shop.succeed(&[saved_again]).outcomes[0].was_shipped_before, "{id}");
    }
    assert_eq!(shop.shipped(), ["00120"]);
}

fn twelve_days_pass(shop: &mut Shop) {
    let later = NOW.checked_add(SignedDuration::from_hours(12 * 24)).unwrap();
    shop.settings.now = Some(later);
    shop.sandbox.set_time(later);
}

#[test]
fn a_pruned_order_never_ships_again() {
    let mut shop = Shop::new();
    let shipped_on = shop.succeed(&[order("1")]).ship_date;
    twelve_days_pass(&mut shop);
    let prune = shop.journal.as_async().prune(shipped_on.tomorrow().unwrap(), shop.settings.now.unwrap().date());
    assert_eq!(shop.journal.client().wait(prune).unwrap().deleted, 1);
    for are_new in [false, true] {
        shop.settings.sends_conflicts = are_new;
        let done = shop.dispatch(&[order("1")]);
        assert_eq!(statuses(&done), [Conflict]);
        assert!(done.outcomes[0].message.contains("pruned"), "{done:?}");
    }
    assert_eq!(shop.shipped(), ["1"]);
}

#[test]
fn an_order_that_tnt_booked_in_part_and_then_forgot_can_still_ship() {
    for is_abandoned in [false, true] {
        let mut shop = Shop::new();
        shop.settings.stop = Some(Stop::Hold);
        let number = shop.succeed(&[order("1")]).outcomes.remove(0).number;
        shop.settings.stop = None;
        shop.sandbox.inject(Step::Submit, Fault::FailShip);
        let refused = shop.dispatch(&[order("1")]).outcomes.remove(0);
        assert!(refused.message.contains("did not ship it") && refused.number == number, "{refused:?}");
        twelve_days_pass(&mut shop);
        if is_abandoned {
            let entry = shop.journal.search(Query::default().open()).unwrap().remove(0);
            shop.journal.resolve(&entry.id, Resolution::Abandon).unwrap();
        }
        assert_eq!(statuses(&shop.dispatch(&[order("1")])), [Conflict]);
        shop.settings.sends_conflicts = true;
        for _ in 0..2 {
            assert_eq!(statuses(&shop.succeed(&[order("1")])), [Shipped]);
        }
        assert_eq!(shop.shipped(), ["1"]);
    }
}
