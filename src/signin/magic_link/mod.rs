//! Sign-in by a mail that holds a link and a short code. Either one spends both.
//!
//! The link signs in whichever browser presses its button. The code works only where the mail was asked for.

use serde::{Deserialize, Serialize};

use super::{SignInError, record_failure};
use crate::accounts::links::{self, Asker, Link};
use crate::accounts::{known_browsers, users};
use crate::app::App;
use crate::audit::Origin;
use crate::kernel::{Digest, Email, Fault, Secret, UserId};
use crate::mail::{Letter, OneTimeLink};
use crate::sessions::Method;
use crate::store::Tx;
use crate::throttle::Limit;
use crate::urls::path;

#[derive(Serialize, Deserialize)]
pub struct MagicLink {
    pub email: Email,
    pub asker: Asker,
    /// Keyed, because a million guesses would reverse a plain hash.
    code: Digest,
    owner: Option<UserId>,
}

impl Link for MagicLink {
    const PURPOSE: &str = "magic-link";

    fn owner(&self) -> Option<UserId> {
        self.owner
    }

    fn handle(&self) -> Option<String> {
        Some(handle(&self.email, self.asker.browser.as_ref()))
    }
}

/// Names one address's attempt in one browser, or through the API.
fn handle(email: &Email, browser: Option<&Digest>) -> String {
    format!("{} {}", email.key(), browser.map_or("api", Digest::as_str))
}

fn hash_code(app: &App, handle: &str, code: &str) -> Digest {
    app.master.keyed_hash("mail code", &format!("{handle} {code}"))
}

/// Gives the code that is about to be mailed its own tries.
pub async fn expect_new_code(app: &App, email: &Email, browser: Option<&Digest>) -> Result<(), Fault> {
    app.throttle.reset(Limit::CodeTries(&handle(email, browser))).await
}

/// Stores a link and its code, and returns the letter that carries them.
pub async fn issue(app: &App, tx: &Tx, email: &Email, asker: &Asker) -> Result<Letter, Fault> {
    let config = &app.settings.auth.magic_link;
    let code = format!("{:06}", rand::random_range(0..1_000_000));
    let hash = hash_code(app, &handle(email, asker.browser.as_ref()), &code);
    let owner = users::find_by_email(tx, email).await?.map(|user| user.id);
    let token = links::issue(
        tx,
        &MagicLink { email: email.clone(), asker: asker.clone(), code: hash, owner },
        *config.ttl,
    )
    .await?;
    let url = match (&config.base_url, &asker.browser) {
        (Some(application), None) => application.with_query([("token", token.expose())]).into(),
        (None, _) | (_, Some(_)) => app.urls.with_token(path::MAGIC_LINK, &token),
    };
    Ok(Letter::MagicLink(OneTimeLink { url, lifetime: *config.ttl }, code.into()))
}

/// The hash of the link that a typed code belongs to. Only the newest mail's code counts.
pub async fn link_for_code(
    app: &App,
    email: &Email,
    browser: Option<&Digest>,
    code: &Secret,
    origin: &Origin,
) -> Result<Digest, SignInError> {
    let handle = handle(email, browser);
    // A browser that has signed in before has an allowance of its own, which a stranger cannot use up.
    let known = match (users::find_by_email(&app.db, email).await?, browser) {
        (Some(user), Some(browser)) => known_browsers::contains(&app.db, user.id, browser).await?,
        (None, _) | (_, None) => false,
    };
    let account = if known { handle.clone() } else { email.key() };
    let limits =
        [Limit::CodeTries(&handle), Limit::CodeTriesForAccount(&account), Limit::Failures(origin.ip)];
    app.throttle.spend(&limits).await?;
    let digits: String = code.expose().chars().filter(char::is_ascii_digit).collect();
    match links::with_handle::<MagicLink>(&app.db, &handle).await?.into_iter().next() {
        Some((token, link)) if link.code == hash_code(app, &handle, &digits) => {
            app.throttle.refund(&limits).await?;
            Ok(token)
        }
        Some(_) | None => {
            record_failure(app, None, Some(Method::Email), "wrong_code", origin).await?;
            Err(SignInError::WrongCode)
        }
    }
}
