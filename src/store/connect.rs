//! Opens SQLite or PostgreSQL.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use sea_orm::DatabaseConnection;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection};

use super::Db;
use super::direct::{Driver, Postgres, Sqlite};
use crate::config::Settings;
use crate::kernel::{Clock, Fault};
use crate::metrics::Metrics;

/// How long a request waits for a connection, or for SQLite's write lock, before it is answered with 503.
const PATIENCE: Duration = Duration::from_secs(10);

pub(super) const DATABASE_FILE: &str = "doorward.db";
/// Each process that has the SQLite database open holds a shared lock on this.
pub(super) const IN_USE_FILE: &str = "doorward.in-use";

impl Db {
    pub async fn connect(settings: &Settings, clock: Clock) -> Result<Self, Fault> {
        let connections = settings.database.max_connections;
        let (reader, writer, driver, in_use) = if let Some(url) = &settings.database.url {
            let pool = postgres(url.expose(), connections).await.map_err(|error| {
                Fault::unavailable(format!("cannot connect to PostgreSQL (database.url): {error}"))
            })?;
            (pool.clone().into(), pool.clone().into(), Driver::Postgres(Arc::new(Postgres::new(pool))), None)
        } else {
            let folder = &settings.server.data_dir;
            let (reader, writer, in_use) = sqlite(folder, connections).await.map_err(|error| {
                Fault::unavailable(format!(
                    "cannot open the database in {} (server.data_dir): {error}",
                    folder.display()
                ))
            })?;
            (
                reader,
                writer,
                Driver::Sqlite(Arc::new(Sqlite::new(folder.join(DATABASE_FILE), PATIENCE))),
                Some(in_use),
            )
        };
        Ok(Self { reader, writer, driver, clock, metrics: Arc::new(Metrics::new()?), _in_use: in_use })
    }
}

async fn postgres(url: &str, connections: u32) -> Result<sqlx::PgPool, sqlx::Error> {
    let options = url.parse::<PgConnectOptions>()?.application_name("doorward").disable_statement_logging();
    // A pool retries in silence and reports only a time-out; one plain connection reports the cause.
    let first = tokio::time::timeout(PATIENCE, options.connect()).await.map_err(std::io::Error::from)?;
    first?.close().await?;
    Ok(PgPoolOptions::new().max_connections(connections).acquire_timeout(PATIENCE).connect_lazy_with(options))
}

async fn sqlite(
    folder: &Path,
    readers: u32,
) -> Result<(DatabaseConnection, DatabaseConnection, Arc<File>), sqlx::Error> {
    private_dir(folder)?;
    let in_use = File::create(folder.join(IN_USE_FILE))?;
    in_use.try_lock_shared().map_err(|_| std::io::Error::other("a restore is under way"))?;
    let options = SqliteConnectOptions::new()
        .filename(folder.join(DATABASE_FILE))
        .synchronous(SqliteSynchronous::Full)
        .busy_timeout(PATIENCE)
        .disable_statement_logging();
    let pool = |size| {
        SqlitePoolOptions::new().max_connections(size).acquire_timeout(PATIENCE).test_before_acquire(false)
    };

    // Turning WAL on ignores the busy timeout, so processes that open a new database together take turns.
    let turn = File::create(folder.join("doorward.lock"))?;
    let turn = tokio::task::spawn_blocking(move || turn.lock().map(|()| turn))
        .await
        .map_err(std::io::Error::from)??;
    let writer = pool(1)
        .connect_with(options.clone().create_if_missing(true).journal_mode(SqliteJournalMode::Wal))
        .await?;
    drop(turn);

    let reader = pool(readers).connect_lazy_with(options.pragma("query_only", "ON"));
    Ok((reader.into(), writer.into(), Arc::new(in_use)))
}

/// Makes a folder, if it is missing, that only its owner can enter.
pub fn private_dir(folder: &Path) -> std::io::Result<()> {
    let mut builder = std::fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}
