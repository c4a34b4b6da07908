//! WebAuthn's ceremonies. Each begins with options for the browser, and ends once, for whoever began it.

use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use webauthn_rs::prelude::{
    self as webauthn, AuthenticationResult, DiscoverableAuthentication, Passkey, PasskeyRegistration,
    PublicKeyCredential, SecurityKey, SecurityKeyAuthentication, SecurityKeyRegistration, Url, Webauthn,
    WebauthnBuilder,
};

use super::SignInError;
use crate::accounts::User;
use crate::accounts::credentials::{self, Credential, Kind};
use crate::app::App;
use crate::audit::Origin;
use crate::kernel::{Digest, Fault, Secret, base64url};
use crate::throttle::Limit;

const LIFETIME: Duration = Duration::from_secs(600);

/// What `navigator.credentials` takes, and the token to send back with its answer.
#[derive(Serialize, utoipa::ToSchema)]
pub struct Ceremony {
    ceremony: String,
    #[serde(rename = "publicKey")]
    #[schema(value_type = Object)]
    public_key: Value,
}

#[derive(Deserialize, utoipa::ToSchema)]
#[schema(as = CeremonyAnswer)]
pub struct Answer {
    pub ceremony: Secret,
    /// As `PublicKeyCredential.toJSON()` gives it.
    #[schema(value_type = Object)]
    pub credential: Value,
}

#[derive(Serialize, Deserialize)]
enum State {
    AddPasskey(PasskeyRegistration),
    AddSecurityKey(SecurityKeyRegistration),
    SignIn(DiscoverableAuthentication),
    SecondFactor(SecurityKeyAuthentication),
}

/// WebAuthn works on host names only.
pub fn is_available(app: &App) -> bool {
    relying_party(app).is_ok()
}

fn relying_party(app: &App) -> Result<Webauthn, SignInError> {
    let issuer = Url::parse(app.urls.issuer()).map_err(Fault::internal)?;
    let origin = issuer.join("/").map_err(Fault::internal)?;
    let builder = WebauthnBuilder::new(origin.domain().unwrap_or_default(), &origin).map_err(refused)?;
    // A first-party application's own page may run the ceremony, where the browser lets it use our host name.
    let applications = app.settings.server.cors_origins.iter().filter_map(|origin| Url::parse(origin).ok());
    let builder = applications.fold(builder, |builder, origin| builder.append_allowed_origin(&origin));
    builder
        .rp_name(&app.settings.branding.name)
        .danger_set_user_presence_only_security_keys(true)
        .build()
        .map_err(refused)
}

fn refused(cause: impl ToString) -> SignInError {
    SignInError::Passkey(cause.to_string())
}

/// `owner` names whoever may finish: a session, a challenge or a browser.
fn key(owner: &str, ceremony: &Secret) -> String {
    format!("ceremony:{}", Digest::of(&format!("{owner} {}", ceremony.expose())).as_str())
}

async fn begin(
    app: &App,
    owner: &str,
    state: State,
    public_key: Value,
    origin: &Origin,
) -> Result<Ceremony, SignInError> {
    app.throttle.spend(&[Limit::Ceremonies(origin.ip)]).await?;
    let token = Secret::generate();
    app.kv.put(&key(owner, &token), &state, LIFETIME).await?;
    Ok(Ceremony { ceremony: token.expose().to_owned(), public_key })
}

async fn resume<T: DeserializeOwned>(
    app: &App,
    owner: &str,
    answer: &Answer,
) -> Result<(State, T), SignInError> {
    let state =
        app.kv.take(&key(owner, &answer.ceremony)).await?.ok_or_else(|| refused("the ceremony is over"))?;
    Ok((state, T::deserialize(&answer.credential).map_err(refused)?))
}

fn lookup(id: &[u8]) -> Digest {
    Digest::of(&format!("webauthn {}", base64url(id)))
}

fn stored(credential: &Credential) -> Result<Passkey, Fault> {
    Ok(Passkey::deserialize(&credential.data)?)
}

async fn keys_of(app: &App, user: &User) -> Result<Vec<Passkey>, Fault> {
    credentials::of_user(&app.db, user.id)
        .await?
        .iter()
        .filter(|it| it.kind.is_webauthn())
        .map(stored)
        .collect()
}

pub async fn begin_adding(
    app: &App,
    owner: &str,
    user: &User,
    security_key: bool,
    origin: &Origin,
) -> Result<Ceremony, SignInError> {
    let (party, name, display) = (relying_party(app)?, user.handle(), user.display_name());
    let had = Some(keys_of(app, user).await?.iter().map(|key| key.cred_id().clone()).collect());
    if security_key {
        let (options, state) = party
            .start_securitykey_registration(user.id.0, name, &display, had, None, None)
            .map_err(refused)?;
        return begin(app, owner, State::AddSecurityKey(state), json!(options.public_key), origin).await;
    }
    let (options, state) =
        party.start_passkey_registration(user.id.0, name, &display, had).map_err(refused)?;
    let mut options = json!(options.public_key);
    // Only a discoverable credential can sign in with no username.
    options["authenticatorSelection"] =
        json!({"residentKey": "required", "requireResidentKey": true, "userVerification": "required"});
    begin(app, owner, State::AddPasskey(state), options, origin).await
}

pub async fn finish_adding(
    app: &App,
    owner: &str,
    user: &User,
    name: &str,
    answer: &Answer,
) -> Result<Credential, SignInError> {
    let ((state, response), party) = (resume(app, owner, answer).await?, relying_party(app)?);
    let (kind, key) = match state {
        State::AddPasskey(state) => {
            (Kind::Passkey, party.finish_passkey_registration(&response, &state).map_err(refused)?)
        }
        State::AddSecurityKey(state) => {
            let key = party.finish_securitykey_registration(&response, &state).map_err(refused)?;
            (Kind::SecurityKey, webauthn::Credential::from(key).into())
        }
        State::SignIn(_) | State::SecondFactor(_) => return Err(refused("the ceremony is for signing in")),
    };
    let lookup = lookup(key.cred_id());
    if credentials::find(&app.db, &lookup).await?.is_some() {
        return Err(refused("it is registered already"));
    }
    Ok(Credential {
        lookup: Some(lookup),
        data: json!(key),
        ..Credential::new(user.id, kind, name, app.now())
    })
}

/// With a `user` it is their second factor; with none, a whole sign-in.
pub async fn begin_proving(
    app: &App,
    owner: &str,
    user: Option<&User>,
    origin: &Origin,
) -> Result<Ceremony, SignInError> {
    let Some(user) = user else {
        let (options, state) = relying_party(app)?.start_discoverable_authentication().map_err(refused)?;
        return begin(app, owner, State::SignIn(state), json!(options.public_key), origin).await;
    };
    let keys: Vec<SecurityKey> =
        keys_of(app, user).await?.into_iter().map(|key| webauthn::Credential::from(key).into()).collect();
    let (options, state) = relying_party(app)?.start_securitykey_authentication(&keys).map_err(refused)?;
    let mut options = json!(options.public_key);
    // A passkey among them is accepted only with its user verified, and need not be a security key.
    (options["userVerification"], options["hints"]) = (json!("preferred"), json!([]));
    begin(app, owner, State::SecondFactor(state), options, origin).await
}

/// The credential that answered, as it is after this use.
pub async fn finish_proving(app: &App, owner: &str, answer: &Answer) -> Result<Credential, SignInError> {
    let ((state, response), party) =
        (resume::<PublicKeyCredential>(app, owner, answer).await?, relying_party(app)?);
    let credential = credentials::find(&app.db, &lookup(response.get_credential_id()))
        .await?
        .ok_or_else(|| refused("it is not registered"))?;
    let mut key = stored(&credential)?;
    let verdict: Result<AuthenticationResult, _> = match state {
        State::SignIn(state) if credential.kind == Kind::Passkey => {
            party.finish_discoverable_authentication_v2(&response, state, &key)
        }
        State::SecondFactor(state) => party.finish_securitykey_authentication(&response, &state),
        State::SignIn(_) | State::AddPasskey(_) | State::AddSecurityKey(_) => {
            return Err(refused("it cannot be used for this"));
        }
    };
    key.update_credential(&verdict.map_err(refused)?);
    Ok(Credential { data: json!(key), last_used_at: Some(app.now()), ..credential })
}
