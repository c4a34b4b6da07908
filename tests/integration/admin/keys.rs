use aws_lc_rs::encoding::{AsDer, EcPrivateKeyRfc5915Der};
use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use crate::harness::{Site, TestApp, Tokens, doorward, eventually, header};

#[tokio::test]
async fn revoking_the_current_key_unpublishes_it_and_promotes_the_next() {
    let (app, root) = TestApp::with_admin("").await;
    let service = app.client("service");
    let (before, leaked) = (app.jwks().await, service.own_token().await);
    let kid = header(&leaked)["kid"].as_str().unwrap().to_owned();
    assert_eq!(service.introspect(&leaked).await["active"], true);
    app.run(&["keys", "revoke", &kid]).await.text();

    assert_eq!(service.introspect(&leaked).await["active"], false);
    let (after, successor) = (app.jwks().await, header(&service.own_token().await)["kid"].clone());
    assert!(after.len() == 4 && after.iter().all(|key| key["kid"] != kid));
    assert!(before.iter().any(|key| key["kid"] == successor));
    root.post(&format!("/admin/keys/{kid}/revoke"), json!(null)).await.refused(404, "not_found", "no key");
}

#[tokio::test]
async fn an_imported_key_signs_under_the_id_that_verifiers_know() {
    let (app, root) = TestApp::with_admin("auth.jwt.algorithm = 'ES256'").await;
    let pair = EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING).unwrap();
    let der: EcPrivateKeyRfc5915Der<'_> = pair.private_key().as_der().unwrap();
    let pem = format!(
        "-----BEGIN EC PRIVATE KEY-----\n{}\n-----END EC PRIVATE KEY-----\n",
        BASE64_STANDARD.encode(der.as_ref())
    );
    std::fs::write(app.path().join("old.pem"), &pem).unwrap();
    app.run(&["keys", "import", "old.pem", "--kid", "legacy-1", "--now"]).await.text();

    let token = app.client("service").own_token().await;
    assert_eq!(
        (header(&token)["kid"].as_str(), &app.client("service").introspect(&token).await["active"]),
        (Some("legacy-1"), &json!(true))
    );
    root.post("/admin/keys/import", json!({"pem": pem})).await.refused(409, "already_exists", "legacy-1");
    assert_eq!(root.post("/admin/keys/import", json!({"pem": "junk"})).await.faulty_fields(), ["pem"]);
}

#[tokio::test]
async fn a_rekey_under_a_running_server_loses_nothing_and_retires_the_old_key() {
    let (mut app, browser) = TestApp::with_ada("auth.jwt.refresh_grace = '1h'").await;
    let wiki = app.client("wiki");
    let first = wiki.log_in(&browser, &[]).await;
    let second = Tokens::from(wiki.refresh(&first.refresh).await.ok());
    let file = app.path().join("keys/master.key");
    let old = std::fs::read_to_string(&file).unwrap();

    app.run(&["keys", "rekey"]).await.text();
    wiki.log_in(&browser, &[]).await;
    app.restart().await;
    assert_eq!(wiki.refresh(&first.refresh).await.ok()["refresh_token"], second.refresh);
    wiki.userinfo(&first.access).await.ok();

    app.configure(&format!("keys.master_key = '{}'", old.trim()));
    app.run(&["keys", "list"]).await.fails_with("is not the master key");
}

#[tokio::test]
async fn a_rekey_that_is_interrupted_before_or_after_its_commit_leaves_a_working_server() {
    let app = TestApp::start().await;
    let (current, successor) = (app.path().join("keys/master.key"), app.path().join("keys/master.key.new"));
    let old = std::fs::read(&current).unwrap();
    app.stores
        .execute("UPDATE signing_keys SET private_key = 'x' || private_key WHERE activated_at IS NULL")
        .await;
    app.run(&["keys", "rekey"]).await.fails_with("damaged");
    app.stores
        .execute("UPDATE signing_keys SET private_key = substr(private_key, 2) WHERE activated_at IS NULL")
        .await;
    assert!(successor.exists());
    app.run(&["keys", "rotate", "--now"]).await.text();
    app.client("service").own_token().await;

    app.run(&["keys", "rekey"]).await.text();
    std::fs::rename(&current, &successor).unwrap();
    std::fs::write(&current, &old).unwrap();
    app.run(&["keys", "rotate", "--now"]).await.text();
    assert!(!successor.exists() && std::fs::read(&current).unwrap() != old);
    app.client("service").own_token().await;
}

#[tokio::test]
async fn the_periodic_jobs_can_be_run_apart() {
    let site = Site::new("").await;
    site.run(&["jobs", "jwks-refresh"]).await.text();
    assert_eq!(site.stores.count("signing_keys").await, 4);
    site.stores.execute("INSERT INTO revoked_tokens VALUES ('old', 0)").await;
    assert_eq!(site.run(&["jobs", "cleanup"]).await.text(), "Removed 1 expired rows.\n");

    let _running = doorward(site.path()).args(["jobs", "jwks-refresh", "--interval", "1s"]).spawn().unwrap();
    eventually("it has rotated twice", async || site.stores.count("signing_keys").await >= 8).await;
}

#[tokio::test]
async fn a_server_that_lacks_the_new_master_key_is_not_ready_and_seals_nothing() {
    let (app, browser) = TestApp::with_ada("").await;
    app.run(&["keys", "rekey", "--new-key-file", "elsewhere.key"]).await.text();
    app.browser().get("/ready").await.has_status(503);
    browser.get("/account/factors/totp").await.has_status(503);
}
