//! What holds for every store. `postgres` runs the same on a server.

use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use tempfile::TempDir;
use tnt_bindings::prelude::*;
use tnt_conformance::exchange::NOW;
use tnt_conformance::stores::{Kind, Location, Scratch};
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_stores::SqliteStore;
use tnt_stores::sqlx::{self, sqlite};
use tnt_transport::journal::store::{Access, Transaction, Work};
use tnt_transport::journal::{MemoryStore, Options, Resolution, State, Store, Verdict, checks};

use super::races::{journal, spawn, submit_slowly};
use super::{numbered, one, vans};
use crate::setup::{count, start, valid};

const ORDERS: usize = 12;

pub(super) async fn passes_the_checks(kind: Kind) {
    let scratch = Scratch::new(kind).unwrap();
    let (one, other) = tokio::join!(scratch.location.open(), scratch.location.open());
    checks::run(&one.unwrap(), &other.unwrap()).await.unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn each_store_passes_the_checks() {
    for kind in [Kind::Memory, Kind::Sqlite] {
        passes_the_checks(kind).await;
    }
}

/// Each transaction has tables of its own, so none waits for another.
struct Careless;

impl Store for Careless {
    fn begin<'a>(&'a self, access: Access<'a>) -> Work<'a, Box<dyn Transaction>> {
        Box::pin(async move { MemoryStore::default().begin(access).await })
    }
}

#[tokio::test]
async fn the_checks_can_fail() {
    assert!(checks::run(&Careless, &Careless).await.unwrap_err().to_string().contains("must wait"));
}

/// Processes that each ship the same orders.
pub(super) struct Workers<'a> {
    pub sandbox: Sandbox,
    location: &'a Location,
    folder: TempDir,
}

impl<'a> Workers<'a> {
    pub fn new(location: &'a Location) -> Self {
        let ((sandbox, _), folder) = (start(), tempfile::tempdir().unwrap());
        std::fs::write(folder.path().join("ca.pem"), sandbox.ca_pem()).unwrap();
        for number in 0..ORDERS {
            std::fs::write(folder.path().join(number.to_string()), numbered(number).to_xml().unwrap()).unwrap();
        }
        Self { sandbox, location, folder }
    }

    pub fn start(&self) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_worker"));
        command.args([&self.location.to_string(), self.sandbox.url(), "ca.pem", &NOW.to_string()]);
        command.args((0..ORDERS).map(|number| number.to_string()));
        command.current_dir(self.folder.path()).stdout(Stdio::piped()).spawn().unwrap()
    }

    /// Returns once a worker has reached `step`, where it then hangs.
    pub fn start_until(&self, step: Step) -> Child {
        let before = count(&self.sandbox, step);
        self.sandbox.inject(step, Fault::Stall(Duration::from_secs(600)));
        let mut worker = self.start();
        while count(&self.sandbox, step) == before {
            assert!(worker.try_wait().unwrap().is_none(), "the worker ended before {step:?}");
            std::thread::sleep(Duration::from_millis(5));
        }
        worker
    }

    /// Runs three at once. Each must find every order done, but for those that are in doubt.
    pub fn finish(&self, in_doubt: usize) {
        for worker in [(); 3].map(|()| self.start()) {
            let printed = String::from_utf8(worker.wait_with_output().unwrap().stdout).unwrap();
            let counts = ["Unknown", "Done"].map(|verdict| printed.matches(verdict).count());
            assert_eq!(counts, [in_doubt, ORDERS - in_doubt], "{printed}");
        }
        assert_eq!(vans(&self.sandbox), [(1, 1); ORDERS]);
    }
}

pub(super) fn killed_workers_free_their_locks_and_nothing_is_sent_twice(kind: Kind) {
    let scratch = Scratch::new(kind).unwrap();
    let workers = Workers::new(&scratch.location);
    for step in [Step::Submit, Step::Result, Step::Document(DocumentKind::Label)] {
        let mut worker = workers.start_until(step);
        worker.kill().and_then(|()| worker.wait()).unwrap();
    }
    workers.finish(1);
}

#[test]
fn processes_share_an_sqlite_file() {
    Workers::new(&Scratch::new(Kind::Sqlite).unwrap().location).finish(0);
    killed_workers_free_their_locks_and_nothing_is_sent_twice(Kind::Sqlite);
}

pub(super) async fn a_damaged_row_affects_its_own_order_only(kind: Kind) {
    let (scratch, (sandbox, _)) = (Scratch::new(kind).unwrap(), start());
    let journal = journal(&sandbox, scratch.location.open().await.unwrap());
    for number in [1, 2] {
        assert!(journal.ship(&valid(numbered(number))).await.unwrap().is_success());
    }
    let damage =
        "UPDATE tnt_orders SET body = 'x' WHERE number = 'GE700000013NL'; UPDATE tnt_submissions SET body = 'x'";
    scratch.location.execute(&[damage.to_owned()]).await.unwrap();
    let entries = journal.list().await.unwrap();
    assert_eq!(entries.iter().map(|entry| entry.state).collect::<Vec<_>>(), [State::Damaged, State::Done]);
    for (number, verdict) in [(1, Verdict::Unknown), (2, Verdict::Done), (3, Verdict::Done)] {
        assert_eq!(journal.ship(&valid(numbered(number))).await.unwrap().verdict, verdict);
    }
    assert_eq!(vans(&sandbox), [(1, 1); 3]);
    assert_eq!(journal.prune(date(2027, 4, 1), date(2027, 5, 1)).await.unwrap().deleted, 2);
    assert_eq!(journal.resolve(&entries[0].id, Resolution::Abandon).await.unwrap().state, State::Abandoned);
    scratch.location.execute(&["UPDATE tnt_format SET format = 4".to_owned()]).await.unwrap();
    assert!(scratch.location.open().await.err().unwrap().to_string().contains("newer release"));
}

/// The fixture has an order that is done, one that was refused, one in doubt, and one with an ID.
pub(super) async fn the_key_value_table_is_imported(location: &Location, name: &str) {
    let (folder, (sandbox, _)) = (Path::new("../cli/tests/it/journal-2"), start());
    let url = std::fs::read_to_string(folder.join(name).join("url")).unwrap();
    for _ in 0..2 {
        let journal = journal(&sandbox, location.open().await.unwrap()).scope(url.trim());
        let states: Vec<State> = journal.list().await.unwrap().iter().map(|entry| entry.state).collect();
        assert_eq!(states, [State::Done, State::Incomplete, State::InDoubt, State::Done]);
        for (file, verdict) in [("done", Verdict::Done), ("in-doubt", Verdict::Unknown), ("id-7", Verdict::Done)] {
            let mut request =
                Request::from_xml(std::fs::read(folder.join(format!("requests/{file}.xml"))).unwrap()).unwrap();
            let mut options = Options::default().today(date(2026, 12, 29));
            if file == "id-7" {
                (request.batch.sender.collection.ship_date, options) =
                    (date(2026, 12, 31), options.identify("d", file));
            }
            assert_eq!(journal.resume(&request, &options).await.unwrap().verdict, verdict, "{file}");
        }
    }
    let old_read = location.execute(&["SELECT value FROM tnt_journal".to_owned()]).await;
    assert!(old_read.is_err() && sandbox.received().is_empty());
    location.execute(&["SELECT value FROM tnt_journal_imported".to_owned()]).await.unwrap();
}

#[tokio::test]
async fn an_old_sqlite_file_is_imported_and_prune_leaves_nothing_readable() {
    let folder = tempfile::tempdir().unwrap();
    let [old, new] = ["old.sqlite", "new.sqlite"].map(|name| folder.path().join(name));
    std::fs::copy("../cli/tests/it/journal-2/sqlite/shop.sqlite", &old).unwrap();
    the_key_value_table_is_imported(&Location::Sqlite(old), "sqlite").await;

    let (sandbox, _) = start();
    let journal = journal(&sandbox, SqliteStore::open(&new).await.unwrap());
    assert!(journal.ship(&valid(one())).await.unwrap().is_success());
    let shows_address = || {
        let files = ["new.sqlite", "new.sqlite-wal"].map(|name| std::fs::read(folder.path().join(name)).unwrap());
        String::from_utf8_lossy(&files.concat()).contains("Mustergasse")
    };
    assert!(shows_address());
    journal.prune(date(2027, 4, 1), date(2027, 5, 1)).await.unwrap();
    assert!(!shows_address());
}

#[tokio::test]
async fn a_store_that_is_damaged_or_too_new_sends_nothing_twice() {
    a_damaged_row_affects_its_own_order_only(Kind::Sqlite).await;
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "This is not a database, but it is long enough to be taken for one.".repeat(9)).unwrap();
    let refusal = SqliteStore::open(&file).await.unwrap_err().to_string();
    assert!(refusal.contains("not a database") && refusal.contains(file.path().to_str().unwrap()), "{refusal}");
}

/// `use_pool` is the user's own query, on a pool of one connection.
pub(super) async fn calls_that_wait_leave_the_pool_free(store: impl Store, use_pool: impl Future<Output = ()>) {
    let (sandbox, _) = start();
    let journal = journal(&sandbox, store);
    let slow = submit_slowly(&sandbox, &journal, one(), Duration::from_secs(600)).await;
    let waiting = [(); 8].map(|()| spawn(&journal, one(), Options::default()));
    assert_eq!(spawn(&journal, numbered(1), Options::default()).await.unwrap(), Verdict::Done);
    use_pool.await;
    assert!(!slow.is_finished() && !waiting.iter().any(|call| call.is_finished()));
}

#[tokio::test]
async fn sqlite_takes_the_users_pool_and_makes_its_files_private() {
    let folder = tempfile::tempdir().unwrap();
    let options = sqlite::SqliteConnectOptions::new().filename(folder.path().join("shop.db")).create_if_missing(true);
    let options = options.journal_mode(sqlite::SqliteJournalMode::Wal).synchronous(sqlite::SqliteSynchronous::Off);
    let pool = sqlite::SqlitePoolOptions::new().max_connections(1).connect_with(options).await.unwrap();
    sqlx::query("CREATE TABLE orders (id)").execute(&pool).await.unwrap();
    let use_pool = async {
        assert_eq!(sqlx::query_scalar::<_, i64>("PRAGMA synchronous").fetch_one(&pool).await.unwrap(), 0);
    };
    calls_that_wait_leave_the_pool_free(SqliteStore::new(pool.clone()).await.unwrap(), use_pool).await;
    #[cfg(unix)]
    for name in ["shop.db", "shop.db-wal", "shop.db-shm"] {
        assert_eq!(
            std::os::unix::fs::MetadataExt::mode(&folder.path().join(name).metadata().unwrap()) & 0o077,
            0,
            "{name}"
        );
    }
}
