//! Leads from a browser's cookie to its session.
//!
//! [`Kv`] holds the way there and the database has the last word, so a Redis that is lost signs browsers out,
//! and one restored from an old snapshot revives nothing.

use super::Session;
use crate::kernel::{Digest, Fault, Secret, SessionId};
use crate::store::{Conn, Db, Kv};

fn key(cookie: &Digest) -> String {
    format!("session:{}", cookie.as_str())
}

pub async fn remember(kv: &Kv, db: &Db, session: &Session) -> Result<(), Fault> {
    match &session.cookie {
        Some(cookie) => kv.put(&key(cookie), &session.id, session.expires_at.since(db.now())).await,
        None => Ok(()),
    }
}

pub async fn resolve(kv: &Kv, db: &Db, cookie: &Secret) -> Result<Option<Session>, Fault> {
    let cookie = cookie.digest();
    let Some(id) = kv.get::<SessionId>(&key(&cookie)).await? else { return Ok(None) };
    Ok(super::find(db, id).await?.filter(|session| session.cookie.as_ref() == Some(&cookie)))
}
