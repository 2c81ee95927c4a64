//! Keeps the journal in SQLite. Two workers race for the same orders, the service restarts, and each
//! order is still booked once.

mod shop;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use rusqlite::{Connection, OptionalExtension};
use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_transport::journal::{Journal, Options, Store, Verdict};

struct Sqlite {
    path: PathBuf,
}

impl Sqlite {
    fn open(path: &Path) -> rusqlite::Result<Self> {
        connect(path)?
            .execute("CREATE TABLE IF NOT EXISTS journal (name TEXT PRIMARY KEY, value BLOB NOT NULL)", [])?;
        Ok(Self { path: path.to_owned() })
    }
}

impl Store for Sqlite {
    type Lock = Mutex<Connection>;

    /// SQLite locks whole files, so a transaction on a second file stands for every name, and ends with
    /// its process. PostgreSQL would take an advisory lock for each name.
    async fn lock(&self, _: &[String]) -> io::Result<Self::Lock> {
        let begin =
            |connection: Connection| connection.execute_batch("BEGIN EXCLUSIVE").map(|()| Mutex::new(connection));
        query(self.path.with_extension("lock"), begin).await
    }

    async fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        let name = name.to_owned();
        let select = move |connection: Connection| {
            connection.query_row("SELECT value FROM journal WHERE name = ?1", [name], |row| row.get(0)).optional()
        };
        query(self.path.clone(), select).await
    }

    async fn write(&self, name: &str, value: &[u8]) -> io::Result<()> {
        let row = (name.to_owned(), value.to_vec());
        let replace = move |connection: Connection| connection.execute("REPLACE INTO journal VALUES (?1, ?2)", row);
        query(self.path.clone(), replace).await?;
        Ok(())
    }
}

fn connect(path: &Path) -> rusqlite::Result<Connection> {
    let connection = Connection::open(path)?;
    connection.busy_timeout(Duration::from_secs(3600))?;
    Ok(connection)
}

async fn query<T: Send + 'static>(
    path: PathBuf,
    work: impl FnOnce(Connection) -> rusqlite::Result<T> + Send + 'static,
) -> io::Result<T> {
    tokio::task::spawn_blocking(move || work(connect(&path)?)).await?.map_err(io::Error::other)
}

/// Ships every order, as a worker does that cannot know what the others have done.
async fn worker(name: &str, sandbox: &Sandbox, database: &Path) -> shop::Result<Vec<Verdict>> {
    let journal = Journal::new(shop::client(sandbox)?, Sqlite::open(database)?);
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

    // TNT takes the orders, but has no labels to give before the service stops.
    sandbox.script(|step| (step == Step::Document(DocumentKind::Label)).then_some(Fault::DropAfter));
    let (first, second) = tokio::join!(worker("first", &sandbox, &database), worker("second", &sandbox, &database));
    assert_eq!([first?, second?], [[Verdict::TryAgain; 3]; 2]);

    sandbox.script(|_| None);
    assert_eq!(worker("after the restart", &sandbox, &database).await?, [Verdict::Done; 3]);
    assert_eq!(sandbox.consignments().iter().map(|stored| stored.times_booked).collect::<Vec<_>>(), [1, 1, 1]);
    Ok(())
}
