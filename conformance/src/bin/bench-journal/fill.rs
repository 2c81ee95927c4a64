//! Builds large journals. The records are made in memory and copied in bulk, because a store syncs after each write.

use anyhow::{Context, Result, bail};
use tnt_bindings::prelude::*;
use tnt_conformance::exchange::NOW;
use tnt_conformance::stores::Location;
use tnt_conformance::workload;
use tnt_stores::sqlx::{self, Connection, PgConnection, SqliteConnection};
use tnt_transport::journal::{Earlier, MemoryStore, Options, Store};
use tnt_transport::{Client, Journal};

const BATCH: usize = 50;
const ROWS_AT_ONCE: usize = 50_000;

pub type StoreRow = (String, Vec<u8>);

/// The records of `count` orders that all have the key of `request`, one for each of the days before today.
pub async fn under_one_key(client: &Client, request: &Request, count: usize) -> Result<Vec<StoreRow>> {
    let store = MemoryStore::default();
    let journal = Journal::new(client.clone(), store.clone());
    let mut request = request.clone();
    request.activity.print = None;
    let result = client.ship(&request.clone().validate(&Policy::at(NOW))?).await?.result;
    let number = result.create[0].number.clone().context("the sandbox gave no number")?;
    let days: Vec<Date> =
        std::iter::successors(NOW.date().yesterday().ok(), |day| day.yesterday().ok()).take(count).collect();
    for (serial, day) in (0..).zip(days.into_iter().rev()) {
        request.batch.sender.collection.ship_date = day;
        let own = ConsignmentNumber::from_serial(10_000_000 + serial, CheckDigit::Modulus11)?;
        let mut earlier = Earlier::default();
        earlier.result = Some(result.to_xml()?.replace(number.as_str(), own.as_str()).into_bytes());
        journal.adopt(&request, &Options::default().today(day), earlier).await?;
    }
    records_of(&store).await
}

/// The records of one shipped batch without documents, repeated under other names until they represent `count`
/// consignments.
pub async fn unrelated(client: &Client, count: usize) -> Result<impl Iterator<Item = StoreRow> + use<>> {
    let store = MemoryStore::default();
    let mut request = workload::request(BATCH, 1)?;
    request.activity.print = None;
    let receipt = Journal::new(client.clone(), store.clone()).ship(&request.validate(&Policy::at(NOW))?).await?;
    anyhow::ensure!(receipt.is_success(), "the batch failed");
    let records = records_of(&store).await?;
    let renamed = |(name, value): StoreRow| {
        let kind = name.split('-').next().unwrap_or_default();
        (format!("{kind}-{:032x}{:08x}", fastrand::u128(..), fastrand::u32(..)), value)
    };
    Ok(std::iter::repeat_n(records, count / BATCH).flatten().map(renamed))
}

async fn records_of(store: &MemoryStore) -> Result<Vec<StoreRow>> {
    let mut records = Vec::new();
    for name in store.list("").await? {
        let value = store.read(&name).await?.unwrap_or_default();
        records.push((name, value));
    }
    Ok(records)
}

pub async fn copy(records: impl Iterator<Item = StoreRow>, location: &Location) -> Result<()> {
    // This write creates the table or the folder.
    location.open().await?.write("filled", b"").await?;
    let mut records = records.peekable();
    match location {
        Location::Folder(path) => records.try_for_each(|(name, value)| std::fs::write(path.join(name), value))?,
        Location::Sqlite(path) => {
            let mut connection = SqliteConnection::connect(&format!("sqlite://{}", path.display())).await?;
            sqlx::raw_sql("PRAGMA cache_size = -2000000; BEGIN").execute(&mut connection).await?;
            while records.peek().is_some() {
                let mut insert = sqlx::QueryBuilder::new("INSERT INTO tnt_journal ");
                insert.push_values(records.by_ref().take(1000), |mut row, (name, value)| {
                    row.push_bind(name).push_bind(value);
                });
                insert.build().execute(&mut connection).await?;
            }
            sqlx::raw_sql("COMMIT; PRAGMA wal_checkpoint(TRUNCATE)").execute(&mut connection).await?;
        }
        Location::Postgres(url) => {
            let mut connection = PgConnection::connect(url).await?;
            while records.peek().is_some() {
                let (names, values): (Vec<String>, Vec<Vec<u8>>) = records.by_ref().take(ROWS_AT_ONCE).unzip();
                let insert = sqlx::query("INSERT INTO tnt_journal SELECT * FROM unnest($1::text[], $2::bytea[])");
                insert.bind(names).bind(values).execute(&mut connection).await?;
            }
            for sql in ["VACUUM ANALYZE tnt_journal", "CHECKPOINT"] {
                sqlx::raw_sql(sql).execute(&mut connection).await?;
            }
        }
        Location::Memory(_) => bail!("a store in memory cannot be shared with a worker"),
    }
    std::process::Command::new("sync").status()?;
    Ok(())
}
