//! The checks that any [`Store`] must pass.
//!
//! ```
//! use tnt_transport::journal::{MemoryStore, checks};
//!
//! # tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
//! let store = MemoryStore::default();
//! checks::run(&store, &store.clone()).await
//! # })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::io;
use std::time::Duration;

use futures_util::future::join_all;
use tokio::time::timeout;

use super::Store;

/// How long a lock must keep another caller waiting.
const HELD_FOR: Duration = Duration::from_millis(300);
/// How long it may take to get a lock that is free.
const FREE_LOCK_TIMEOUT: Duration = Duration::from_secs(10);
const RACERS: u8 = 16;
const RACES: usize = 10;

/// A check that a store did not pass.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The store returned an error.
    #[error("the store failed")]
    Io(#[from] io::Error),
    /// The store breaks this rule.
    #[error("the store breaks a rule: {0}")]
    Broken(&'static str),
}

/// Runs every check. `one` and `other` must be two handles on the same data, as two servers would have.
///
/// It uses only names that start with `check-`, so it does not disturb a journal in the same store.
pub async fn run<S: Store>(one: &S, other: &S) -> Result<(), Failure> {
    let prefix = format!("check-{:016x}-", fastrand::u64(..));
    let name = |suffix: &str| format!("{prefix}{suffix}");
    values_are_kept(one, other, &format!("{prefix:x<80}")).await?;
    writes_can_be_conditional(one, other, &name("conditional")).await?;
    for _ in 0..RACES {
        one_racing_write_wins(one, other, &name("race")).await?;
    }
    names_are_listed(one, other, &name("list-")).await?;
    locks_exclude(one, other, &["a", "b", "c"].map(name)).await?;
    locks_exclude(one, one, &["d", "e", "f"].map(name)).await
}

async fn values_are_kept<S: Store>(one: &S, other: &S, name: &str) -> Result<(), Failure> {
    require(one.read(name).await?.is_none(), "a name that was never written has no value")?;
    let large: Vec<u8> = (0..=u8::MAX).cycle().take(1 << 20).collect();
    for value in [large, Vec::new(), b"short".to_vec()] {
        one.write(name, &value).await?;
        require(other.read(name).await? == Some(value), "a read gives the bytes that were last written")?;
    }
    one.delete(name).await?;
    require(other.read(name).await?.is_none(), "a deleted name has no value")?;
    Ok(one.delete(name).await?)
}

async fn writes_can_be_conditional<S: Store>(one: &S, other: &S, name: &str) -> Result<(), Failure> {
    const REFUSES: &str = "write_if refuses when the stored value is not the expected one";
    const WRITES: &str = "write_if writes when the stored value is the expected one";
    require(!one.write_if(name, Some(b""), b"0").await?, REFUSES)?;
    require(one.write_if(name, None, b"1").await?, WRITES)?;
    require(!other.write_if(name, None, b"2").await?, REFUSES)?;
    require(other.write_if(name, Some(b"1"), b"3").await?, WRITES)?;
    require(!one.write_if(name, Some(b"1"), b"4").await?, REFUSES)?;
    require(one.read(name).await?.as_deref() == Some(b"3"), REFUSES)?;
    Ok(one.delete(name).await?)
}

async fn one_racing_write_wins<S: Store>(one: &S, other: &S, name: &str) -> Result<(), Failure> {
    let mut expected = None;
    for round in 0..2 {
        let race = async |racer: u8| {
            let store = if racer.is_multiple_of(2) { one } else { other };
            store.write_if(name, expected.as_deref(), &[round, racer]).await
        };
        let outcomes: io::Result<Vec<bool>> = join_all((0..RACERS).map(race)).await.into_iter().collect();
        let winners = outcomes?.into_iter().filter(|&has_won| has_won).count();
        require(winners == 1, "write_if compares and writes in one atomic step")?;
        expected = one.read(name).await?;
    }
    Ok(one.delete(name).await?)
}

async fn names_are_listed<S: Store>(one: &S, other: &S, prefix: &str) -> Result<(), Failure> {
    let names = ["a", "b", "b-2", "b1", "bz", "c"].map(|suffix| format!("{prefix}{suffix}"));
    for name in names.iter().rev() {
        one.write(name, b"value").await?;
    }
    let listed = other.list(&names[1]).await?;
    require(listed == names[1..5], "list gives the names with the prefix, in byte order")?;
    for name in &names {
        one.delete(name).await?;
    }
    require(other.list(prefix).await?.is_empty(), "list leaves out deleted names")
}

async fn locks_exclude<S: Store>(one: &S, other: &S, names: &[String; 3]) -> Result<(), Failure> {
    let held = one.lock(&names[..2]).await?;
    let overlapping = timeout(HELD_FOR, other.lock(&names[1..])).await;
    require(overlapping.is_err(), "a lock waits while another holds one of its names")?;
    let reading = timeout(FREE_LOCK_TIMEOUT, other.read(&names[0])).await;
    reading.map_err(|_| Failure::Broken("a read does not wait for a lock"))??;
    drop(held);
    let all = timeout(FREE_LOCK_TIMEOUT, other.lock(names)).await;
    all.map_err(|_| Failure::Broken("dropping a lock, or the wait for one, frees its names"))??;
    Ok(())
}

fn require(holds: bool, rule: &'static str) -> Result<(), Failure> {
    if holds { Ok(()) } else { Err(Failure::Broken(rule)) }
}
