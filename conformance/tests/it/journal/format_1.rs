//! Journals that a release wrote. The files in `journal-1` were written by it: never change them.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};

use tnt_bindings::prelude::*;
use tnt_conformance::exchange::NOW;
use tnt_transport::journal::store::{Access, Transaction, Work};
use tnt_transport::journal::{MemoryStore, Options, Resolution, State, Store, Verdict, import_old_journal};

use super::{NEXT_DAY, NEXT_WEEK, Shop, fixture, heavier, on, with};
use crate::setup::builder_for;

const ALL: [&str; 7] = ["success", "no-customer-reference", "partly-failed", "unknown", "identify", "staged", "group"];

fn request(name: &str, number: usize) -> Request {
    fixture::request(&format!("journal-1/{name}"), number)
}

async fn shop(name: &str) -> Shop {
    fixture::shop(&format!("journal-1/{name}")).await
}

/// Gives the sandbox what TNT had when the journal was written.
fn send_again(shop: &Shop, request: Request) {
    let request = request.validate(&Policy::at(NOW).as_tnt().allow_code(codes::RECEIVER_CITY_MISSING)).unwrap();
    builder_for(&shop.sandbox).build_blocking().unwrap().ship(&request).unwrap();
}

#[tokio::test]
async fn a_success_is_replayed_with_its_documents_and_guards_every_date() {
    for name in ["success", "no-customer-reference", "identify"] {
        let shop = shop(name).await;
        let options =
            if name == "identify" { Options::default().identify("order-0", "id-1") } else { Options::default() };
        let receipt = shop.ship_with(&request(name, 1), &options, Verdict::Done);
        assert!(receipt.is_replayed() && receipt.documents("order-0").contains_key(&DocumentKind::Label), "{name}");
        shop.conflict(&heavier(request(name, 1)), &options);
        assert!(shop.sandbox.received().is_empty(), "{name}");
        let verdict = if name == "identify" { Verdict::Done } else { Verdict::Failed };
        assert!(shop.ship_with(&on(NEXT_WEEK, request(name, 1)), &options, verdict).remaining.is_empty());
    }
}

#[tokio::test]
async fn a_batch_that_failed_in_part_is_finished_on_another_date() {
    let shop = shop("partly-failed").await;
    shop.sandbox.inject(tnt_sandbox::Step::Submit, tnt_sandbox::Fault::FailShip);
    send_again(&shop, request("partly-failed", 1));
    let corrected = with(request("partly-failed", 1), 1, |details| details.receiver.address.city = "Basel".into());
    shop.ship(&on(NEXT_DAY, corrected), Verdict::Done);
    assert_eq!((shop.vans(), shop.states()), (vec![(1, 1); 3], vec![State::Done; 3]));
}

#[tokio::test]
async fn an_unknown_outcome_holds_until_it_is_resolved() {
    let shop = shop("unknown").await;
    send_again(&shop, request("unknown", 1));
    let id = shop.journal.list().unwrap().remove(0).id;
    shop.ship(&on(NEXT_WEEK, request("unknown", 1)), Verdict::Unknown);
    shop.journal.resolve(&id, Resolution::Booked("GE700000013NL".into())).unwrap();
    shop.ship(&request("unknown", 1), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1)]);
}

#[tokio::test]
async fn a_staged_booking_is_not_repeated_on_any_date() {
    let shop = shop("staged").await;
    (1..=2).for_each(|number| send_again(&shop, request("staged", number)));
    assert!([1, 2].iter().all(|&number| shop.ship(&request("staged", number), Verdict::Done).is_replayed()));
    shop.ship(&on(NEXT_WEEK, request("staged", 2)), Verdict::Done);
    assert_eq!(shop.vans(), [(1, 1)]);
}

#[tokio::test]
async fn the_late_member_of_a_group_is_booked_and_the_others_are_not() {
    let shop = shop("group").await;
    (1..=3).for_each(|number| send_again(&shop, request("group", number)));
    let receipt = shop.ship(&request("group", 2), Verdict::Done);
    assert_eq!(receipt.submissions.last().unwrap().documents[&DocumentKind::Manifest].consignments.len(), 3);
    assert_eq!(shop.vans(), [(1, 1); 3]);
}

/// It stops for good after some transactions, as a process does that is killed.
struct Dying(MemoryStore, AtomicUsize);

impl Store for Dying {
    fn begin<'a>(&'a self, access: Access<'a>) -> Work<'a, Box<dyn Transaction>> {
        match self.1.fetch_update(Ordering::SeqCst, Ordering::SeqCst, |left| left.checked_sub(1)) {
            Ok(_) => self.0.begin(access),
            Err(_) => Box::pin(async { Err(io::Error::other("killed")) }),
        }
    }
}

#[tokio::test]
async fn an_import_that_stops_at_any_step_loses_nothing() {
    for name in ALL {
        let expected = shop(name).await.journal.list().unwrap();
        assert!(!expected.is_empty(), "{name}");
        for steps in 0.. {
            let (shop, folder) = (Shop::new(), fixture::copy_of(&format!("journal-1/{name}")));
            let has_finished =
                import_old_journal(&Dying(shop.store.clone(), AtomicUsize::new(steps)), folder.path()).await.is_ok();
            import_old_journal(&shop.store, folder.path()).await.unwrap();
            assert_eq!(shop.journal.list().unwrap(), expected, "{name}, after {steps} steps");
            assert!(folder.path().join("locks").is_file(), "an old program must not be able to lock it");
            if has_finished {
                break;
            }
        }
    }
}
