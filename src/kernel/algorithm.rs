//! The signature algorithms that Doorward issues tokens with.

use serde::{Deserialize, Serialize};

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumString,
    utoipa::ToSchema,
)]
pub enum Algorithm {
    RS256,
    ES256,
}

impl Algorithm {
    pub const ALL: [Self; 2] = [Self::RS256, Self::ES256];
}
