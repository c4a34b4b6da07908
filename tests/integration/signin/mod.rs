//! The ways in, and the gate behind them.

mod first_admin;
mod limits;
mod password;
