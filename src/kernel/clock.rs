//! The one source of the time, which tests move instead of sleeping.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::sync::watch;

use super::Timestamp;

/// The system's time, plus however far it has been advanced. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Clock {
    ahead: Arc<watch::Sender<Duration>>,
}

impl Clock {
    /// Jumps forward, and wakes the periodic jobs that are now due.
    pub fn advance(&self, by: Duration) {
        self.ahead.send_modify(|ahead| *ahead += by);
    }

    /// The time that this clock shows.
    pub fn system_time(&self) -> SystemTime {
        SystemTime::now() + *self.ahead.borrow()
    }

    pub(crate) fn now(&self) -> Timestamp {
        Timestamp::from_millis(0)
            + self.system_time().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default()
    }

    pub(crate) async fn sleep_until(&self, deadline: Timestamp) {
        let mut jumps = self.ahead.subscribe();
        while self.now() < deadline {
            tokio::select! {
                () = tokio::time::sleep(deadline.since(self.now())) => {}
                _ = jumps.changed() => {}
            }
        }
    }
}
