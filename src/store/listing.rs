//! Reads one page of a query that may match millions of rows.

use sea_orm::sea_query::{Expr, Query};
use sea_orm::{EntityTrait, QuerySelect, QueryTrait, Select};

use super::Conn;
use crate::kernel::{Fault, Paged, Paging};

/// Counting is what makes a long list slow, so it stops this far beyond the page.
const COUNT_AHEAD: u64 = 10_000;

/// `query` must be ordered by something unique.
pub async fn page<E: EntityTrait>(
    conn: &impl Conn,
    query: Select<E>,
    paging: Paging,
) -> Result<Paged<E::Model>, Fault> {
    let most = paging.offset() + COUNT_AHEAD;
    let some = query.clone().select_only().expr(Expr::cust("1")).limit(most + 1).into_query();
    let count = Query::select().expr(Expr::cust("COUNT(*)")).from_subquery(some, "some_rows").to_owned();
    let count: i64 =
        conn.query_one(&count).await?.map(|row| row.try_get_by_index(0)).transpose()?.unwrap_or(0);
    let items = query.offset(paging.offset()).limit(paging.limit()).all(conn).await?;
    Ok(paging.of(items, count.unsigned_abs().min(most), count.unsigned_abs() <= most))
}
