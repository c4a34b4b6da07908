//! The ways in which single providers differ. Each applies only to its own preset.

use aws_lc_rs::hmac;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use rustls_pki_types::PrivatePkcs8KeyDer;
use rustls_pki_types::pem::PemObject;
use serde_json::{Value, json};

use super::{Person, UpstreamError, failed};
use crate::app::App;
use crate::config::Preset;
use crate::kernel::Secret;
use crate::providers::Provider;

const TENANT: &str = "{tenantid}";

/// Whether `url` is Entra's `template` with one path segment in the tenant's place.
pub fn is_tenant_template(provider: &Provider, template: &str, url: &str) -> bool {
    let tenant = template
        .split_once(TENANT)
        .filter(|(before, _)| before.ends_with('/') && before.matches('/').count() >= 3);
    let tenant = tenant.and_then(|(before, after)| url.strip_prefix(before)?.strip_suffix(after));
    provider.is(Preset::Entra) && tenant.is_some_and(|tenant| !tenant.contains('/'))
}

/// Google sometimes leaves out the scheme.
pub fn may_be_issuer(provider: &Provider, expected: &str, sent: &str) -> bool {
    let without_scheme =
        provider.is(Preset::Google) && expected.split_once("://").is_some_and(|(_, rest)| rest == sent);
    sent == expected || without_scheme || is_tenant_template(provider, expected, sent)
}

/// Checks an ID token's `iss`, and returns it in full.
pub fn token_issuer(provider: &Provider, discovered: &str, claims: &Value) -> Result<String, UpstreamError> {
    let tenant =
        claims["tid"].as_str().filter(|id| provider.is(Preset::Entra) && id.parse::<uuid::Uuid>().is_ok());
    let expected = tenant.map_or(discovered.to_owned(), |id| discovered.replace(TENANT, id));
    match claims["iss"].as_str() {
        Some(sent) if !expected.contains(TENANT) && may_be_issuer(provider, &expected, sent) => Ok(expected),
        _ => Err(failed(format!("the ID token's issuer is {}, and not {expected:?}", claims["iss"]))),
    }
}

/// Google's `hd` and Entra's `tid` say which organisation manages an account, which its address does not.
pub fn check_organisation(provider: &Provider, claims: &Value) -> Result<(), UpstreamError> {
    for (claim, setting, allowed) in [
        ("hd", "hosted_domains", &provider.settings.hosted_domains),
        ("tid", "tenants", &provider.settings.tenants),
    ] {
        let value = claims[claim].as_str().unwrap_or_default();
        if !allowed.is_empty() && !allowed.iter().any(|it| it.eq_ignore_ascii_case(value)) {
            return Err(UpstreamError::NotAllowed(format!(
                "{claim} is {}, which is not in {setting}",
                claims[claim]
            )));
        }
    }
    Ok(())
}

pub async fn userinfo(
    app: &App,
    provider: &Provider,
    url: &str,
    token: &Secret,
) -> Result<Value, UpstreamError> {
    let mut full = url.to_owned();
    if provider.is(Preset::Facebook) {
        // The Graph API returns only the fields asked for, and an app can demand proof of its secret.
        let secret = provider.settings.client_secret.clone().unwrap_or_default();
        let proof = hmac::sign(
            &hmac::Key::new(hmac::HMAC_SHA256, secret.expose().as_bytes()),
            token.expose().as_bytes(),
        );
        let proof: String = proof.as_ref().iter().map(|byte| format!("{byte:02x}")).collect();
        full = format!("{url}?fields=id,name,first_name,last_name,email&appsecret_proof={proof}");
    }
    let mut userinfo = Some(app.outbound.get_json(&full, Some(token)).await?)
        .filter(Value::is_object)
        .ok_or_else(|| failed("userinfo is not a JSON object"))?;
    if provider.is(Preset::Github) {
        // The profile's address is whatever its owner chose to show, if any.
        let emails = app.outbound.get_json(&format!("{url}/emails"), Some(token)).await?;
        let primary = emails
            .as_array()
            .into_iter()
            .flatten()
            .find(|entry| entry["primary"] == true && entry["verified"] == true);
        userinfo["email"] = primary.map_or(Value::Null, |entry| entry["email"].clone());
        userinfo["email_verified"] = primary.is_some().into();
    }
    Ok(userinfo)
}

/// Apple's client secret is a JWT that expires, so one is made for each exchange.
pub fn apple_secret(app: &App, provider: &Provider) -> Result<Secret, UpstreamError> {
    let (settings, now) = (&provider.settings, app.now().seconds());
    let unusable = || failed("private_key is not the P-256 key of a .p8 file");
    let key = PrivatePkcs8KeyDer::from_pem_slice(settings.secret().ok_or_else(unusable)?.expose().as_bytes())
        .map_err(|_| unusable())?;
    let header = Header { kid: settings.key_id.clone(), ..Header::new(Algorithm::ES256) };
    let claims = json!({"iss": settings.team_id, "sub": settings.client_id, "aud": settings.issuer_url, "iat": now - 10, "exp": now + 300});
    jsonwebtoken::encode(&header, &claims, &EncodingKey::from_ec_der(key.secret_pkcs8_der()))
        .map(Secret::from)
        .map_err(|_| unusable())
}

/// The name comes once, through the browser and unsigned. So would an address, which is never taken from there.
pub fn add_apple_name(person: &mut Person, user: Option<&str>) {
    let user: Value = user.and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default();
    for (field, theirs) in [("first_name", "firstName"), ("last_name", "lastName")] {
        person.profile.extend(user["name"][theirs].as_str().map(|name| (field.to_owned(), name.into())));
    }
}
