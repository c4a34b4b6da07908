use crate::harness::{PASSWORD, Site, TestApp, doorward};

#[tokio::test]
async fn a_running_server_sees_a_client_as_soon_as_it_is_added() {
    let (app, browser) = TestApp::with_ada("").await;
    let add =
        ["client", "add", "shop", "--name", "Shop", "--redirect-uri", "https://shop.example/cb", "--json"];
    let secret = app.run(&add).await.json()["client_secret"].as_str().unwrap().to_owned();
    assert!(secret.len() == 43 && secret.chars().all(|c| c.is_ascii_alphanumeric()));
    let mut shop = app.client("shop");
    shop.secret = Some(secret.clone());
    shop.log_in(&browser, &[]).await;

    app.run(&add).await.fails_with("the id shop is taken");
    let listed = app.run(&["client", "list", "--json"]).await;
    assert!(listed.text().contains("https://shop.example/cb") && !listed.text().contains(&secret));
}

#[tokio::test]
async fn commands_work_before_any_server_has_run() {
    let site = Site::new("").await;
    assert!(site.run(&["migrate"]).await.text().starts_with("Applied"));
    assert_eq!(site.run(&["migrate"]).await.text(), "The database is up to date.\n");
    insta::assert_snapshot!(site.run(&["client", "list"]).await.text());
    assert_eq!(site.run(&["keys", "list", "--json"]).await.json().as_array().unwrap().len(), 4);
    assert!(site.run(&["completions", "bash"]).await.text().contains("create-superuser"));
}

#[tokio::test]
async fn a_faulty_command_says_why_and_changes_nothing() {
    let site = Site::new("").await;
    site.add_user("ada", &[]).await;
    let before = site.audited().await;
    assert_eq!(before, ["user.create", "role.assign"]);
    for (command, message) in [
        ("user add --username ADA", "another account has that username"),
        ("user add --username bob --email ADA@example.com", "another account has that e-mail address"),
        ("user add --username bob --role pilot", "there is no role \"pilot\""),
        ("user add --username b@b --field birthdate=1815-13-01", "birthdate: Write the date"),
        ("user add --username 0195c3a0-7b1e-7000-8000-000000000000", "cannot look like an account id"),
        ("admin create-superuser --username root", "--password-stdin"),
        ("client add shop", "redirect_uris: needs at least one"),
        ("client add shop --redirect-uri /cb", "must be an absolute URI"),
        ("client add shop --public --grant-type client_credentials", "only for clients that have a secret"),
        ("client add wiki --grant-type client_credentials", "the id wiki is taken"),
        ("client add doorward --grant-type client_credentials", "reserved"),
        (
            "client add 0195c3a0-7b1e-7000-8000-000000000000 --grant-type client_credentials",
            "must not look like a UUID",
        ),
        ("--config absent.toml migrate", "absent.toml: cannot be read"),
    ] {
        site.run_with_input(&command.split(' ').collect::<Vec<_>>(), PASSWORD).await.fails_with(message);
    }
    assert_eq!((site.audited().await, site.stores.count("users").await), (before, 1));
}

#[tokio::test]
async fn the_example_settings_pass_the_check_and_a_typo_does_not() {
    let site = Site::new("").await;
    std::fs::write(site.config_file(), site.run(&["config", "example"]).await.text()).unwrap();
    assert!(site.run(&["config", "check"]).await.text().starts_with("The settings are valid"));

    let output = doorward(site.path())
        .args(["config", "check"])
        .env("DOORWARD_AUTH__JWT__TLL", "5m")
        .output()
        .await
        .unwrap();
    assert!(!output.status.success());
    let expected = "error: config.toml: auth.jwt.tll: unknown key; did you mean `ttl`? (set by DOORWARD_AUTH__JWT__TLL)\n";
    assert_eq!(String::from_utf8(output.stderr).unwrap(), expected);
}
