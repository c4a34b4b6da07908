//! The client credentials grant (RFC 6749 §4.4). It writes nothing.

use crate::kernel::ScopeSet;
use crate::oauth::issue::{Issuer, Tokens};
use crate::oauth::{ClientRequest, Code, OAuthError};

pub(in crate::oauth) fn redeem(issuer: &Issuer<'_>, request: &ClientRequest) -> Result<Tokens, OAuthError> {
    let settings = &issuer.client.settings;
    let asked: Option<ScopeSet> = request.params.parsed("scope", Code::InvalidScope)?;
    let asked = asked.as_ref().or(settings.default_scope.as_ref()).unwrap_or(&settings.scope);
    // The standard scopes describe a user, and there is none.
    let scope = asked.filter(|scope| settings.scope.contains(scope) && !ScopeSet::STANDARD.contains(&scope));
    Ok(issuer.for_client(scope)?)
}
