//! `doorward init`.

use std::path::PathBuf;

use super::output::{self, Format, say};
use super::{Context, Outcome};
use crate::rbac::Authority;
use crate::rbac::file::{self, Tally};

#[derive(clap::Args)]
pub struct Args {
    /// A TOML or YAML file of permissions and roles [default: rbac.file]
    #[arg(long, value_name = "FILE")]
    rbac: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
}

pub async fn run(args: Args, context: &Context) -> Outcome {
    let app = context.app().await?;
    let report = match args.rbac.as_ref().or(app.settings.rbac.file.as_ref()) {
        Some(path) => file::apply(&app.db, path, &Authority::of_command_line()).await?,
        None if args.format.json => file::Report::default(),
        None => return say!("The built-in roles are in place. To add your own, name a file with --rbac."),
    };
    if args.format.json {
        return output::json(&report);
    }
    print("Permissions", &report.permissions)?;
    print("Roles", &report.roles)
}

fn print(what: &str, Tally { created, updated, unchanged }: &Tally) -> Outcome {
    say!("{what}: {} created, {} updated, {} unchanged", created.len(), updated.len(), unchanged.len())?;
    created.iter().try_for_each(|code| say!("  + {code}"))?;
    updated.iter().try_for_each(|code| say!("  ~ {code}"))
}
