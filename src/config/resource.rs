//! What can be set about a resource (RFC 8707), whether in `[resources.*]` or in the database.

use serde::{Deserialize, Serialize};

use super::unmet;
use crate::kernel::lenient::Problem;
use crate::kernel::{ClientId, ScopeSet};

/// An API that tokens can be addressed to.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ResourceSettings {
    /// What clients send as `resource`, and what its tokens have as `aud`.
    pub uri: String,
    pub scopes: Vec<String>,
    /// The clients that may ask for it; `*` is any.
    pub clients: Vec<String>,
    /// The clients that may introspect its tokens.
    pub introspectors: Vec<ClientId>,
}

impl ResourceSettings {
    /// Libraries add and drop a final slash, so it makes no difference.
    pub fn has_uri(&self, uri: &str) -> bool {
        self.uri.trim_end_matches('/') == uri.trim_end_matches('/')
    }

    /// `own_api` is the audience of Doorward's own tokens, which no application's token may have.
    pub fn problems(&self, id: &str, own_api: &str) -> Vec<Problem> {
        let absolute = url::Url::parse(&self.uri).is_ok_and(|url| url.fragment().is_none())
            && self.uri.chars().all(|c| c.is_ascii_graphic());
        let own_scope = |name: &String| {
            name.parse::<ScopeSet>().is_ok_and(|set| set.contains(name))
                && !ScopeSet::STANDARD.contains(&name.as_str())
        };
        unmet([
            ("id", super::is_slug(id), super::SLUG_RULE),
            ("uri", absolute && self.uri.len() <= 2000, "must be an absolute URI with no fragment"),
            ("uri", !self.has_uri(own_api), "is reserved for Doorward's own API"),
            (
                "scopes",
                self.scopes.iter().all(own_scope),
                "must be single names, and none of the standard scopes",
            ),
            (
                "clients",
                self.clients.iter().all(|id| id == "*" || id.parse::<ClientId>().is_ok()),
                "must be client ids, or \"*\"",
            ),
        ])
    }
}
