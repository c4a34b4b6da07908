//! Lists, a page at a time.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

/// Which page is wanted. Values out of range are brought into it.
#[derive(Clone, Copy, Debug, Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// From 1.
    page: Option<u32>,
    /// 20 unless given, and at most 100.
    limit: Option<u32>,
}

#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
pub struct Pagination {
    pub page: u64,
    pub limit: u64,
    pub total: u64,
}

pub struct Paged<T> {
    pub items: Vec<T>,
    pub pagination: Pagination,
}

impl Paging {
    pub fn limit(self) -> u64 {
        self.limit.unwrap_or(20).clamp(1, 100).into()
    }

    pub fn offset(self) -> u64 {
        (self.page() - 1) * self.limit()
    }

    fn page(self) -> u64 {
        self.page.unwrap_or(1).max(1).into()
    }

    /// For `items` that are this page of `total`.
    pub fn of<T>(self, items: Vec<T>, total: u64) -> Paged<T> {
        Paged { items, pagination: Pagination { page: self.page(), limit: self.limit(), total } }
    }

    /// For a list that is short enough to have been read whole.
    pub fn cut<T>(self, all: Vec<T>) -> Paged<T> {
        let (total, wanted) = (all.len() as u64, self.offset()..self.offset() + self.limit());
        self.of(
            (0..).zip(all).filter(|(index, _)| wanted.contains(index)).map(|(_, item)| item).collect(),
            total,
        )
    }
}
