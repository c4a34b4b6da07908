//! Importing and exporting users. `samples/` has invented users in each format.

mod console;
mod export;
mod files;
mod safety;
mod sources;

use serde_json::Value;

use crate::harness::{Output, Site};

const SAMPLES: [&str; 6] = [
    "keycloak-realm.json",
    "auth0-hashes.ndjson",
    "auth0-profiles.ndjson",
    "django-users.json",
    "users.csv",
    "users.htpasswd",
];
/// Of `max`.
const HASH: &str = "$2y$10$hyl.CVCUdHXwv3XOIiQhjeSmZxnK2Pam3kZQjLd0EzJjAXt7YTbza";

fn sample(name: &str) -> String {
    format!("{}/tests/integration/transfer/samples/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn password(name: &str) -> String {
    format!("{}-Tr4vels-far", name.split('@').next().unwrap())
}

async fn import_samples(site: &Site, flags: &[&str]) -> Output {
    let files = SAMPLES.map(sample);
    site.run(&[&["user", "import"], flags, &files.each_ref().map(String::as_str)].concat()).await
}

/// From a file called `in`.
async fn import(site: &Site, content: impl AsRef<[u8]>, flags: &[&str]) -> Output {
    std::fs::write(site.path().join("in"), content).unwrap();
    site.run(&[&["user", "import", "in"], flags].concat()).await
}

/// Every user, with their hashes.
async fn exported(site: &Site) -> Vec<Value> {
    let output = site.run(&["user", "export", "--format", "jsonl", "--with-hashes"]).await;
    output.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}
