//! Makes a database ready: creates the tables, and imports the key-value table of an earlier release.

use std::io;

use tnt_transport::journal::store::{Access, Store, Work};
use tnt_transport::journal::{OldRecords, import_records};

use crate::connection::{Row, Value};
use crate::tables::Tables;

/// An old program creates its table unless something has that name, and cannot read this view.
const STOP_OLD_PROGRAMS: [&str; 2] = [
    "ALTER TABLE tnt_journal RENAME TO tnt_journal_to_import",
    "CREATE VIEW tnt_journal AS SELECT 1 AS imported_by_a_newer_release",
];

pub trait Database: Store {
    /// The words that [`Tables::prepare`] takes.
    const DIALECT: [&str; 3];

    fn tables<'a>(&'a self, access: Access<'a>) -> Work<'a, Tables>;
}

pub async fn prepare<D: Database>(database: &D) -> io::Result<()> {
    let mut tables = database.tables(Access::Write(&[0])).await?;
    tables.prepare(D::DIALECT).await?;
    if tables.0.has_table("tnt_journal").await? {
        for sql in STOP_OLD_PROGRAMS {
            tables.0.run(sql.to_owned(), Vec::new()).await?;
        }
    }
    let has_old_records = tables.0.has_table("tnt_journal_to_import").await?;
    tables.0.commit().await?;
    if !has_old_records {
        return Ok(());
    }
    let imported = import_records(database, &mut OldTable(database)).await;
    let mut tables = database.tables(Access::Write(&[0])).await?;
    // Another process may have finished first.
    if tables.0.has_table("tnt_journal_to_import").await? {
        imported.map_err(io::Error::other)?;
        tables.0.run("ALTER TABLE tnt_journal_to_import RENAME TO tnt_journal_imported".to_owned(), Vec::new()).await?;
    }
    tables.0.commit().await
}

struct OldTable<'a, D>(&'a D);

impl<D: Database> OldTable<'_, D> {
    async fn select(&self, sql: &str, values: Vec<Value>) -> io::Result<Vec<Row>> {
        self.0.tables(Access::Read).await?.0.run(sql.to_owned(), values).await
    }
}

impl<D: Database> OldRecords for OldTable<'_, D> {
    fn names(&mut self) -> Work<'_, Vec<String>> {
        Box::pin(async {
            let rows = self.select("SELECT name FROM tnt_journal_to_import", Vec::new()).await?;
            Ok(rows.into_iter().filter_map(|mut row| row[0].text()).collect())
        })
    }

    fn read<'a>(&'a mut self, name: &'a str) -> Work<'a, Option<Vec<u8>>> {
        Box::pin(async move {
            let rows =
                self.select("SELECT value FROM tnt_journal_to_import WHERE name = $1", vec![name.to_owned().into()]);
            Ok(rows.await?.pop().map(|mut row| row[0].bytes()))
        })
    }
}
