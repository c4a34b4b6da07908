//! The pages. Askama escapes every value that they show.

use askama::Template;
use axum::{
    http::{
        StatusCode,
        header::{CACHE_CONTROL, X_FRAME_OPTIONS},
    },
    response::{Html, IntoResponse, Response},
};
use openidconnect::url::Url;

use crate::{error::Error, greet::Greeting, provider::Provider, sessions::Session};

#[derive(Template)]
#[template(path = "signed_out.html")]
pub struct SignedOut<'a> {
    pub sign_in_url: &'a Url,
}

#[derive(Template)]
#[template(path = "signed_in.html")]
pub struct SignedIn<'a> {
    pub provider: &'a Provider,
    pub session: Session,
    pub greeting: Greeting,
}

#[derive(Template)]
#[template(path = "problem.html")]
struct Problem<'a> {
    error: &'a Error,
}

pub fn render(status: StatusCode, page: &impl Template) -> Response {
    match page.render() {
        Ok(html) => {
            (status, [(CACHE_CONTROL, "no-store"), (X_FRAME_OPTIONS, "DENY")], Html(html)).into_response()
        }
        Err(error) => {
            eprintln!("webapp: cannot render a page: {error}");
            StatusCode::INTERNAL_SERVER_ERROR.into_response()
        }
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        render(self.status(), &Problem { error: &self })
    }
}
