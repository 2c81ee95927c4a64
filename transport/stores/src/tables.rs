//! The journal's tables, and the queries that SQLite and PostgreSQL share.

use std::io;
use std::ops::RangeInclusive;

use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::civil::Date;
use tnt_transport::journal::FORMAT;
use tnt_transport::journal::store::{Changes, Lookup, OrderRow, SubmissionRow, Transaction, Work};

use crate::connection::{Connection, Row, Value};

/// `{text}` compares bytes, `{bytes}` is a blob, and `{clustered}` keeps the rows in their key's index.
const SCHEMA: &str = "
    CREATE TABLE tnt_orders (
        id {text} PRIMARY KEY, revision BIGINT NOT NULL, ship_date {text}, is_open BIGINT NOT NULL,
        reference TEXT, number TEXT, body {bytes} NOT NULL);
    CREATE INDEX tnt_orders_by_date ON tnt_orders (ship_date);
    CREATE INDEX tnt_open_orders ON tnt_orders (ship_date) WHERE is_open = 1;
    CREATE TABLE tnt_order_keys (
        hash BIGINT NOT NULL, day {text} NOT NULL, order_id {text} NOT NULL,
        PRIMARY KEY (hash, day, order_id)) {clustered};
    CREATE INDEX tnt_keys_of_order ON tnt_order_keys (order_id);
    CREATE TABLE tnt_submissions (
        id {text} PRIMARY KEY, access_key TEXT, is_refused BIGINT NOT NULL, lease_until BIGINT NOT NULL,
        body {bytes} NOT NULL);
    CREATE TABLE tnt_replies (
        submission {text} NOT NULL, kind {text} NOT NULL, body {bytes} NOT NULL, PRIMARY KEY (submission, kind));
    CREATE TABLE tnt_format (format BIGINT NOT NULL)";

/// Keeps a statement within both databases' limits.
const ROWS_AT_ONCE: usize = 200;

pub struct Tables(pub Box<dyn Connection>);

impl Tables {
    /// Creates the tables if they are missing, and refuses those of a newer release.
    pub async fn prepare(&mut self, [text, bytes, clustered]: [&str; 3]) -> io::Result<()> {
        if !self.0.has_table("tnt_format").await? {
            let schema = SCHEMA.replace("{text}", text).replace("{bytes}", bytes).replace("{clustered}", clustered);
            for statement in format!("{schema}; INSERT INTO tnt_format VALUES ({FORMAT})").split(';') {
                self.0.run(statement.to_owned(), Vec::new()).await?;
            }
        }
        let rows = self.0.run("SELECT format FROM tnt_format".to_owned(), Vec::new()).await?;
        match rows.first().map(|row| row[0].integer()).and_then(|format| u64::try_from(format).ok()) {
            Some(FORMAT) => Ok(()),
            other => Err(io::Error::other(format!(
                "the journal was written by a newer release (format {})",
                other.unwrap_or(0)
            ))),
        }
    }

    /// Runs a statement for each chunk of rows. `{}` in it stands for their values.
    async fn for_rows(&mut self, sql: &str, mut rows: Vec<Row>, is_list: bool) -> io::Result<Vec<Row>> {
        let mut returned = Vec::new();
        while !rows.is_empty() {
            let (chunk, mut places) = (Vec::from_iter(rows.drain(..rows.len().min(ROWS_AT_ONCE))), 1..);
            let mut row =
                |row: &Row| Vec::from_iter(places.by_ref().take(row.len()).map(|place| format!("${place}"))).join(",");
            let values = Vec::from_iter(chunk.iter().map(&mut row)).join(if is_list { "," } else { "),(" });
            returned.extend(
                self.0.run(sql.replace("{}", &format!("({values})")), chunk.into_iter().flatten().collect()).await?,
            );
        }
        Ok(returned)
    }

    async fn with_ids(&mut self, sql: &str, ids: &[String]) -> io::Result<Vec<Row>> {
        self.for_rows(sql, ids.iter().map(|id| vec![Value::from(id.clone())]).collect(), true).await
    }

    /// Returns whether each order had the revision before its new one.
    async fn put_orders(&mut self, mut orders: Vec<OrderRow>) -> io::Result<bool> {
        // Taking rows in one order rules out a deadlock.
        orders.sort_unstable_by(|one, other| one.id.cmp(&other.id));
        let replaced: Vec<String> = orders.iter().filter(|row| row.revision > 1).map(|row| row.id.clone()).collect();
        let (mut rows, mut keys, count) = (Vec::new(), Vec::new(), orders.len());
        for OrderRow { id, revision, ship_date, is_open, reference, number, keys: own, body } in orders {
            keys.extend(
                own.into_iter().map(|(hash, day)| vec![hash.into(), day.to_string().into(), id.clone().into()]),
            );
            let [date, reference, number] =
                [ship_date.map(|date| date.to_string()), reference, number].map(Value::Text);
            rows.push(vec![
                id.into(),
                revision.into(),
                date,
                i64::from(is_open).into(),
                reference,
                number,
                Value::Bytes(body),
            ]);
        }
        let upsert = "INSERT INTO tnt_orders VALUES {} ON CONFLICT (id) DO UPDATE SET revision = excluded.revision, \
                      ship_date = excluded.ship_date, is_open = excluded.is_open, reference = excluded.reference, \
                      number = excluded.number, body = excluded.body \
                      WHERE tnt_orders.revision = excluded.revision - 1 RETURNING revision";
        if self.for_rows(upsert, rows, false).await?.len() < count {
            return Ok(false);
        }
        self.with_ids("DELETE FROM tnt_order_keys WHERE order_id IN {}", &replaced).await?;
        self.for_rows("INSERT INTO tnt_order_keys VALUES {}", keys, false).await.map(|_| true)
    }

    async fn put_submissions(&mut self, submissions: Vec<SubmissionRow>) -> io::Result<()> {
        let (mut rows, mut replies) = (Vec::new(), Vec::new());
        for SubmissionRow { id, access_key, is_refused, lease_until, body, replies: own } in submissions {
            replies
                .extend(own.into_iter().map(|(kind, body)| vec![id.clone().into(), kind.into(), Value::Bytes(body)]));
            let [is_refused, lease_until] = [is_refused.into(), lease_until.as_microsecond()].map(Value::Integer);
            rows.push(vec![id.into(), Value::Text(access_key), is_refused, lease_until, Value::Bytes(body)]);
        }
        let upsert = "INSERT INTO tnt_submissions VALUES {} ON CONFLICT (id) DO UPDATE SET \
                      access_key = COALESCE(excluded.access_key, tnt_submissions.access_key), \
                      is_refused = excluded.is_refused | tnt_submissions.is_refused, \
                      lease_until = excluded.lease_until, body = excluded.body";
        self.for_rows(upsert, rows, false).await?;
        let upsert =
            "INSERT INTO tnt_replies VALUES {} ON CONFLICT (submission, kind) DO UPDATE SET body = excluded.body";
        self.for_rows(upsert, replies, false).await.map(drop)
    }
}

/// Only numbers and dates are written into a statement. Every text is a bound value.
fn between(column: &str, dates: &RangeInclusive<Date>) -> String {
    format!("{column} BETWEEN '{}' AND '{}'", dates.start(), dates.end())
}

impl Transaction for Tables {
    fn find<'a>(&'a mut self, lookups: &'a [Lookup]) -> Work<'a, Vec<Vec<String>>> {
        let select = |(index, Lookup { key, dates, limit }): (usize, &Lookup)| {
            format!(
                "SELECT * FROM (SELECT CAST({index} AS BIGINT), order_id FROM tnt_order_keys WHERE hash = {key} AND {} \
                 ORDER BY day DESC, order_id DESC LIMIT {limit}) AS found",
                between("day", dates)
            )
        };
        let selects: Vec<String> = lookups.iter().enumerate().map(select).collect();
        Box::pin(async move {
            let mut found = vec![Vec::new(); selects.len()];
            for chunk in selects.chunks(ROWS_AT_ONCE) {
                for mut row in self.0.run(chunk.join(" UNION ALL "), Vec::new()).await? {
                    found[row[0].integer() as usize].extend(row[1].text());
                }
            }
            Ok(found)
        })
    }

    fn list(&mut self, dates: RangeInclusive<Date>, only_open: bool) -> Work<'_, Vec<String>> {
        let open = if only_open { " AND is_open = 1" } else { "" };
        let sql = format!("SELECT id FROM tnt_orders WHERE {}{open}", between("ship_date", &dates));
        Box::pin(
            async move { Ok(self.0.run(sql, Vec::new()).await?.iter_mut().filter_map(|row| row[0].text()).collect()) },
        )
    }

    fn orders<'a>(&'a mut self, ids: &'a [String]) -> Work<'a, Vec<OrderRow>> {
        let order = |mut row: Row| OrderRow {
            id: row[0].text().unwrap_or_default(),
            revision: row[1].integer(),
            ship_date: row[2].text().and_then(|date| date.parse().ok()),
            is_open: row[3].integer() == 1,
            reference: row[4].text(),
            number: row[5].text(),
            keys: Vec::new(),
            body: row[6].bytes(),
        };
        Box::pin(async move {
            Ok(self.with_ids("SELECT * FROM tnt_orders WHERE id IN {}", ids).await?.into_iter().map(order).collect())
        })
    }

    fn submissions<'a>(&'a mut self, ids: &'a [String]) -> Work<'a, Vec<SubmissionRow>> {
        let submission = |mut row: Row| SubmissionRow {
            id: row[0].text().unwrap_or_default(),
            access_key: row[1].text(),
            is_refused: row[2].integer() == 1,
            lease_until: Timestamp::from_microsecond(row[3].integer()).unwrap_or_default(),
            body: row[4].bytes(),
            replies: Vec::new(),
        };
        Box::pin(async move {
            let rows = self.with_ids("SELECT * FROM tnt_submissions WHERE id IN {}", ids).await?;
            let mut submissions: Vec<SubmissionRow> = rows.into_iter().map(submission).collect();
            submissions.sort_unstable_by(|one, other| one.id.cmp(&other.id));
            for mut row in self.with_ids("SELECT * FROM tnt_replies WHERE submission IN {}", ids).await? {
                let id = row[0].text().unwrap_or_default();
                if let Ok(index) = submissions.binary_search_by(|own| own.id.cmp(&id)) {
                    submissions[index].replies.push((row[1].text().unwrap_or_default(), row[2].bytes()));
                }
            }
            Ok(submissions)
        })
    }

    fn commit(mut self: Box<Self>, changes: Changes) -> Work<'static, bool> {
        Box::pin(async move {
            if !self.put_orders(changes.orders).await? {
                return Ok(false);
            }
            self.put_submissions(changes.submissions).await?;
            self.with_ids("DELETE FROM tnt_replies WHERE submission IN {}", &changes.deleted_submissions).await?;
            self.with_ids("DELETE FROM tnt_submissions WHERE id IN {}", &changes.deleted_submissions).await?;
            self.0.commit().await.map(|()| true)
        })
    }
}
