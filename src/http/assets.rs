//! The files of `static/`, compiled in. Their URLs carry a hash of their content, so browsers may keep them for good.

use std::sync::LazyLock;

use axum::Router;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::routing::get;

use crate::app::App;
use crate::kernel::{Digest, text};
use crate::urls::Urls;

macro_rules! assets {
    ($($name:literal as $kind:literal,)*) => {
        [$(($name, $kind, include_str!(concat!("../../static/", $name)))),*]
    };
}

const ASSETS: &[(&str, &str, &str)] = &assets![
    "doorward.css" as "text/css; charset=utf-8",
    "doorward.js" as "text/javascript; charset=utf-8",
    "logo.svg" as "image/svg+xml",
];

static VERSION: LazyLock<String> = LazyLock::new(|| {
    text::clip(Digest::of(&ASSETS.iter().map(|(_, _, body)| *body).collect::<String>()).as_str(), 10)
});

pub fn url(urls: &Urls, name: &str) -> String {
    urls.to(&format!("/static/{name}?v={}", *VERSION))
}

pub fn routes() -> Router<App> {
    ASSETS.iter().fold(Router::new(), |router, &(name, kind, body)| {
        let headers = [(CONTENT_TYPE, kind), (CACHE_CONTROL, "public, max-age=31536000, immutable")];
        router.route(&format!("/static/{name}"), get((headers, body)))
    })
}
