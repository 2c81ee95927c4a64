//! Keeps the journal in SQLite. Two workers race for the same orders, the service restarts, and each
//! order is still booked once.

mod shop;

use std::path::Path;

use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_stores::SqliteStore;
use tnt_transport::journal::{Journal, Options, Verdict};

/// Ships every order, because a worker does not know which orders the other workers have shipped.
async fn worker(name: &str, sandbox: &Sandbox, database: &Path) -> shop::Result<Vec<Verdict>> {
    let journal = Journal::new(shop::client(sandbox)?, SqliteStore::open(database).await?);
    let mut verdicts = Vec::new();
    for order in ["order-1", "order-2", "order-3"] {
        let batch = shop::batch([Consignment::new("parcel", shop::order()?)])?;
        let request = Request::ship_everything(shop::login(), batch).validate(&Policy::now())?;
        let receipt = journal.ship_with(&request, &Options::default().identify("parcel", order)).await?;
        println!("{name}, {order}: {:?}; {}", receipt.verdict, receipt.report.lines[0]);
        verdicts.push(receipt.verdict);
    }
    Ok(verdicts)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> shop::Result<()> {
    let sandbox = Sandbox::start()?;
    let folder = tempfile::tempdir()?;
    let database = folder.path().join("shop.sqlite");

    // TNT accepts the orders, but every label fetch fails until the service restarts.
    sandbox.script(|step| (step == Step::Document(DocumentKind::Label)).then_some(Fault::DropAfter));
    let (first, second) = tokio::join!(worker("first", &sandbox, &database), worker("second", &sandbox, &database));
    assert_eq!([first?, second?], [[Verdict::TryAgain; 3]; 2]);

    sandbox.script(|_| None);
    assert_eq!(worker("after the restart", &sandbox, &database).await?, [Verdict::Done; 3]);
    assert_eq!(sandbox.consignments().iter().map(|stored| stored.times_booked).collect::<Vec<_>>(), [1, 1, 1]);
    Ok(())
}
