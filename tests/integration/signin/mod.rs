//! The ways in, and the gate behind them.

mod first_admin;
mod limits;
mod magic_link;
mod password;
mod secrecy;
