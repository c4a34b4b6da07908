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
    /// False where counting stopped early, and there are at least `total`.
    pub total_is_exact: bool,
}

pub struct Paged<T> {
    pub items: Vec<T>,
    pub pagination: Pagination,
}

impl<T> Paged<T> {
    pub fn map<U>(self, change: impl FnMut(T) -> U) -> Paged<U> {
        Paged { items: self.items.into_iter().map(change).collect(), pagination: self.pagination }
    }

    pub fn try_map<U, E>(self, change: impl FnMut(T) -> Result<U, E>) -> Result<Paged<U>, E> {
        Ok(Paged {
            items: self.items.into_iter().map(change).collect::<Result<_, _>>()?,
            pagination: self.pagination,
        })
    }
}

impl Paging {
    pub fn new(page: u32, limit: u32) -> Self {
        Self { page: Some(page), limit: Some(limit) }
    }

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
    pub fn of<T>(self, items: Vec<T>, total: u64, total_is_exact: bool) -> Paged<T> {
        Paged {
            items,
            pagination: Pagination { page: self.page(), limit: self.limit(), total, total_is_exact },
        }
    }

    /// For a list that is short enough to have been read whole.
    pub fn cut<T>(self, all: Vec<T>) -> Paged<T> {
        let (total, wanted) = (all.len() as u64, self.offset()..self.offset() + self.limit());
        self.of(
            (0..).zip(all).filter(|(index, _)| wanted.contains(index)).map(|(_, item)| item).collect(),
            total,
            true,
        )
    }
}
