//! `auth.admin_key`: a super-admin who is stored nowhere.

use crate::app::App;
use crate::audit::{Action, Event, Origin};
use crate::kernel::{Period, Secret, network};
use crate::rbac::Authority;
use crate::signin::SignInError;
use crate::throttle::Limit;

pub async fn authority(app: &App, given: &Secret, origin: &Origin) -> Result<Authority, SignInError> {
    let limit = [Limit::AdminKeyFailures(origin.ip)];
    app.throttle.check(&limit).await?;
    // Counted only once it is known to be wrong: a key this long gains nothing from a few guesses in parallel.
    let Some(authority) = Authority::of_admin_key(given, app.settings.auth.admin_key.as_ref(), origin) else {
        app.throttle.spend(&limit).await?;
        app.throttle.audit_failure(&app.db, Event::general(Action::AdminKeyFailed), origin).await?;
        return Err(SignInError::WrongAdminKey);
    };
    // Changes have rows of their own. This one shows who merely reads.
    if app.kv.add(&format!("admin-key-use:{}", network(origin.ip)), 1, *Period::hours(1)).await?.value == 1 {
        let tx = app.db.begin().await?;
        Event::general(Action::AdminKeyUse).record(&tx, &authority.origin).await?;
        tx.commit().await?;
    }
    Ok(authority)
}
