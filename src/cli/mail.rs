//! `doorward mail`.

use super::output::say;
use super::{Context, Outcome};
use crate::kernel::Email;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Send a test mail now, and explain what is wrong if it fails
    Test {
        /// Where to send it
        address: Email,
    },
}

pub async fn run(Command::Test { address }: Command, context: &Context) -> Outcome {
    let app = context.app().await?;
    app.mailer.test(&address).await?;
    say!("A test mail for {address} was handed to {}.", app.mailer.destination())?;
    if app.settings.auth.email.smtp_host.is_none() {
        say!("To deliver mail, set auth.email.smtp_host.")?;
    }
    Ok(())
}
