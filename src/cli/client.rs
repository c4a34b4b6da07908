//! `doorward client`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::{Value, json};
use strum::VariantNames;

use super::output::{self, Format, say};
use super::{Context, Outcome};
use crate::clients::Client;
use crate::config::{ClientSettings, GrantType};
use crate::kernel::{ClientId, RedirectUri, ScopeSet, Secret};
use crate::rbac::Authority;
use crate::workflows::admin::clients;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a client, and print its secret once
    Add(Box<Add>),
    /// List clients, both declared and added
    List(Format),
}

#[derive(clap::Args)]
pub struct Add {
    /// The client_id, such as `wiki`
    id: ClientId,
    /// The name that users see
    #[arg(long)]
    name: Option<String>,
    /// Where users return to after signing in; may be repeated
    #[arg(long = "redirect-uri", value_name = "URI")]
    redirect_uris: Vec<RedirectUri>,
    /// Where users return to after signing out; may be repeated
    #[arg(long = "post-logout-redirect-uri", value_name = "URI")]
    post_logout_redirect_uris: Vec<RedirectUri>,
    /// May be repeated [default: authorization_code and refresh_token]
    #[arg(long = "grant-type", value_name = "TYPE")]
    #[arg(value_parser = PossibleValuesParser::new(GrantType::VARIANTS).try_map(|name| name.parse::<GrantType>()))]
    grant_types: Vec<GrantType>,
    /// The scopes that it may have, separated by spaces [default: all standard ones]
    #[arg(long)]
    scope: Option<ScopeSet>,
    /// Only users with one of these roles may sign in; may be repeated
    #[arg(long = "allowed-role", value_name = "ROLE")]
    allowed_roles: Vec<String>,
    /// A single-page or native app, which has no secret and must use PKCE
    #[arg(long)]
    public: bool,
    /// Ask each user before sharing their details
    #[arg(long)]
    require_consent: bool,
    #[command(flatten)]
    format: Format,
}

pub async fn run(command: Command, context: &Context) -> Outcome {
    let (app, authority) = (context.app().await?, Authority::of_command_line());
    match command {
        Command::Add(add) => {
            let (id, public, format) = (add.id.clone(), add.public, add.format);
            let (client, secret) =
                clients::create(&app, &authority.permit()?, id, add.settings(), public).await?;
            let secret = secret.as_ref().map(Secret::expose);
            if format.json {
                return output::json(
                    &json!({"issuer": app.urls.issuer(), "client_id": client.id, "client_secret": secret}),
                );
            }
            say!("issuer         {}\nclient_id      {}", app.urls.issuer(), client.id)?;
            secret.map_or(Ok(()), |secret| {
                say!("client_secret  {secret}\n\nCopy the secret now: only its hash is kept.")
            })
        }
        Command::List(format) => {
            let clients = clients::list(&app, &authority.permit()?).await?;
            if format.json {
                return output::json(&clients.iter().map(as_json).collect::<Outcome<Vec<_>>>()?);
            }
            output::table(["ID", "NAME", "TYPE", "SOURCE", "REDIRECT URIS"], clients.iter().map(as_row))
        }
    }
}

impl Add {
    fn settings(self) -> ClientSettings {
        let mut settings = ClientSettings::default();
        settings.client_name = self.name;
        settings.redirect_uris = self.redirect_uris;
        settings.post_logout_redirect_uris = self.post_logout_redirect_uris;
        settings.scope = self.scope.unwrap_or(settings.scope);
        settings.allowed_roles = self.allowed_roles;
        settings.skip_consent = !self.require_consent;
        if !self.grant_types.is_empty() {
            settings.grant_types = self.grant_types;
        }
        settings
    }
}

fn as_json(client: &Client) -> Outcome<Value> {
    let mut json = client.audited()?;
    json["client_id"] = json!(client.id);
    json["public"] = json!(client.is_public());
    json["source"] = json!(client.source);
    Ok(json)
}

fn as_row(client: &Client) -> [String; 5] {
    let uris: Vec<_> = client.settings.redirect_uris.iter().map(RedirectUri::as_str).collect();
    let kind = if client.is_public() { "public" } else { "confidential" };
    [
        client.id.to_string(),
        client.name().to_owned(),
        kind.to_owned(),
        client.source.to_string(),
        uris.join(" "),
    ]
}
