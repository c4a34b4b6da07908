//! `doorward user` and `doorward admin`.

use serde_json::{Map, Value, json};

use super::output::{self, Format, say};
use super::{Context, Outcome, prompt};
use crate::rbac::Authority;
use crate::rbac::builtin::SUPER_ADMIN;
use crate::workflows::admin::users::{self, NewUser};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a user
    Add {
        #[command(flatten)]
        account: Account,
        /// Take the address as proven
        #[arg(long, requires = "email")]
        verified: bool,
        /// A role to give, beside the default ones; may be repeated
        #[arg(long = "role", value_name = "ROLE")]
        roles: Vec<String>,
        /// A profile field, such as first_name=Ada or address.country=UK; may be repeated
        #[arg(long = "field", value_name = "NAME=VALUE", value_parser = name_and_value)]
        fields: Vec<(String, String)>,
    },
}

#[derive(clap::Subcommand)]
pub enum AdminCommand {
    /// Add a user who may do everything
    CreateSuperuser(Account),
}

#[derive(clap::Args)]
pub struct Account {
    /// 3 to 50 letters, digits, `_`, `.` or `-`
    #[arg(long)]
    username: String,
    /// An e-mail address
    #[arg(long)]
    email: Option<String>,
    /// Read the password from the first line of standard input
    #[arg(long)]
    password_stdin: bool,
    #[command(flatten)]
    format: Format,
}

pub async fn run(command: Command, context: &Context) -> Outcome {
    match command {
        Command::Add { account, verified, roles, fields } => {
            let password = account.password_stdin.then(prompt::password_from_stdin).transpose()?;
            let new = NewUser {
                email_verified: verified,
                password,
                profile: profile(fields),
                ..NewUser::default()
            };
            add(context, account, new, &roles).await
        }
    }
}

pub async fn run_admin(command: AdminCommand, context: &Context) -> Outcome {
    match command {
        AdminCommand::CreateSuperuser(account) => {
            let password = if account.password_stdin {
                prompt::password_from_stdin()
            } else {
                prompt::password_from_terminal()
            };
            let new = NewUser { email_verified: true, password: Some(password?), ..NewUser::default() };
            add(context, account, new, &[SUPER_ADMIN.to_owned()]).await
        }
    }
}

async fn add(context: &Context, account: Account, new: NewUser, roles: &[String]) -> Outcome {
    let new = NewUser { username: account.username, email: account.email, ..new };
    let user =
        users::create(&context.app().await?, &Authority::of_command_line().permit()?, new, roles).await?;
    if account.format.json {
        return output::json(&json!({"id": user.id, "username": user.username, "email": user.email}));
    }
    say!(
        "Added {} with the id {}{}.",
        user.handle(),
        user.id,
        if user.password.is_some() { "" } else { " and no password" }
    )
}

fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .ok_or("write it as NAME=VALUE")
}

fn profile(fields: Vec<(String, String)>) -> Map<String, Value> {
    let (mut profile, mut address) = (Map::new(), Map::new());
    for (name, value) in fields {
        match (name.strip_prefix("address."), value.parse::<bool>()) {
            (Some(part), _) => address.insert(part.to_owned(), value.into()),
            (None, Ok(flag)) if name.ends_with("_verified") => profile.insert(name, flag.into()),
            (None, _) => profile.insert(name, value.into()),
        };
    }
    profile.entry("address").or_insert(address.into());
    profile
}
