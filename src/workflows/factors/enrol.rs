//! Adding an authenticator app, a passkey or a security key: in one's account, or during a sign-in that demands one.

use std::time::Duration;

use super::manage;
use crate::accounts::credentials::{self, Credential, Kind};
use crate::accounts::{User, users};
use crate::app::App;
use crate::i18n::{FieldErrors, Message};
use crate::kernel::{Digest, Secret};
use crate::mail::Letter;
use crate::sessions::{self, Method};
use crate::signin::passkey::{self, Answer, Ceremony};
use crate::signin::totp::{Seed, recovery};
use crate::signin::{Proof, SignInError};
use crate::workflows::gate::{self, Door, Outcome, Step};
use crate::workflows::signed_in::SignedIn;
use crate::workflows::{Error, account};

const SEED_WAITS: Duration = Duration::from_secs(1800);
const MOST: usize = 20;

/// Someone who may add a factor just now.
pub struct Enrollee {
    pub user: User,
    proof: Proof,
    occasion: Occasion,
}

enum Occasion {
    Session(sessions::Session),
    Challenge(Secret),
}

pub struct Enrolled {
    /// Made with the first second factor, and shown this once.
    pub recovery_codes: Vec<String>,
    /// Where this was a step of a sign-in.
    pub outcome: Option<Outcome>,
}

impl Enrollee {
    pub fn in_session(app: &App, who: &SignedIn) -> Result<Self, SignInError> {
        who.ensure_recent(app)?;
        Ok(Self {
            user: who.user.clone(),
            proof: Proof::new(&who.user, who.session.methods.clone()),
            occasion: Occasion::Session(who.session.clone()),
        })
    }

    pub async fn at_gate(app: &App, challenge: &Secret) -> Result<Self, SignInError> {
        let (proof, user) = gate::challenged(app, challenge, Step::Enrol).await?;
        Ok(Self { user, proof, occasion: Occasion::Challenge(challenge.clone()) })
    }

    fn name(&self) -> String {
        let name = match &self.occasion {
            Occasion::Session(session) => Digest::of(&session.id.to_string()),
            Occasion::Challenge(challenge) => challenge.digest(),
        };
        format!("enrolment:{}", name.as_str())
    }

    /// The same until it is confirmed, so that reloading a page does not void what was scanned.
    pub async fn seed(&self, app: &App) -> Result<Seed, Error> {
        if let Some(seed) = app.kv.get_sealed(&app.master, &self.name()).await? {
            return Ok(seed);
        }
        let seed = Seed::generate();
        app.kv.put_sealed(&app.master, &self.name(), &seed, SEED_WAITS).await?;
        Ok(seed)
    }

    /// A new app replaces the one from before.
    pub async fn confirm_totp(&self, app: &App, code: &Secret, door: &Door<'_>) -> Result<Enrolled, Error> {
        let seed: Seed = app.kv.get_sealed(&app.master, &self.name()).await?.ok_or(SignInError::Stale)?;
        let step = seed.step_of(code.expose(), app.now()).ok_or(SignInError::WrongCode)?;
        app.kv.take::<serde_json::Value>(&self.name()).await?.ok_or(SignInError::Stale)?;
        self.store(app, &seed.into_credential(app, self.user.id, step)?, Method::Totp, door).await
    }

    pub async fn begin_passkey(
        &self,
        app: &App,
        security_key: bool,
        door: &Door<'_>,
    ) -> Result<Ceremony, SignInError> {
        passkey::begin_adding(app, &self.name(), &self.user, security_key, door.origin).await
    }

    pub async fn confirm_passkey(
        &self,
        app: &App,
        name: &str,
        answer: &Answer,
        door: &Door<'_>,
    ) -> Result<Enrolled, Error> {
        let credential =
            passkey::finish_adding(app, &self.name(), &self.user, manage::check_name(name)?, answer).await?;
        self.store(app, &credential, Method::SecurityKey, door).await
    }

    async fn store(
        &self,
        app: &App,
        credential: &Credential,
        method: Method,
        door: &Door<'_>,
    ) -> Result<Enrolled, Error> {
        let (tx, origin) = (app.db.begin().await?, door.origin.as_user(self.user.id));
        let user = gate::lock_proven(&tx, &self.proof).await?;
        let held = credentials::of_user(&tx, user.id).await?;
        let factors = held.iter().filter(|it| it.kind.signs_in()).count();
        let at_gate = matches!(self.occasion, Occasion::Challenge(_));
        // The owner may have enrolled since this challenge was given to someone who has only the password.
        if at_gate && factors > 0 {
            return Err(SignInError::Stale.into());
        }
        manage::ensure_strong_enough(&held, &self.proof.methods)?;
        if factors >= MOST {
            return Err(FieldErrors::of("name", Message::new("invalid-too-many").counting(MOST)).into());
        }
        credentials::remove(
            &tx,
            user.id,
            |old| old.kind == Kind::Totp && credential.kind == Kind::Totp,
            &origin,
        )
        .await?;
        credentials::add(&tx, credential, &origin).await?;
        let wants_codes = (credential.kind.is_second_factor() || at_gate)
            && held.iter().all(|it| it.kind != Kind::RecoveryCode);
        let recovery_codes =
            if wants_codes { recovery::renew(&tx, user.id, &origin).await? } else { Vec::new() };
        account::notify(
            app,
            &tx,
            &user,
            door.locale,
            Letter::WayInAdded(manage::describe(credential, &user, door)),
        )
        .await?;
        // They have just shown that they hold it.
        if let Occasion::Session(session) = &self.occasion {
            let session = sessions::lock(&tx, session.id).await?.ok_or(SignInError::Stale)?;
            sessions::save(
                &tx,
                &sessions::Session { methods: session.methods.clone().and(method), ..session },
            )
            .await?;
        }
        users::save(
            &tx,
            &User { passkey_offered: user.passkey_offered || credential.kind == Kind::Passkey, ..user },
        )
        .await?;
        tx.commit().await?;
        let outcome = match &self.occasion {
            Occasion::Session(_) => None,
            Occasion::Challenge(challenge) => {
                Some(gate::pass(app, challenge, self.proof.clone().and(method), door).await?)
            }
        };
        Ok(Enrolled { recovery_codes, outcome })
    }
}

/// Says, once for each account, that a passkey should be suggested after this sign-in.
pub async fn take_offer(app: &App, who: &SignedIn) -> Result<bool, Error> {
    let by_hand =
        [Method::Password, Method::Email].into_iter().any(|method| who.session.methods.contains(method));
    if who.user.passkey_offered || !by_hand || !passkey::is_available(app) {
        return Ok(false);
    }
    let tx = app.db.begin().await?;
    let user = users::lock(&tx, who.user.id).await?.ok_or(SignInError::Stale)?;
    users::save(&tx, &User { passkey_offered: true, ..user }).await?;
    tx.commit().await?;
    Ok(true)
}
