//! Checks that a [`Store`] does what the journal relies on.

use std::io;
use std::time::Duration;

use tnt_bindings::jiff::Timestamp;
use tnt_bindings::jiff::civil::{Date, date};

use super::{Access, Changes, Lookup, OrderRow, Store, SubmissionRow};

const DAY: Date = date(2001, 2, 3);
const KEY: i64 = -7;

/// Give it two handles to one empty store, opened as two processes would open them. It leaves rows behind.
pub async fn run(one: &impl Store, other: &impl Store) -> io::Result<()> {
    let held = one.begin(Access::Write(&[KEY])).await?;
    let mut rival = other.begin(Access::Write(&[KEY]));
    let waits = tokio::time::timeout(Duration::from_millis(200), &mut rival).await.is_err();
    require(waits, "a transaction must wait for a lock that another one has")?;
    held.commit(orders(&[("a", 1), ("b", 1)])).await?;
    let mut rival = rival.await?;
    let latest = Lookup { key: KEY, dates: DAY..=DAY, limit: 1 };
    let earlier = Lookup { dates: Date::MIN..=date(2001, 2, 2), ..latest.clone() };
    require(rival.find(&[latest, earlier]).await? == [vec!["b"], vec![]], "a lookup must find the latest order")?;
    require(!rival.commit(orders(&[("c", 1), ("a", 1)])).await?, "a commit must refuse a revision that is taken")?;

    for (access_key, replies) in [(Some("1".to_owned()), vec![("result".to_owned(), vec![0, 255])]), (None, vec![])] {
        let (id, lease_until, body) = ("s".to_owned(), Timestamp::UNIX_EPOCH, Vec::new());
        let submissions = vec![SubmissionRow { id, access_key, is_refused: false, lease_until, body, replies }];
        one.begin(Access::Write(&[])).await?.commit(Changes { submissions, ..Changes::default() }).await?;
    }
    let mut reader = other.begin(Access::Read).await?;
    require(reader.list(DAY..=DAY, true).await?.len() == 2, "a refused commit must change nothing")?;
    let is_whole = |row: &SubmissionRow| row.access_key.is_some() && row.replies == [("result".into(), vec![0, 255])];
    require(reader.submissions(&["s".to_owned()]).await?.iter().any(is_whole), "a submission must keep its replies")
}

fn orders(rows: &[(&str, i64)]) -> Changes {
    let row = |&(id, revision): &(&str, i64)| OrderRow {
        id: id.to_owned(),
        revision,
        ship_date: Some(DAY),
        is_open: true,
        reference: None,
        number: None,
        keys: vec![(KEY, DAY)],
        body: Vec::new(),
    };
    Changes { orders: rows.iter().map(row).collect(), ..Changes::default() }
}

fn require(holds: bool, rule: &str) -> io::Result<()> {
    if holds { Ok(()) } else { Err(io::Error::other(rule.to_owned())) }
}
