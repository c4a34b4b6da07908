//! `doorward keys`.

use std::path::PathBuf;

use super::output::{self, Format, say, time};
use super::{Context, Outcome};
use crate::kernel::encoding;
use crate::rbac::Authority;
use crate::workflows::admin::keys;
use crate::workflows::upkeep;

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the signing keys and when each signs
    List(Format),
    /// Move on to the next keys, as soon as verifiers have had five minutes to fetch them
    Rotate {
        /// Sign with the next keys at once
        #[arg(long)]
        now: bool,
        #[command(flatten)]
        format: Format,
    },
    /// Unpublish a leaked key at once; its tokens stop working
    Revoke {
        /// The key's id, from `keys list`
        #[arg(allow_hyphen_values = true)]
        kid: String,
        #[command(flatten)]
        format: Format,
    },
    /// Make an RSA or P-256 private key the next one to sign
    Import {
        /// A PEM file
        pem: PathBuf,
        /// The id that verifiers already know it by
        #[arg(long, allow_hyphen_values = true)]
        kid: Option<String>,
        /// Sign with it at once
        #[arg(long)]
        now: bool,
        #[command(flatten)]
        format: Format,
    },
    /// Replace the master key, and seal everything with the new one
    Rekey {
        /// Read the new key from this file, or make it there, instead of replacing master.key
        #[arg(long, value_name = "FILE")]
        new_key_file: Option<PathBuf>,
    },
}

pub async fn run(command: Command, context: &Context) -> Outcome {
    let (app, authority) = (context.app().await?, Authority::of_command_line());
    upkeep::rotate_due_keys(&app).await?;
    let (keys, format) = match command {
        Command::List(format) => (keys::list(&app, &authority.permit()?).await?, format),
        Command::Rotate { now, format } => (keys::rotate(&app, &authority.permit()?, now).await?, format),
        Command::Revoke { kid, format } => (keys::revoke(&app, &authority.permit()?, &kid).await?, format),
        Command::Import { pem, kid, now, format } => {
            let text = encoding::read_file(&pem).map_err(|why| format!("{}: {why}", pem.display()))?;
            (keys::import(&app, &authority.permit()?, &text.into(), kid, now).await?, format)
        }
        Command::Rekey { new_key_file } => {
            let file = keys::rekey(&app, &authority.permit()?, new_key_file.as_deref()).await?;
            say!(
                "The database is now sealed with the key in {}. Back it up; older backups still need the old key.",
                file.display()
            )?;
            return say!(
                "Any server that does not read that file answers 503 until it is restarted with the new key."
            );
        }
    };
    if format.json {
        return output::json(&keys);
    }
    let rows = keys.into_iter().map(|key| {
        [
            key.kid,
            key.algorithm.to_string(),
            key.state.to_string(),
            time(key.signs_from),
            time(key.published_until),
        ]
    });
    output::table(["KID", "ALG", "STATE", "SIGNS FROM", "PUBLISHED UNTIL"], rows)
}
