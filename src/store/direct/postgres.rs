//! PostgreSQL in one round trip.
//!
//! The pool pings a connection as it hands it out and again as it takes it back. So lookups keep up to half of the
//! connections to themselves, and find out by using one whether it still works.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sea_orm::Value;
use sqlx::PgPool;
use sqlx::pool::PoolConnection;
use tokio::sync::Semaphore;

use super::Row;

/// The pool cannot retire what it does not hold. Kept for ever, a connection would go on reading from a server that the
/// database's name has left, or be forgotten by a firewall.
const KEEP: Duration = Duration::from_secs(60);

/// With the time at which it left the pool.
type Connection = (Instant, PoolConnection<sqlx::Postgres>);

pub struct Postgres {
    pool: PgPool,
    kept: Mutex<Vec<Connection>>,
    share: usize,
    turns: Semaphore,
}

impl Postgres {
    pub fn new(pool: PgPool) -> Self {
        let share = pool.options().get_max_connections() as usize / 2;
        Self { pool, kept: Mutex::default(), share, turns: Semaphore::new(share.max(1)) }
    }

    pub async fn lookup(&self, sql: &'static str, values: &[Value]) -> sqlx::Result<Option<Row>> {
        let _turn = self.turns.acquire().await.map_err(|_| sqlx::Error::PoolClosed)?;
        if let Some(connection) = self.take() {
            match self.ask(connection, sql, values).await {
                Ok(row) => return Ok(row),
                // The server may have restarted, and a read is safe to repeat.
                Err(_) => self.close(),
            }
        }
        self.ask((Instant::now(), self.pool.acquire().await?), sql, values).await
    }

    fn take(&self) -> Option<Connection> {
        let mut kept = self.kept();
        expired(&mut kept, Instant::now()).for_each(|mut connection| connection.close_on_drop());
        kept.pop()
    }

    async fn ask(
        &self,
        (since, mut connection): Connection,
        sql: &'static str,
        values: &[Value],
    ) -> sqlx::Result<Option<Row>> {
        let query = values.iter().fold(sqlx::query(sql), |query, value| match value {
            Value::String(text) => query.bind(text),
            Value::BigInt(number) => query.bind(number),
            Value::Uuid(id) => query.bind(id),
            // No key has another type.
            _ => query.bind(None::<String>),
        });
        let row = query.fetch_optional(&mut *connection).await?;
        if self.share > 0 && !self.pool.is_closed() {
            self.kept().push((since, connection));
        }
        row.as_ref().map(Row::of_postgres).transpose()
    }

    pub fn close(&self) {
        self.kept().clear();
    }

    fn kept(&self) -> MutexGuard<'_, Vec<Connection>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn expired<T>(kept: &mut Vec<(Instant, T)>, now: Instant) -> impl Iterator<Item = T> {
    kept.extract_if(.., move |(since, _)| now >= *since + KEEP).map(|(_, connection)| connection)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_connection_is_given_up_in_time_wherever_it_lies() {
        let (then, later) = (Instant::now(), Instant::now() + KEEP / 2);
        let mut kept = vec![(then, "idle"), (later, "young"), (then, "busy")];
        assert_eq!(Vec::from_iter(expired(&mut kept, then + KEEP)), ["idle", "busy"]);
        assert_eq!(kept, [(later, "young")]);
    }
}
