//! A server on loopback that keeps what is posted to it.

use std::sync::{Arc, Mutex};

use axum::http::StatusCode;

pub struct Receiver {
    pub url: String,
    bodies: Arc<Mutex<Vec<String>>>,
    _task: tokio::task::JoinSet<std::io::Result<()>>,
}

impl Receiver {
    /// It answers the first `refusals` requests with 503.
    pub async fn start(refusals: usize) -> Self {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (url, bodies) =
            (format!("http://{}", listener.local_addr().unwrap()), Arc::<Mutex<Vec<String>>>::default());
        let kept = Arc::clone(&bodies);
        let keep = async move |body: String| {
            let mut kept = kept.lock().unwrap();
            kept.push(body);
            if kept.len() > refusals { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE }
        };
        let mut task = tokio::task::JoinSet::new();
        task.spawn(axum::serve(listener, axum::Router::new().fallback(keep)).into_future());
        Self { url, bodies, _task: task }
    }

    pub fn bodies(&self) -> Vec<String> {
        self.bodies.lock().unwrap().clone()
    }
}
