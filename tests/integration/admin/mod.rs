//! Administration, through the API and the command line.

mod audit;
mod clients;
mod escalation;
mod guards;
mod keys;
mod resources;
mod role_files;
mod roles;
mod users;
