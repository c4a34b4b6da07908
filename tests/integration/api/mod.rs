//! The JSON API as a whole.

mod contract;
mod tokens;
