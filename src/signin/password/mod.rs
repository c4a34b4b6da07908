//! Sign-in by password. A wrong password and an unknown name take the same steps and get the same answer.

use super::{Proof, SignInError, record_failure};
use crate::accounts::{Verdict, users};
use crate::app::App;
use crate::audit::Origin;
use crate::kernel::{Secret, text};
use crate::sessions::Method;
use crate::throttle::Limit;

/// `name` is a username or an address.
pub async fn prove(app: &App, name: &str, password: &Secret, origin: &Origin) -> Result<Proof, SignInError> {
    let user = users::find_by_name(&app.db, name).await?;
    let account =
        user.as_ref().map_or_else(|| format!("name {}", text::fold(name)), |user| user.id.to_string());
    let limits = [Limit::FailuresForAccount(&account, origin.ip), Limit::Failures(origin.ip)];

    app.throttle.check(&limits).await?;
    // Counting only with a worker in hand keeps right passwords that wait in the queue from using up the limit.
    let turn = app.hasher.turn().await?;
    app.throttle.spend(&limits).await?;
    let verdict = turn.verify(password, user.as_ref().and_then(|user| user.password.as_ref())).await?;

    match (user, verdict) {
        (Some(user), Verdict::Right) => {
            app.throttle.refund(&limits).await?;
            Ok(Proof::new(&user, Method::Password))
        }
        (user, Verdict::Wrong) | (user @ None, Verdict::Right) => {
            record_failure(
                app,
                user.map(|user| user.id),
                Some(Method::Password),
                "wrong_credentials",
                origin,
            )
            .await?;
            Err(SignInError::WrongCredentials)
        }
    }
}
