//! Doorward as its operator meets it.

mod backup;
mod commands;
mod edge;
mod observability;
mod process;
mod stores;
