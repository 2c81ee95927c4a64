//! What holds for every store. `postgres` runs the same on a server.

use std::io;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use tempfile::TempDir;
use tnt_bindings::prelude::*;
use tnt_conformance::exchange::NOW;
use tnt_conformance::stores::{Kind, Location, Scratch};
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_stores::SqliteStore;
use tnt_stores::sqlx::{self, sqlite};
use tnt_transport::journal::{MemoryStore, Options, Store, StoreError, Verdict, checks};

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
    for kind in [Kind::Memory, Kind::Folder, Kind::Sqlite] {
        passes_the_checks(kind).await;
    }
}

/// Its conditional write is the default, which takes two steps.
struct Careless(MemoryStore);

impl Store for Careless {
    type Lock = ();

    async fn lock(&self, _: &[String]) -> io::Result<()> {
        Ok(())
    }

    async fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        let value = self.0.read(name).await;
        tokio::task::yield_now().await;
        value
    }

    async fn write(&self, name: &str, value: &[u8]) -> io::Result<()> {
        self.0.write(name, value).await
    }

    async fn delete(&self, name: &str) -> io::Result<()> {
        self.0.delete(name).await
    }
}

#[tokio::test]
async fn the_checks_can_fail() {
    let store = Careless(MemoryStore::default());
    assert!(checks::run(&store, &store).await.unwrap_err().to_string().contains("one atomic step"));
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
fn processes_share_a_folder_or_an_sqlite_file() {
    for kind in [Kind::Folder, Kind::Sqlite] {
        Workers::new(&Scratch::new(kind).unwrap().location).finish(0);
        killed_workers_free_their_locks_and_nothing_is_sent_twice(kind);
    }
}

pub(super) async fn a_damaged_or_newer_record_stops_the_call(kind: Kind) {
    let (scratch, (sandbox, _)) = (Scratch::new(kind).unwrap(), start());
    let store = scratch.location.open().await.unwrap();
    let journal = journal(&sandbox, store.clone());
    assert!(journal.ship(&valid(one())).await.unwrap().is_success());
    for prefix in ["consignment-", "order-", "submission-"] {
        let names = store.list(prefix).await.unwrap();
        let name = names.iter().find(|name| prefix != "submission-" || name.ends_with("-record")).unwrap();
        let good = store.read(name).await.unwrap().unwrap();
        store.write(name, &good[..good.len() / 2]).await.unwrap();
        assert!(matches!(journal.ship(&valid(one())).await, Err(StoreError::Damaged(damaged)) if damaged == *name));
        store.write(name, br#"{"format":3}"#).await.unwrap();
        assert!(matches!(journal.ship(&valid(one())).await, Err(StoreError::Newer(3))));
        store.write(name, &good).await.unwrap();
    }
    assert_eq!(count(&sandbox, Step::Submit), 1);
}

#[tokio::test]
async fn a_store_that_is_damaged_or_too_new_sends_nothing() {
    for kind in [Kind::Memory, Kind::Folder, Kind::Sqlite] {
        a_damaged_or_newer_record_stops_the_call(kind).await;
    }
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
    for name in ["shop.db", "shop.db-wal", "shop.db-shm", "shop.db-locks"] {
        assert_eq!(
            std::os::unix::fs::MetadataExt::mode(&folder.path().join(name).metadata().unwrap()) & 0o077,
            0,
            "{name}"
        );
    }
}
