//! Who is behind a request.

use crate::accounts::{User, users};
use crate::app::App;
use crate::kernel::{Fault, Secret};
use crate::sessions::{Session, cookies};

/// An active user in a live session.
#[derive(Clone, Debug)]
pub struct SignedIn {
    pub user: User,
    pub session: Session,
}

pub async fn by_cookie(app: &App, cookie: &Secret) -> Result<Option<SignedIn>, Fault> {
    let Some(session) = cookies::resolve(&app.kv, &app.db, cookie).await? else { return Ok(None) };
    let user = users::find(&app.db, session.user_id).await?;
    Ok(user.filter(User::is_active).map(|user| SignedIn { user, session }))
}
