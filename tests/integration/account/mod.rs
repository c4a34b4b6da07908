//! People looking after their own accounts.

mod address;
mod languages;
mod mail;
mod passwords;
mod profile;
mod sessions;
mod sign_up;
