use proptest::prelude::*;
use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Task};

use super::*;
use crate::journal::keys;
use crate::journal::order::{Outcome, Place, days_after};

const TODAY: Date = date(2027, 3, 1);
const ALL: [Task; 3] = [Task::Create, Task::Book, Task::Ship];

/// An order for tomorrow, changed by words such as `ref=2 day=3`.
fn draft(changes: &str) -> Order {
    let address = Address::builder().company("Alpha AG").street1("Weg 1").city("Basel").postcode("4051").country("CH");
    let receiver = Receiver::builder().address(address.build()).contact(Contact::new("Lager", "061", "5550100"));
    let details = Details::builder().receiver(receiver.build()).kind(ConsignmentKind::Goods).service("15N").items(1);
    let mut details = details.total_weight(dec!(2)).total_volume(dec!(0.1)).build();
    let mut order = Order::blank(String::new(), TODAY, Condition::Whole);
    (order.reference, order.place) = (Some("1".into()), Place { endpoint: Some("https://tnt".into()), scope: None });
    order.sender.collection.ship_date = days_after(TODAY, 1);
    for (name, value) in changes.split_whitespace().map(|change| change.split_once('=').unwrap()) {
        let text = Some(value.to_owned()).filter(|text| !text.is_empty());
        match name {
            "ref" => order.reference = text,
            "po" => details.customer_reference = text,
            "id" => order.names.order_id = text,
            "batch" => order.names.batch = text,
            "day" => order.sender.collection.ship_date = days_after(TODAY, value.parse().unwrap()),
            "kg" => details.total_weight = value.parse().unwrap(),
            "host" => order.place.endpoint = text,
            "scope" => order.place.scope = text,
            "gate" => order.sender.collection.instructions = text,
            "service" => details.service = value.into(),
            "company" => details.receiver.address.company = value.into(),
            "street" => details.receiver.address.street1 = value.into(),
            "postcode" => details.receiver.address.postcode = text,
            _ => panic!("{name}"),
        }
    }
    Order { details: Some(Box::new(details)), ..order }
}

/// `fate` has a letter for each of CREATE, BOOK and SHIP: done, failed, `?`, or `.` for not asked. A fourth letter abandons it.
fn earlier(id: &str, changes: &str, fate: &str) -> Order {
    let mut order = Order { id: id.to_owned(), is_abandoned: fate.len() > 3, ..draft(changes) };
    order.bookings.push(order.booking());
    order.progress.number = fate.starts_with('d').then(|| "123456785".into());
    for (task, letter) in ALL.into_iter().zip(fate.chars()).filter(|&(_, letter)| letter != '.') {
        let answer = match letter {
            'd' => Answer::Done,
            'f' => Answer::Failed,
            _ => Answer::NotAnswered,
        };
        order.set(Outcome { task, answer, submission: String::new() });
    }
    order
}

fn words(decision: &Decision) -> String {
    match decision {
        Decision::Send { instead_of: None } => "send".to_owned(),
        Decision::Send { .. } => "replace".to_owned(),
        Decision::Same(_) => "same".to_owned(),
        Decision::Unknown(_) => "unknown".to_owned(),
        Decision::Conflict(_, reason) => format!("{reason:?}"),
    }
}

fn decided(drafts: &[Order], earlier: &[Order], today: Date, are_new: bool) -> Vec<String> {
    let wanted = drafts.iter().map(|draft| Wanted { draft, tasks: &ALL, earlier: earlier.iter().collect() });
    decide(&Vec::from_iter(wanted), today, are_new).iter().map(words).collect()
}

#[test]
fn each_pair_of_orders_gets_its_decision() {
    for (before, fate, now, expected) in [
        ("", "ddd", "", "same"),
        ("ref=a po=x", "ddd", "ref=A po=X", "same"),
        ("", "ddd", "day=300", "SameReferences"),
        ("", "ddd", "gate=2", "SameReferences"),
        ("", "ddd", "kg=3", "SameReferences"),
        ("", "ddd", "host=https://other", "SameReferences"),
        ("scope=tnt", "ddd", "", "same"),
        ("scope=tnt", "ddd", "host=https://other scope=tnt", "same"),
        ("", "ddd", "host=https://other scope=https://tnt", "same"),
        ("scope=test", "ddd", "scope=live", "SameReferences"),
        ("po=Müller", "ddd", "po=Muller", "SameReferences"),
        // Without a CUSTOMERREF, any one part of the receiver must agree.
        ("", "ddd", "company=B street=B", "SameReferences"),
        ("", "ddd", "company=B street=B postcode=1", "send"),
        ("po=x", "ddd", "po=x company=B street=B postcode=1", "SameReferences"),
        // Twins.
        ("", "ddd", "ref=2 day=7", "Twin"),
        ("", "ddd", "ref=2 day=8", "send"),
        ("", "???", "ref=2 day=300", "unknown"),
        ("po=x", "ddd", "ref=2", "Twin"),
        ("po=x", "ddd", "ref=2 po=x street=B", "Twin"),
        ("po=x", "ddd", "ref=2 po=y", "send"),
        ("", "ddd", "ref=2 kg=3", "send"),
        // IDs.
        ("id=7", "ddd", "id=7 ref=2 po=y day=300", "same"),
        ("id=7", "ddd", "id=7 kg=3 day=300", "SameId"),
        ("id=7", "ddd", "id=7 gate=2", "SameId"),
        ("id=7", "???", "id=8", "send"),
        ("id=7", "ddd", "", "same"),
        ("", "ddd", "id=7", "same"),
        ("", "ddd", "id=7 ref=2", "Twin"),
        ("", "ddd", "id=7 day=7", "Twin"),
        ("", "ddd", "id=7 day=8", "send"),
        ("ref=7", "ddd", "id=7 ref=2 kg=3 day=300", "SameReferences"),
        ("po=007", "???", "id=7 ref=007 kg=3", "unknown"),
        ("ref=7", "ddd", "id=7 company=B street=B postcode=1", "send"),
        ("", "???", "id=7 day=2", "unknown"),
        // Batches.
        ("batch=a", "ddd", "batch=a day=2", "same"),
        ("batch=a", "ddd", "batch=b day=2", "send"),
        ("batch=a", "ddd", "batch=b", "Twin"),
        ("batch=a", "ddd", "batch=a ref=2 day=2", "Twin"),
        ("batch=a", "ddd", "day=2", "SameReferences"),
        // Unfinished orders.
        ("", "dfd", "day=5 gate=2", "same"),
        ("", "d..", "gate=2", "same"),
        ("", "d..", "day=2", "SameReferences"),
        ("", "fff", "kg=3", "replace"),
        ("", "d..a", "kg=3", "replace"),
        ("", "?..a", "", "send"),
        ("", "???a", "", "SameReferences"),
    ] {
        let (earlier, drafts) = ([earlier("a", before, fate)], [draft(now)]);
        assert_eq!(decided(&drafts, &earlier, TODAY, false), [expected], "{before} ({fate}), and then {now}");
        let is_conflict = expected.starts_with(char::is_uppercase);
        assert_eq!(
            decided(&drafts, &earlier, TODAY, true),
            [if is_conflict { "send" } else { expected }],
            "{now} as new"
        );
    }
}

#[test]
fn what_tnt_has_forgotten_is_created_again_unless_it_may_have_been_collected() {
    let on_day_9 = |fate: &str| decided(&[draft("day=9")], &[earlier("a", "", fate)], days_after(TODAY, 8), false);
    assert_eq!([on_day_9("dff"), on_day_9("dfd")], [["replace"], ["Forgotten"]]);
}

#[test]
fn consignments_of_one_request_never_match_each_other() {
    let (stored, request) = ([earlier("a", "", "???")], [draft("ref=2"), draft("")]);
    assert_eq!(decided(&request, &stored, TODAY, false), ["send", "same"]);
    assert_eq!(decided(&request[..1], &stored, TODAY, false), ["unknown"]);
    let (stored, request) = ([earlier("a", "", "ddd")], [draft("ref=2 day=2"), draft("day=2")]);
    assert_eq!(decided(&request, &stored, TODAY, false), ["send", "SameReferences"]);
}

#[test]
fn an_order_that_was_sent_as_new_is_replayed() {
    let stored = [earlier("a", "", "dfd"), earlier("b", "day=2", "ddd"), earlier("c", "kg=3", "???")];
    let wanted = [Wanted { draft: &draft("day=2"), tasks: &ALL, earlier: stored.iter().collect() }];
    assert_eq!(decide(&wanted, TODAY, true), [Decision::Same("b".to_owned())]);
}

fn changes() -> impl Strategy<Value = String> {
    "ref=[12] po=[xy]? id=[78]{0,1} batch=[ab]? day=[1289] kg=[23] service=(15N|48N) company=[AB] street=[AB] postcode=[12]"
}

proptest! {
    /// The rule on all orders is the oracle. A lookup with a limit may turn a replay into a conflict, but never into a send.
    #[test]
    fn the_lookups_find_what_holds_an_order_back(
        stored in proptest::collection::vec((changes(), "ddd|dfd|d[.]{2}|fff|[?]{3}|d[.]{2}a"), 0..12),
        now in changes(),
    ) {
        let all: Vec<Order> = stored.iter().enumerate().map(|(id, (own, fate))| earlier(&format!("{id:02}"), own, fate)).collect();
        let (drafts, mut found) = ([draft(&now)], Vec::new());
        for lookup in keys::lookups(&drafts[0], 2) {
            let keys = all.iter().flat_map(|order| keys::of_order(order).into_iter().map(move |key| (key, order)));
            let mut hits: Vec<_> = keys.filter(|((key, date), _)| *key == lookup.key && lookup.dates.contains(date)).collect();
            hits.sort_by_key(|&((_, date), order)| std::cmp::Reverse((date, &order.id)));
            found.extend(hits.into_iter().take(lookup.limit as usize).map(|(_, order)| order.clone()));
        }
        let is_sent = |earlier: &[Order], are_new: bool| ["send", "replace"].contains(&&*decided(&drafts, earlier, TODAY, are_new)[0]);
        prop_assert_eq!(is_sent(&found, false), is_sent(&all, false));
        let is_unknown = decided(&drafts, &all, TODAY, true) == ["unknown"];
        prop_assert!(!(is_unknown && is_sent(&found, true)));
    }
}
