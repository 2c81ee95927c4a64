//! A result, held against its request.

use tnt_bindings::prelude::*;
use tnt_bindings::shipping::report::{Answer, Report, Task};

use crate::edit::{NOW, edited, request};
use crate::replies::{entry, error, result};

const NUMBERS: [&str; 3] = ["GE123456785NL", "GE123456782NL", "GE403923212NL"];
const LABEL: Task = Task::Print(DocumentKind::Label);

/// The consignments `a`, `b` and `c`, which are only created.
fn three(edits: &str) -> Request {
    let Request { login, mut batch, .. } = Request::from_xml(edited(edits)).unwrap();
    let details = batch.consignments[0].details().unwrap().clone();
    batch.consignments = ["a", "b", "c"].map(|reference| Consignment::new(reference, details.clone())).into();
    let activity = Activity::create(&batch);
    Request::new(login, batch, activity)
}

fn and_book(mut request: Request) -> Request {
    request.activity.book = Activity::everything(&request.batch).book;
    request
}

fn created() -> String {
    ["a", "b", "c"].iter().zip(NUMBERS).map(|(reference, number)| entry("CREATE", reference, number, "Y")).collect()
}

fn answers(report: &Report, task: Task) -> Vec<Answer> {
    report.lines.iter().filter_map(|line| line.answer(task)).collect()
}

fn prices(report: &Report) -> Vec<Option<Decimal>> {
    report.lines.iter().map(|line| line.price.as_ref().map(|price| price.value)).collect()
}

#[test]
fn an_empty_result_answers_nothing() {
    let report = request().report(&result(&[]));
    assert_eq!(report.lines[0].tasks_with(Answer::NotAnswered).count(), 8);
    assert!(
        !report.is_success()
            && !result(&[]).report().is_success()
            && !result(&["<PRINT/><BOOK/>"]).report().is_success()
    );
}

#[test]
fn every_consignment_is_accounted_for_in_every_activity() {
    let booked = entry("CONSIGNMENT", "a", NUMBERS[0], "Y") + &entry("CONSIGNMENT", "b", "", "N");
    let report = and_book(three("")).report(&result(&[&created(), &format!("<BOOK>{booked}</BOOK>")]));
    assert_eq!(answers(&report, Task::Book), [Answer::Done, Answer::Failed, Answer::NotAnswered]);
    assert_eq!(report.lines[2].to_string(), "c: GE403923212NL, created, unknown whether booked");
    assert!(three("").report(&result(&[&created()])).is_success());
}

#[test]
fn only_a_plain_refusal_makes_a_missing_entry_a_failure() {
    let reply = result(&[&entry("CREATE", "a", NUMBERS[0], "Y"), &error(303, "b"), &error(2, "c")]);
    assert_eq!(answers(&three("").report(&reply), Task::Create), [Answer::Done, Answer::Failed, Answer::NotAnswered]);
    let contradiction = result(&[&created(), &entry("CREATE", "a", "", "N")]);
    assert_eq!(answers(&three("").report(&contradiction), Task::Create)[0], Answer::NotAnswered);
}

#[test]
fn a_document_that_was_not_made_is_named_and_followed_up() {
    let mut request = three("");
    request.activity.print = Some(Print::all(Selection::by_reference(["a"])));
    let reply =
        result(&[&created(), "<PRINT><CONNOTE>CREATED</CONNOTE><LABEL>N</LABEL><MANIFEST>CREATED</MANIFEST></PRINT>"]);
    let report = request.report(&reply);
    assert_eq!(report.lines[0].to_string(), "a: GE123456785NL, created, NO label, NO invoice");
    assert_eq!(answers(&report, LABEL), [Answer::Failed]);
    assert!(!report.is_success() && !reply.report().is_success());
    let follow_up = request.follow_up(&reply).unwrap().unwrap();
    assert_eq!(follow_up.activity.print, Some(Print::builder().label(Selection::by_number([NUMBERS[0]])).build()));
}

#[test]
fn trouble_counts_in_elements_that_the_schema_lacks() {
    for (unknown, said) in [
        (format!("<CUSTOMS><LINE>{}</LINE></CUSTOMS>", error(303, "b")), "error 303: No."),
        (format!("<BOOK>{}</BOOK>", error(303, "b")), "error 303: No."),
        ("<NOTIFY><SUCCESS>N</SUCCESS></NOTIFY>".to_owned(), "NOTIFY says SUCCESS=N"),
        ("<NOTIFY><ERROR>down</ERROR></NOTIFY>".to_owned(), "NOTIFY contains an ERROR down"),
    ] {
        let reply = result(&[&created(), &unknown]);
        let report = three("").report(&reply);
        assert!(report.problems[0].to_string().ends_with(said), "{report:?}");
        assert!(!report.is_success() && !reply.report().is_success());
    }
    assert!(result(&[&created(), "<NOTIFY><SUCCESS>Y</SUCCESS></NOTIFY>"]).report().is_success());
}

#[test]
fn a_report_does_not_repeat_the_password() {
    let quoting = error(303, "a").replace("No.", &format!("bad {}", request().login.password.expose()));
    assert_eq!(request().report(&result(&[&quoting])).problems[0].to_string(), "error 303: bad ***");
}

#[test]
fn a_price_is_that_of_the_service_ordered() {
    let price = |reference: &str, service: &str, amount: u32| {
        format!("<PRICE><RATEID>{reference}</RATEID><SERVICE>{service}</SERVICE><RATE>{amount}</RATE></PRICE>")
    };
    let mut request = three("SERVICE=15N");
    request.activity.rate = Some(Selection::by_reference(["a", "b", "c"]));
    let listed = [("a", "09N", 90), ("a", "15N", 30), ("b", "09N", 80), ("c", "15N", 1), ("c", "15N", 2)];
    let listed: String = listed.map(|(reference, service, amount)| price(reference, service, amount)).concat();
    let reply = result(&[&created(), &format!("<RATE>{listed}</RATE>")]);
    assert_eq!(prices(&request.report(&reply)), [Some(dec!(30)), None, None]);
    assert_eq!(reply.report().line("a").unwrap().price, None);
}

#[test]
fn uk_quotes_follow_the_order_of_rate_or_stay_unassigned() {
    let quotes = |listed: &[(&str, u32)]| {
        let quote = |(service, charge): &(&str, u32)| {
            format!(
                "<priceResponse><availableDeliveries><ratedServices><ratedService><code>{service}</code>\
                 <charge>{charge}</charge><accepted>true</accepted></ratedService></ratedServices>\
                 </availableDeliveries></priceResponse>"
            )
        };
        result(&[&created(), &format!("<RATE>{}</RATE>", listed.iter().map(quote).collect::<String>())])
    };
    let mut request = three("SENDER/COUNTRY=GB|RECEIVER/COUNTRY=GB|!COLLECTIONADDRESS|!DELIVERY|SERVICE=1");
    request.activity.rate = Some(Selection::by_reference(["c", "a"]));
    assert_eq!(prices(&request.report(&quotes(&[("1", 50), ("1", 9)]))), [Some(dec!(9)), None, Some(dec!(50))]);
    for doubtful in [&[("1", 50)][..], &[("1", 50), ("AM", 9)]] {
        let report = request.report(&quotes(doubtful));
        assert_eq!((prices(&report), report.unassigned_prices.len()), (vec![None; 3], doubtful.len()));
    }
    assert!(quotes(&[("1", 1), ("1", 2), ("1", 3)]).report().lines.iter().all(|outcome| outcome.price.is_none()));
}

#[test]
fn a_follow_up_has_no_finding_that_its_original_lacked() {
    let receiver_pays = "SENDER/ACCOUNT=|PAYMENTIND=R|RECEIVER/ACCOUNT=1|RECEIVER/ACCOUNTCOUNTRY=CH";
    for edits in [receiver_pays, "COLLECTION/CONFIRMATIONEMAILADDRESS=desk@example.com"] {
        let mut original = Request::from_xml(edited(edits)).unwrap();
        original.activity.book.as_mut().unwrap().email_confirmation = Some(true);
        let section =
            |tag: &str, success: &str| format!("<{tag}>{}</{tag}>", entry("CONSIGNMENT", "order-1042", "", success));
        let created = entry("CREATE", "order-1042", NUMBERS[0], "Y");
        let reply = result(&[&created, &section("BOOK", "Y"), &section("SHIP", "N")]);
        let follow_up = original.follow_up(&reply).unwrap().unwrap();
        let before = original.findings(&Policy::at(NOW));
        assert!(follow_up.findings(&Policy::at(NOW)).iter().all(|finding| before.contains(finding)), "{edits}");
        assert_eq!(follow_up.batch.sender.collection.premises, original.batch.sender.collection.premises);
    }
}
