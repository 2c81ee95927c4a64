//! A journal of format 2. The files in `journal-2` stand for the journals that users keep: never change them.

use tnt_bindings::prelude::*;
use tnt_transport::journal::State::{Done, InDoubt, Incomplete};
use tnt_transport::journal::{Options, Verdict};

use super::{fixture, heavier, with};

fn request(number: usize) -> Request {
    fixture::request("journal-2", number)
}

#[tokio::test]
async fn each_order_keeps_its_state_and_is_not_sent_again() {
    let shop = fixture::shop("journal-2").await;
    assert_eq!(shop.states(), [Done, Done, Incomplete, Done, InDoubt, Done]);
    assert!(shop.ship(&request(1), Verdict::Done).documents("order-0").contains_key(&DocumentKind::Label));
    shop.conflict(&heavier(request(1)), &Options::default());
    shop.ship(&request(3), Verdict::Unknown);
    // This order's number came from a resolution, and has been checked.
    assert!(shop.ship(&request(4), Verdict::Done).orders[0].number.is_some());
    assert!(shop.sandbox.received().is_empty());
}

#[tokio::test]
async fn a_corrected_batch_sends_only_its_refused_order() {
    let shop = fixture::shop("journal-2").await;
    let corrected = with(request(2), 1, |details| details.receiver.address.city = "Basel".into());
    let receipt = shop.ship(&corrected, Verdict::Done);
    assert_eq!((receipt.skipped.len(), shop.vans()), (2, vec![(1, 1)]));
}
