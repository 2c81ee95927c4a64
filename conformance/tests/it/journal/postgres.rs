//! The store on a private PostgreSQL server. `.ci/run` runs these.

use std::time::Duration;

use tnt_conformance::stores::{Kind, Location, Pooler, Scratch, Server};
use tnt_sandbox::Step;
use tnt_stores::PostgresStore;
use tnt_stores::sqlx::postgres::PgPoolOptions;
use tnt_stores::sqlx::{self, PgPool};
use tnt_transport::journal::{Options, State, StoreError, Verdict};

use super::races::{self, journal, spawn, submit_slowly};
use super::stores::{self, Workers};
use super::{numbered, one, vans};
use crate::setup::{start, valid};

async fn pool(server: &Server) -> PgPool {
    PgPoolOptions::new()
        .max_connections(1)
        .acquire_timeout(Duration::from_secs(5))
        .connect(&server.url())
        .await
        .unwrap()
}

async fn store(server: &Server) -> PostgresStore {
    PostgresStore::new(pool(server).await).await.unwrap()
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL's server"]
async fn it_does_what_every_store_does() {
    stores::passes_the_checks(Kind::Postgres).await;
    stores::a_damaged_row_affects_its_own_order_only(Kind::Postgres).await;
    let scratch = Scratch::new(Kind::Postgres).unwrap();
    scratch
        .location
        .execute(&[std::fs::read_to_string("../cli/tests/it/journal-2/postgres/dump.sql").unwrap()])
        .await
        .unwrap();
    stores::the_key_value_table_is_imported(&scratch.location, "postgres").await;
    races::twins_that_race_submit_once(&scratch.location).await;
    races::unrelated_orders_pass_a_slow_batch(Kind::Postgres).await;
}

#[test]
#[ignore = "needs PostgreSQL's server"]
fn processes_share_it_and_may_be_killed() {
    Workers::new(&Scratch::new(Kind::Postgres).unwrap().location).finish(0);
    stores::killed_workers_free_their_locks_and_nothing_is_sent_twice(Kind::Postgres);
}

#[tokio::test]
#[ignore = "needs PostgreSQL's server"]
async fn it_cannot_starve_a_pool_of_one() {
    let server = Server::start().unwrap();
    let pool = pool(&server).await;
    let use_pool = async {
        sqlx::query("SELECT 1").execute(&pool).await.unwrap();
    };
    stores::calls_that_wait_leave_the_pool_free(PostgresStore::new(pool.clone()).await.unwrap(), use_pool).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL's server"]
async fn connections_that_drop_during_a_submit_cost_nothing() {
    let (server, (sandbox, _)) = (Server::start().unwrap(), start());
    let [first, second] = [store(&server).await, store(&server).await].map(|store| journal(&sandbox, store));
    let slow = submit_slowly(&sandbox, &first, one(), Duration::from_secs(8)).await;
    let drop_all = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity \
                    WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()";
    sqlx::query(drop_all).execute(&pool(&server).await).await.unwrap();
    assert_eq!(spawn(&first, numbered(1), Options::default()).await.unwrap(), Verdict::Done);
    assert_eq!(spawn(&second, one(), Options::default()).await.unwrap(), Verdict::Done);
    assert_eq!(slow.await.unwrap(), Verdict::Done);
    assert!(second.ship(&valid(one())).await.unwrap().is_success());
    assert_eq!(vans(&sandbox), [(1, 1); 2]);
}

#[tokio::test]
#[ignore = "needs PostgreSQL's server"]
async fn nothing_is_sent_while_it_is_down_and_it_works_again_afterwards() {
    let (server, (sandbox, _)) = (Server::start().unwrap(), start());
    let journal = journal(&sandbox, store(&server).await);
    assert!(journal.ship(&valid(one())).await.unwrap().is_success());
    server.crash().unwrap();
    assert!(matches!(journal.ship(&valid(numbered(1))).await, Err(StoreError::Io(_))));
    assert_eq!(vans(&sandbox).len(), 1);
    server.resume().unwrap();
    assert!(journal.ship(&valid(one())).await.unwrap().is_replayed());
    assert!(journal.ship(&valid(numbered(1))).await.unwrap().is_success());
}

#[test]
#[ignore = "needs PostgreSQL's server"]
fn workers_go_on_after_a_restart() {
    let scratch = Scratch::new(Kind::Postgres).unwrap();
    let (workers, server) = (Workers::new(&scratch.location), scratch.server.as_ref().unwrap());
    let mut hanging = workers.start_until(Step::Result);
    server.crash().and_then(|()| server.resume()).unwrap();
    workers.finish(0);
    hanging.kill().and_then(|()| hanging.wait()).unwrap();
}

#[tokio::test]
#[ignore = "needs PostgreSQL's server"]
async fn a_write_survives_a_crash_though_the_session_commits_lazily() {
    let server = Server::start().unwrap();
    let pool = pool(&server).await;
    let store = PostgresStore::new(pool.clone()).await.unwrap();
    for sql in ["ALTER SYSTEM SET wal_writer_delay = '10s'", "SELECT pg_reload_conf()", "SET synchronous_commit = off"]
    {
        sqlx::query(sql).execute(&pool).await.unwrap();
    }
    let (sandbox, _) = start();
    let journal = journal(&sandbox, store);
    assert!(journal.ship(&valid(one())).await.unwrap().is_success());
    assert_eq!(sqlx::query_scalar::<_, String>("SHOW synchronous_commit").fetch_one(&pool).await.unwrap(), "off");
    server.crash().and_then(|()| server.resume()).unwrap();
    assert_eq!(journal.list().await.unwrap()[0].state, State::Done);
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL's server and PgBouncer"]
async fn it_works_through_a_pooler_in_transaction_mode() {
    let server = Server::start().unwrap();
    let pooler = Pooler::start(&server).unwrap();
    let location = Location::Postgres(pooler.url());
    races::twins_that_race_submit_once(&location).await;
    Workers::new(&location).finish(0);
}
