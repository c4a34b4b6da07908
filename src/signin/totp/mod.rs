//! Codes from an authenticator app (RFC 6238), with the settings that all such apps support.

pub mod recovery;

use serde::{Deserialize, Serialize};

use crate::accounts::credentials::{Credential, Kind};
use crate::app::App;
use crate::kernel::{Fault, Malformed, Timestamp, UserId};

#[derive(Clone, Serialize, Deserialize)]
pub struct Seed(Vec<u8>);

impl Seed {
    pub fn generate() -> Self {
        Self(rand::random::<[u8; 20]>().into())
    }

    /// Nothing, if it has fewer than the 80 bits that older apps use.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        (10..=128).contains(&bytes.len()).then(|| Self(bytes.into()))
    }

    pub fn of(app: &App, credential: &Credential) -> Result<Self, Fault> {
        app.master
            .open(&credential.id.to_string(), credential.sealed.as_deref().unwrap_or_default())
            .map(Self)
    }

    /// As it is typed into an app.
    pub fn base32(&self) -> String {
        totp_rs::Secret::from(self.0.clone()).to_base32()
    }

    pub fn url(&self, server: &str, account: &str) -> String {
        // A colon parts the two names.
        let encode = |name: &str| {
            percent_encoding::utf8_percent_encode(&name.replace(':', " "), percent_encoding::NON_ALPHANUMERIC)
                .to_string()
        };
        format!(
            "otpauth://totp/{0}:{1}?secret={2}&issuer={0}",
            encode(server),
            encode(account),
            self.base32()
        )
    }

    /// The time step that a code is for, allowing one step of drift.
    pub fn step_of(&self, code: &str, now: Timestamp) -> Option<u64> {
        let totp = totp_rs::Builder::new().with_secret(self.0.clone()).with_skew(1).build_noncompliant();
        totp.check(&code.replace(' ', ""), now.seconds().try_into().ok()?)
    }

    /// `step` is that of the code which confirmed it, and which is thereby spent.
    pub fn into_credential(self, app: &App, user: UserId, step: u64) -> Result<Credential, Fault> {
        let blank = Credential::new(user, Kind::Totp, "", app.now());
        Ok(Credential {
            sealed: Some(app.master.seal(&blank.id.to_string(), &self.0)?),
            data: step.into(),
            ..blank
        })
    }
}

impl std::str::FromStr for Seed {
    type Err = Malformed;

    fn from_str(text: &str) -> Result<Self, Malformed> {
        let secret = totp_rs::Secret::try_from_base32(text.replace([' ', '='], "").to_uppercase()).ok();
        let seed = secret.and_then(|secret| Self::from_bytes(secret.as_bytes()));
        seed.ok_or_else(|| Malformed::because("must be at least 16 characters of base32"))
    }
}

/// The credential as it is once `code` is spent, if that is right and newer than any used before (§5.2).
pub fn spend(app: &App, credential: &Credential, code: &str) -> Result<Option<Credential>, Fault> {
    let fresh = Seed::of(app, credential)?
        .step_of(code, app.now())
        .filter(|step| credential.data.as_u64().is_some_and(|last| last < *step));
    Ok(fresh.map(|step| Credential {
        data: step.into(),
        last_used_at: Some(app.now()),
        ..credential.clone()
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Appendix B's SHA-1 rows, of which we use the last six digits.
    const VECTORS: [(i64, &str); 6] = [
        (59, "287082"),
        (1111111109, "081804"),
        (1111111111, "050471"),
        (1234567890, "005924"),
        (2000000000, "279037"),
        (20000000000, "353130"),
    ];

    #[test]
    fn the_vectors_of_rfc_6238_hold_within_one_step_and_not_beyond() {
        let seed = Seed(b"12345678901234567890".into());
        for (time, code) in VECTORS {
            let at = |drift| seed.step_of(code, Timestamp::from_seconds(time + drift));
            assert_eq!([at(-30), at(0), at(30)], [Some(time as u64 / 30); 3]);
            assert_eq!([at(-60), at(60)], [None; 2]);
        }
    }
}
