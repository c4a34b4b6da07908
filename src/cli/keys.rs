//! `doorward keys`.

use super::output::{self, Format, time};
use super::{Context, Outcome};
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
}

pub async fn run(command: Command, context: &Context) -> Outcome {
    let (app, authority) = (context.app().await?, Authority::of_command_line());
    upkeep::rotate_due_keys(&app).await?;
    let format = match command {
        Command::List(format) => format,
        Command::Rotate { now, format } => {
            keys::rotate(&app, &authority.permit()?, now).await.map(|()| format)?
        }
    };
    let keys = keys::list(&app, &authority.permit()?).await?;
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
