//! Leases, which keep periodic work to one process at a time. One whose holder dies runs out by itself.

use std::time::Duration;

use super::{Conn, Db, Lock, meta};
use crate::kernel::Fault;

/// Runs `work` unless another process is at it. It is cut off when the lease ends, so it must be safe to interrupt.
pub async fn exclusively(
    db: &Db,
    name: &str,
    lease: Duration,
    work: impl Future<Output = Result<(), Fault>>,
) -> Result<(), Fault> {
    let (key, deadline) = (format!("lease:{name}"), tokio::time::Instant::now() + lease);
    let tx = db.begin_with(Lock::Leases).await?;
    let (now, until) = (tx.now().millis(), (tx.now() + lease).millis().to_string());
    if meta::get(&tx, &key)
        .await?
        .and_then(|until| until.parse::<i64>().ok())
        .is_some_and(|until| now < until)
    {
        return Ok(());
    }
    meta::set(&tx, &key, &until).await?;
    tx.commit().await?;

    let outcome = tokio::time::timeout_at(deadline, work).await;
    let tx = db.begin_with(Lock::Leases).await?;
    if meta::get(&tx, &key).await? == Some(until) {
        meta::set(&tx, &key, "0").await?;
    }
    tx.commit().await?;
    outcome.map_err(|_| Fault::unavailable("it ran out of time, and goes on at its next run"))?
}
