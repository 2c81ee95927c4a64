//! Advisory locks, all on one connection outside the user's pool.
//!
//! A lock is held while TNT answers, so one connection for each lock would exhaust a pool. The connection has its own
//! thread, so that a dropped lock is released even if the caller's runtime is idle or has shut down.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection, PgConnection};
use tokio::sync::{mpsc, oneshot};

use crate::table::with_timeout;

const TRY_LOCK: &str =
    "SELECT name, pg_try_advisory_lock(hashtextextended('tnt_journal ' || name, 0)) FROM unnest($1::text[]) AS name";
const UNLOCK: &str =
    "SELECT pg_advisory_unlock(hashtextextended('tnt_journal ' || name, 0)) FROM unnest($1::text[]) AS name";

/// With these settings, the server notices within a minute that a machine is unreachable, and releases its locks.
const KEEP_ALIVE: &str = "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3";

const FIRST_PAUSE: Duration = Duration::from_millis(4);
const LONGEST_PAUSE: Duration = Duration::from_millis(100);

/// The thread ends when every clone, and every [`Held`], has been dropped.
#[derive(Clone)]
pub struct Locks(mpsc::UnboundedSender<Command>);

/// Releases its names when it is dropped.
pub struct Held {
    locks: Locks,
    names: Vec<String>,
    /// Identifies the connection that took the locks. If that connection closes, the locks are lost.
    generation: u64,
}

enum Command {
    Try {
        locks: Locks,
        names: Vec<String>,
        options: Arc<PgConnectOptions>,
        reply: oneshot::Sender<io::Result<Option<Held>>>,
    },
    Release {
        names: Vec<String>,
        generation: u64,
    },
}

#[derive(Default)]
struct Session {
    connection: Option<PgConnection>,
    generation: u64,
}

impl Locks {
    pub fn start() -> io::Result<Self> {
        let (commands, received) = mpsc::unbounded_channel();
        let (started, has_started) = std::sync::mpsc::channel();
        std::thread::Builder::new().name("tnt-journal-locks".to_owned()).spawn(move || {
            match tokio::runtime::Builder::new_current_thread().enable_all().build() {
                Ok(runtime) => {
                    drop(started.send(Ok(())));
                    runtime.block_on(Session::default().serve(received));
                }
                Err(error) => drop(started.send(Err(error))),
            }
        })?;
        has_started.recv().map_err(io::Error::other)?.map(|()| Self(commands))
    }

    /// Locks all of the names or none, so that a waiting call does not block other calls.
    pub async fn take(&self, names: &[String], options: Arc<PgConnectOptions>) -> io::Result<Held> {
        let stopped = || io::Error::other("the thread that holds the journal's locks has stopped");
        let mut pause = FIRST_PAUSE;
        loop {
            let (reply, replied) = oneshot::channel();
            let command = Command::Try { locks: self.clone(), names: names.to_vec(), options: options.clone(), reply };
            self.0.send(command).map_err(|_| stopped())?;
            if let Some(held) = replied.await.map_err(|_| stopped())?? {
                return Ok(held);
            }
            tokio::time::sleep(pause.mul_f64(0.5 + fastrand::f64())).await;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        let release = Command::Release { names: std::mem::take(&mut self.names), generation: self.generation };
        // If the thread has stopped, its connection and its locks are gone.
        drop(self.locks.0.send(release));
    }
}

impl Session {
    async fn serve(mut self, mut commands: mpsc::UnboundedReceiver<Command>) {
        while let Some(command) = commands.recv().await {
            match command {
                Command::Try { reply, .. } if reply.is_closed() => {}
                Command::Try { locks, names, options, reply } => {
                    let outcome = self.try_lock_or_reconnect(&names, &options).await;
                    let generation = self.generation;
                    // If the caller has gone, dropping the reply releases the names.
                    drop(reply.send(outcome.map(|is_taken| is_taken.then(|| Held { locks, names, generation }))));
                }
                Command::Release { names, generation } if generation == self.generation => self.unlock(&names).await,
                Command::Release { .. } => {}
            }
        }
        if let Some(connection) = self.connection {
            drop(with_timeout(connection.close()).await);
        }
    }

    /// Retries once on a new connection, because a connection that broke while idle is only noticed when it is used.
    async fn try_lock_or_reconnect(&mut self, names: &[String], options: &PgConnectOptions) -> io::Result<bool> {
        let was_connected = self.connection.is_some();
        match self.try_lock(names, options).await {
            Err(_) if was_connected && self.connection.is_none() => self.try_lock(names, options).await,
            outcome => outcome,
        }
    }

    async fn try_lock(&mut self, names: &[String], options: &PgConnectOptions) -> io::Result<bool> {
        let connection = match &mut self.connection {
            Some(connection) => connection,
            absent => absent.insert(with_timeout(connect(options)).await?),
        };
        let tried: io::Result<Vec<(String, bool)>> =
            with_timeout(sqlx::query_as(TRY_LOCK).bind(names).fetch_all(connection)).await;
        match tried {
            Ok(tried) if tried.iter().all(|(_, is_taken)| *is_taken) => Ok(true),
            Ok(tried) => {
                let taken: Vec<String> =
                    tried.into_iter().filter_map(|(name, is_taken)| is_taken.then_some(name)).collect();
                self.unlock(&taken).await;
                Ok(false)
            }
            Err(error) => {
                // The statement may have taken some of the locks before it failed.
                self.unlock(names).await;
                Err(error)
            }
        }
    }

    /// Releases the locks. If that fails, this closes the connection, which is the only other way to release them.
    async fn unlock(&mut self, names: &[String]) {
        let Some(connection) = self.connection.as_mut().filter(|_| !names.is_empty()) else { return };
        if with_timeout(sqlx::query(UNLOCK).bind(names).execute(connection)).await.is_err() {
            self.connection = None;
            self.generation += 1;
        }
    }
}

async fn connect(options: &PgConnectOptions) -> sqlx::Result<PgConnection> {
    let mut connection = PgConnection::connect_with(options).await?;
    sqlx::raw_sql(KEEP_ALIVE).execute(&mut connection).await?;
    Ok(connection)
}
