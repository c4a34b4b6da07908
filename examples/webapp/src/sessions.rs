//! Who is signed in. Tokens stay here, in memory; the browser holds only a random id.

use std::{
    collections::HashMap,
    time::{Duration, Instant},
};

use openidconnect::CsrfToken;
use tokio::sync::Mutex;

use crate::provider::Tokens;

pub const LIFETIME: Duration = Duration::from_secs(8 * 60 * 60);

#[derive(Clone)]
pub struct Session {
    pub id: String,
    /// Every form carries this, to show that it came from one of our pages.
    pub csrf_token: String,
    pub tokens: Tokens,
    pub refreshes: u64,
    expires_at: Instant,
}

impl Session {
    fn is_live(&self) -> bool {
        Instant::now() < self.expires_at
    }
}

#[derive(Default)]
pub struct Sessions(Mutex<HashMap<String, Session>>);

impl Sessions {
    /// Returns the new session's id.
    pub async fn start(&self, tokens: Tokens) -> String {
        let id = random_secret();
        let expires_at = Instant::now() + LIFETIME;
        let session =
            Session { id: id.clone(), csrf_token: random_secret(), tokens, refreshes: 0, expires_at };
        let mut sessions = self.0.lock().await;
        sessions.retain(|_, session| session.is_live());
        sessions.insert(id.clone(), session);
        id
    }

    pub async fn get(&self, id: &str) -> Option<Session> {
        self.0.lock().await.get(id).filter(|session| session.is_live()).cloned()
    }

    pub async fn replace_tokens(&self, id: &str, tokens: Tokens) {
        if let Some(session) = self.0.lock().await.get_mut(id) {
            session.tokens = tokens;
            session.refreshes += 1;
        }
    }

    pub async fn end(&self, id: &str) {
        self.0.lock().await.remove(id);
    }
}

fn random_secret() -> String {
    CsrfToken::new_random_len(32).into_secret()
}
