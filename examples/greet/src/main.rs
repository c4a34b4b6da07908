//! A service that greets its caller by name. It knows only its issuer and its audience, and
//! trusts an access token on the strength of the issuer's published keys.

mod caller;
mod routes;
#[cfg(test)]
mod stand_in;
mod verifier;

use std::{error::Error, net::SocketAddr, process::ExitCode};

use clap::Parser;
use tokio::net::TcpListener;

use crate::verifier::Verifier;

/// Greets the holder of an access token by name.
#[derive(Parser)]
struct Args {
    /// The provider's issuer, exactly as it appears in tokens
    #[arg(long, env = "ISSUER", value_name = "URL")]
    issuer: String,
    /// The `aud` that a token must carry to be accepted here
    #[arg(long, env = "AUDIENCE")]
    audience: String,
    /// The address to listen on
    #[arg(long, env = "LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:3001")]
    listen: SocketAddr,
}

#[tokio::main]
async fn main() -> ExitCode {
    match serve(Args::parse()).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("greet: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn serve(Args { issuer, audience, listen }: Args) -> Result<(), Box<dyn Error>> {
    reqwest::Url::parse(&issuer).map_err(|error| format!("the issuer is not a URL: {error}"))?;
    let verifier = Verifier::new(issuer, audience)?;
    let listener =
        TcpListener::bind(listen).await.map_err(|error| format!("cannot listen on {listen}: {error}"))?;
    println!("listening on http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, routes::router(verifier)).await?)
}
