//! Recovery codes, for when the second factor is lost.

use crate::accounts::credentials::{self, Credential, Kind};
use crate::audit::{Action, Event, Origin};
use crate::kernel::{Digest, Fault, UserId, typeable_code};
use crate::store::{Conn, Tx};

const HOW_MANY: usize = 10;
/// None that is easily taken for another. Sixteen give 79 bits, which is enough for a plain hash.
const ALPHABET: &[u8] = b"abcdefghjkmnpqrstuvwxyz23456789";

/// Case, spaces and dashes are forgiven.
pub fn lookup(user: UserId, typed: &str) -> Digest {
    let code: String = typed.chars().filter(char::is_ascii_alphanumeric).collect();
    Digest::of(&format!("recovery {user} {}", code.to_lowercase()))
}

/// Replaces all of a locked user's codes.
pub async fn renew(tx: &Tx, user: UserId, origin: &Origin) -> Result<Vec<String>, Fault> {
    let codes: Vec<_> = (0..HOW_MANY).map(|_| typeable_code(ALPHABET, 4)).collect();
    let stored = |code: &String| Credential {
        lookup: Some(lookup(user, code)),
        ..Credential::new(user, Kind::RecoveryCode, "", tx.now())
    };
    credentials::remove(tx, user, |it| it.kind == Kind::RecoveryCode, origin).await?;
    credentials::insert(tx, &codes.iter().map(stored).collect::<Vec<_>>()).await?;
    Event::new(Action::RecoveryRenew, user).record(tx, origin).await.map(|()| codes)
}
