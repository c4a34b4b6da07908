//! Audits what strangers fail at, up to a quota, so that a flood of failures cannot fill the disk.

use std::time::Duration;

use serde_json::json;

use super::Throttle;
use crate::audit::{Action, Event, Origin};
use crate::kernel::{Fault, network};
use crate::store::Db;

/// One address gets at most this share of the quota, so that it cannot crowd out the others.
const SHARES: u32 = 5;

impl Throttle {
    /// The first failure beyond a quota leaves a row that says so. The request log still has them all.
    pub async fn audit_failure(&self, db: &Db, failure: Event, origin: &Origin) -> Result<(), Fault> {
        let (quota, window) = (self.audit_quota.count, Duration::from(self.audit_quota.window));
        let own = self.kv.add(&format!("audit:from:{}", network(origin.ip)), 1, window).await?;
        let own_excess = own.value.saturating_sub(quota.div_ceil(SHARES));
        if own_excess > 1 {
            return Ok(());
        }
        let all = self.kv.add("audit:all", 1, window).await?;
        let notice = |whose: &str, until| {
            Event::general(Action::AuditSuppress).metadata(json!({"failures_from": whose, "until": until}))
        };
        let event = match (all.value.saturating_sub(quota), own_excess) {
            (0, 0) => failure,
            (0, _) => notice("this address", own.resets_at),
            (1, _) => notice("anywhere", all.resets_at),
            _ => return Ok(()),
        };
        let tx = db.begin().await?;
        event.record(&tx, origin).await?;
        tx.commit().await
    }
}
