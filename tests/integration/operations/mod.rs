//! Doorward as its operator meets it.

mod commands;
mod process;
mod stores;
