//! `backup` and `restore`. They are for SQLite, so these tests use that under either store pair.

use std::path::Path;

use crate::harness::{Api, Browser, PASSWORD, Process, Send, client, doorward};

async fn run(folder: &Path, arguments: &[&str]) -> Result<(), String> {
    let output = doorward(folder).args(arguments).output().await.unwrap();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8(output.stderr).unwrap()) }
}

async fn jwks(server: &Process) -> String {
    client().get(format!("{}/.well-known/jwks.json", server.issuer)).answer().await.body
}

#[tokio::test]
async fn a_backup_taken_while_serving_brings_back_tokens_and_keys() {
    let (first, second) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (here, there) = (first.path(), second.path());
    let mut server = Process::serve(here).await;
    Browser::new(&server.issuer)
        .get(&server.next_url().await)
        .await
        .press("Create admin account", &[("password", PASSWORD)])
        .await;
    let (session, keys) = (Api::new(&server.issuer).login("admin", PASSWORD).await.ok(), jwks(&server).await);
    let copy = there.join("copy.db");
    let copy = copy.to_str().unwrap();
    run(here, &["backup", copy]).await.unwrap();
    assert!(run(here, &["backup", copy]).await.unwrap_err().contains("exists"));
    assert!(run(here, &["restore", copy]).await.unwrap_err().contains("stop Doorward first"));

    assert!(run(there, &["restore", copy]).await.unwrap_err().contains("master key"));
    std::fs::rename(here.join("keys"), there.join("keys")).unwrap();
    std::fs::set_permissions(copy, std::os::unix::fs::PermissionsExt::from_mode(0o400)).unwrap();
    run(there, &["restore", copy]).await.unwrap();
    assert!(!there.join("data/doorward.db").metadata().unwrap().permissions().readonly());
    let restored = Process::serve(there).await;
    assert_eq!(jwks(&restored).await, keys);
    Api::new(&restored.issuer).continuing(session).refresh().await.ok();
}

#[tokio::test]
async fn a_file_that_is_no_backup_changes_nothing_and_a_replaced_database_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, add) =
        (folder.path(), ["client", "add", "wiki", "--redirect-uri", "https://wiki.example/cb"]);
    run(folder, &["keys", "list"]).await.unwrap();
    run(folder, &["backup", "whole"]).await.unwrap();
    run(folder, &add).await.unwrap();
    let whole = std::fs::read(folder.join("whole")).unwrap();
    for bytes in [&b""[..], b"some text that is long enough to be looked at", &whole[..whole.len() / 2]] {
        std::fs::write(folder.join("bad"), bytes).unwrap();
        assert!(run(folder, &["restore", "bad"]).await.unwrap_err().contains("cannot restore bad"));
    }
    run(folder, &add).await.unwrap_err();

    run(folder, &["restore", "whole"]).await.unwrap();
    run(folder, &add).await.unwrap();
    assert!(
        std::fs::read_dir(folder.join("data")).unwrap().any(|entry| entry
            .unwrap()
            .path()
            .join("doorward.db")
            .exists())
    );
}
