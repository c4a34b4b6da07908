//! Files as people really save them.

use super::{HASH, import};
use crate::harness::Site;

#[tokio::test]
async fn every_way_to_save_a_file_gives_the_same_users() {
    let clean = format!(
        "username,email,email_verified,first_name,roles,created_at,password_hash\njón,jon@example.com,true,Jón,\"a,b\",2024-03-31,{HASH}\n"
    );
    let site = Site::new("").await;
    import(&site, &clean, &[]).await.text();
    let utf16 = format!("\u{feff}{}", clean.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let typed = format!(
        "Staff, by e-mail\r\r User Name ; E-Mail Address;Verified;Given name;Groups;Created;Password\r;;;;;;\r jón ; jon@example.com;Yes;Jón; \"b; a\" ;31.03.2024;{HASH};\r\r"
    );
    let variants: [Vec<u8>; 5] = [
        format!("\u{feff}{clean}").into(),
        utf16,
        encoding_rs::WINDOWS_1252.encode(&clean).0.into(),
        clean.replace(',', "\t").replace("a\tb", "a b").into(),
        typed.into(),
    ];
    for variant in variants {
        let other = Site::new("").await;
        import(&other, &variant, &[]).await.text();
        let query = "SELECT username || email || profile || created_at || password_hash || import_digest FROM users WHERE email_verified";
        assert_eq!(other.stores.column(query).await, [site.stores.column(query).await.remove(0)]);
    }
}

#[tokio::test]
async fn what_is_wrong_or_ambiguous_is_named_by_file_line_and_field() {
    let site = Site::new("").await;
    for (file, message) in [
        (
            "email,created\n\na@example.com,01/02/2024\n",
            "in:3: error: a@example.com: created: \"01/02/2024\" may have the day or the month first",
        ),
        ("user,email\nann,nope\n", "in:2: error: ann: email: must be an e-mail address"),
        ("user,verified\nann,maybe\n", "in:2: error: ann: verified: \"maybe\" is neither yes nor no"),
        ("user,active\nann,\n", "in:2: error: ann: active: is empty"),
        ("user,login\nann,ben\n", "in:2: error: ann: login: means the same as user"),
        ("user,name\nann,A,B\n", "in:2: error: has 3 cells where the header has 2"),
        ("user,name\nann,\"A\nben,B\n", "in:2: fatal: a quote is opened and never closed"),
        ("{\"user\": \"ann\"}\n{\"user\":\n", "in:2: error: is not JSON"),
        ("[\n{\"user\": \"ann\"},\n{\"user\": \"ben\"", "in:3: fatal: ends too early"),
        ("user,name\nann,\"A\nben,B\ncat,C\"\n", "in:2: fatal: a quote is opened"),
        ("user,description\nann,\"A\nben,B\ncat,\"C\"\n", "in:2: fatal: a quote is opened"),
        ("user,name\nann,A\nname,user\nB,ben\n", "in:3: fatal: is another header"),
        ("ann,ann@example.com\nuser,email\n", "in:1: fatal: looks like a user"),
        ("id,user\n1.23457E+17,ann\n", "in:2: error: ann: id: 1.23457E+17 has been rounded"),
        ("ann,ann@example.com\n", "has no CSV header"),
        ("// users\n{\"fields\": {}}", "is neither JSON nor htpasswd"),
        ("", "in: fatal: is empty"),
        ("PK\u{3}\u{4}", "in: is a workbook"),
    ] {
        import(&site, file, &[]).await.fails_with(message);
    }
    assert_eq!(site.stores.count("users").await, 0);
    import(&site, "email,created\na@example.com,01/02/2024\n", &["--date-order", "dmy"]).await.text();
    assert_eq!(super::exported(&site).await[0]["created_at"], "2024-02-01T00:00:00Z");
}

#[tokio::test]
async fn settings_and_roles_may_be_in_windows_1252_too() {
    let site = Site::new("branding.name = 'Café'").await;
    let save = |path, text: &str| {
        std::fs::write(path, encoding_rs::WINDOWS_1252.encode(&text.replace('\n', "\r\n")).0).unwrap()
    };
    save(site.config_file(), &std::fs::read_to_string(site.config_file()).unwrap());
    save(site.path().join("roles.yml"), "roles:\n  - { code: chef, name: Rédacteur }\n");
    site.run(&["init", "--rbac", "roles.yml"]).await.text();
    assert_eq!(site.stores.column("SELECT name FROM roles WHERE code = 'chef'").await, ["Rédacteur"]);
}

#[tokio::test]
async fn neither_a_comment_nor_a_databases_null_is_taken_for_data() {
    let site = Site::new("").await;
    import(&site, format!("# login\nann:{HASH}\n"), &[]).await.text();
    import(&site, "user,email,roles,birthdate\nben,NULL,\\N,n/a\n", &[])
        .await
        .says("birthdate: \"n/a\" is not a date");
    import(&site, "user,roles\ncat,USER\n", &[]).await.says("\"USER\" is taken to be the role user");
    assert_eq!(
        site.stores.column("SELECT username FROM users WHERE email IS NULL ORDER BY 1").await,
        ["ann", "ben", "cat"]
    );
    assert_eq!(site.stores.count("roles").await, 3);
}
