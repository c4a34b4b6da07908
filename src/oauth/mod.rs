//! OAuth 2 and OpenID Connect: one file for each endpoint, grant and kind of token. Nothing here knows HTTP.

pub mod access_token;
mod assertion;
pub mod authorize;
pub mod backchannel;
mod claims;
mod client_auth;
pub mod device;
pub mod discovery;
pub mod dpop;
mod error;
pub mod first_party;
pub mod forward_auth;
mod grant;
mod id_token;
pub mod introspect;
mod issue;
pub mod logout;
mod params;
mod pkce;
pub mod refusals;
pub mod registration;
pub mod revoke;
mod signed;
mod standing;
mod subject;
mod target;
pub mod token;
pub mod trial;
pub mod userinfo;

pub use self::client_auth::ClientRequest;
pub use self::error::{Code, OAuthError, Rejection};
pub use self::issue::Lifetimes;
pub use self::params::Params;
pub use self::target::Targets;
use crate::kernel::Fault;
use crate::store::Db;

/// Clears out expired refresh tokens, device codes, revocations and sealed successors.
pub async fn sweep(db: &Db) -> Result<u64, Fault> {
    Ok(grant::refresh_tokens::sweep(db).await? + access_token::sweep(db).await? + device::sweep(db).await?)
}
