//! A first application: it signs its user in through Doorward with the `openidconnect` crate, and
//! calls the `greet` service with the access token.

mod cookies;
mod error;
mod greet;
mod http;
mod pages;
mod provider;
mod routes;
mod sessions;

use std::{error::Error, net::SocketAddr, process::ExitCode};

use clap::Parser;
use openidconnect::{ClientId, ClientSecret, IssuerUrl, PostLogoutRedirectUrl, RedirectUrl, url::Url};
use tokio::net::TcpListener;

use crate::{
    cookies::Cookies, greet::Greet, http::Http, provider::Provider, routes::App, sessions::Sessions,
};

/// A web application that signs you in through an OpenID Connect provider.
#[derive(Parser)]
struct Args {
    /// The provider's issuer
    #[arg(long, value_name = "URL", default_value = "http://localhost:8080")]
    issuer: String,
    /// This application's id at the provider
    #[arg(long, value_name = "ID", default_value = "webapp")]
    client_id: String,
    /// The secret that `doorward client add` printed
    #[arg(long, value_name = "SECRET", env = "CLIENT_SECRET", hide_env_values = true)]
    #[arg(allow_hyphen_values = true)]
    client_secret: String,
    /// The address to listen on
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:3000")]
    listen: SocketAddr,
    /// The origin at which browsers reach this application
    #[arg(long, default_value = "http://localhost:3000")]
    url: Url,
    /// The origin of the greet service
    #[arg(long, value_name = "URL", default_value = "http://127.0.0.1:3001")]
    greet: Url,
}

#[tokio::main]
async fn main() -> ExitCode {
    match serve(Args::parse()).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("webapp: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn serve(
    Args { issuer, client_id, client_secret, listen, url, greet }: Args,
) -> Result<(), Box<dyn Error>> {
    let http = Http::new()?;
    let app = App {
        provider: Provider {
            issuer: IssuerUrl::new(issuer).map_err(|error| format!("the issuer is not a URL: {error}"))?,
            client_id: ClientId::new(client_id),
            client_secret: ClientSecret::new(client_secret),
            redirect_uri: RedirectUrl::from_url(url.join("/callback")?),
            post_logout_redirect_uri: PostLogoutRedirectUrl::from_url(url.join("/")?),
            http: http.clone(),
        },
        greet: Greet { url: greet.join("/api/v1/greet")?, http },
        cookies: Cookies { secure: url.scheme() == "https" },
        sessions: Sessions::default(),
        sign_in_url: url.join("/sign-in")?,
    };
    let listener =
        TcpListener::bind(listen).await.map_err(|error| format!("cannot listen on {listen}: {error}"))?;
    println!("listening on http://{}", listener.local_addr()?);
    println!("open {url} in a browser");
    Ok(axum::serve(listener, routes::router(app)).await?)
}
