//! Making accounts.

use serde_json::{Map, Value};

use crate::accounts::{Editor, NewPassword, User, Username, names, users};
use crate::app::App;
use crate::audit::{Action, Event, Origin};
use crate::i18n::FieldErrors;
use crate::kernel::Secret;
use crate::rbac::{Permit, RbacError, Role, assignments, can, roles};
use crate::store::{Lock, Tx};
use crate::workflows::Error;

/// An account as it was asked for.
#[derive(Default)]
pub struct NewUser {
    pub username: String,
    pub email: Option<String>,
    pub email_verified: bool,
    pub password: Option<Secret>,
    pub profile: Map<String, Value>,
}

impl NewUser {
    /// Checks every field and hashes the password, which is too slow to do inside a transaction.
    pub(in crate::workflows) async fn prepare(self, app: &App) -> Result<User, Error> {
        let mut errors = FieldErrors::default();
        let mut user = User::blank(app.now());
        user.username = errors.take("username", Username::parse(&self.username)).map(String::from);
        user.email =
            names::given(self.email.as_deref()).and_then(|email| errors.take("email", names::email(email)));
        user.email_verified = self.email_verified && user.email.is_some();
        user.profile.apply(&self.profile, Editor::Admin, &mut errors);
        let policy = &app.settings.auth.password;
        let password =
            self.password.and_then(|password| errors.take("password", NewPassword::check(&password, policy)));
        errors.into_result()?;
        if let Some(password) = password {
            user.set_password(Some(app.hasher.hash(password).await?), app.now());
        }
        Ok(user)
    }
}

/// The account gets the default roles as well as `roles`.
pub async fn create(
    app: &App,
    permit: &Permit<can::WriteUsers>,
    new: NewUser,
    roles: &[String],
) -> Result<User, Error> {
    let user = new.prepare(app).await?;
    let tx = app.db.begin_with(Lock::Roles).await?;
    let roles = with_defaults(&tx, roles).await?;
    roles.iter().try_for_each(|role| permit.may_grant(role))?;
    enrol(&tx, &user, &roles, &permit.origin).await?;
    tx.commit().await?;
    Ok(user)
}

pub(in crate::workflows) async fn with_defaults(tx: &Tx, names: &[String]) -> Result<Vec<Role>, RbacError> {
    let mut all = roles::defaults(tx).await?;
    for name in names {
        all.push(roles::find(tx, name).await?.ok_or_else(|| RbacError::UnknownRole(name.clone()))?);
    }
    Ok(all)
}

/// Stores a new account with its roles. The transaction must hold [`Lock::Roles`].
pub(in crate::workflows) async fn enrol(
    tx: &Tx,
    user: &User,
    roles: &[Role],
    origin: &Origin,
) -> Result<(), Error> {
    users::insert(tx, user).await?;
    Event::new(Action::UserCreate, user.id).changes(&Value::Null, &user.audited()).record(tx, origin).await?;
    for role in roles {
        assignments::assign(tx, user.id, role, origin).await?;
    }
    Ok(())
}
