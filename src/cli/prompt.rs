//! Reads a password without putting it on the command line, where other users could see it.

use std::io::{IsTerminal, stdin};

use super::Outcome;
use crate::kernel::Secret;

/// The first line of standard input.
pub fn password_from_stdin() -> Outcome<Secret> {
    let line =
        stdin().lines().next().transpose().map_err(|error| format!("cannot read the password: {error}"))?;
    Ok(line
        .filter(|line| !line.is_empty())
        .ok_or("--password-stdin was given, but standard input holds no password")?
        .into())
}

pub fn password_from_terminal() -> Outcome<Secret> {
    if !stdin().is_terminal() {
        return Err(
            "there is no terminal to ask for a password on; pipe it in and add --password-stdin".into()
        );
    }
    let password = rpassword::prompt_password("Password: ")?;
    if rpassword::prompt_password("Password again: ")? != password {
        return Err("the two passwords differ".into());
    }
    Ok(password.into())
}
