//! Deletes old rows a batch at a time, so that no request waits long behind a clean-up.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, QueryTrait};

use super::Db;
use crate::kernel::{Fault, Timestamp};

/// The most rows that one transaction of a clean-up touches.
pub const BATCH: u64 = 500;

/// Deletes the rows whose `time` is not after `cutoff`, and says how many there were.
pub async fn sweep<E: EntityTrait>(
    db: &Db,
    key: E::Column,
    time: E::Column,
    cutoff: Timestamp,
) -> Result<u64, Fault> {
    let mut total = 0;
    loop {
        let batch =
            E::find().select_only().column(key).filter(time.lte(cutoff.millis())).limit(BATCH).into_query();
        let tx = db.begin().await?;
        // The time is checked again, because a row may have been renewed since the batch was chosen.
        let doomed = E::delete_many().filter(key.in_subquery(batch)).filter(time.lte(cutoff.millis()));
        let deleted = doomed.exec(&tx).await?.rows_affected;
        tx.commit().await?;
        total += deleted;
        if deleted < BATCH {
            return Ok(total);
        }
    }
}
