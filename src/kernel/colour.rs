//! Colours, and enough arithmetic to keep text readable whichever accent an operator picks.

use std::fmt;
use std::str::FromStr;

use super::{Malformed, serde_as_text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub [u8; 3]);

impl Colour {
    pub const WHITE: Self = Self([255; 3]);
    pub const BLACK: Self = Self([0; 3]);

    /// White or black, whichever reads better on this colour.
    pub fn ink(self) -> Self {
        if self.contrast(Self::WHITE) >= self.contrast(Self::BLACK) { Self::WHITE } else { Self::BLACK }
    }

    /// This colour, darkened or lightened until it reads well on `ground`, with room for a tint between.
    pub fn readable_on(self, ground: Self) -> Self {
        let steps = (0..=20).map(|step| self.towards(ground.ink(), f64::from(step) / 20.0));
        steps.into_iter().find(|colour| colour.contrast(ground) >= 5.4).unwrap_or(ground.ink())
    }

    fn towards(self, other: Self, share: f64) -> Self {
        Self(std::array::from_fn(|i| {
            (f64::from(self.0[i]) * (1.0 - share) + f64::from(other.0[i]) * share).round() as u8
        }))
    }

    /// As WCAG 2 defines it.
    fn contrast(self, other: Self) -> f64 {
        let linear = |channel: u8| match f64::from(channel) / 255.0 {
            low @ ..=0.04045 => low / 12.92,
            high => ((high + 0.055) / 1.055).powf(2.4),
        };
        let [a, b] = [self, other]
            .map(|Self([r, g, b])| 0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b) + 0.05);
        a.max(b) / a.min(b)
    }
}

impl FromStr for Colour {
    type Err = Malformed;

    fn from_str(text: &str) -> Result<Self, Malformed> {
        let digits = text
            .strip_prefix('#')
            .filter(|digits| digits.len() == 6 && digits.bytes().all(|it| it.is_ascii_hexdigit()));
        let value = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let [_, r, g, b] =
            value.ok_or_else(|| Malformed::because("must be a colour such as \"#0f766e\""))?.to_be_bytes();
        Ok(Self([r, g, b]))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:02x}{:02x}{:02x}", self.0[0], self.0[1], self.0[2])
    }
}

serde_as_text!(Colour);

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::kernel::seeded())]

        #[test]
        fn any_accent_gives_readable_buttons_and_links(channels: [u8; 3]) {
            let accent = Colour(channels);
            prop_assert_eq!(accent.to_string().parse(), Ok(accent));
            prop_assert!(accent.contrast(accent.ink()) >= 4.5);
            prop_assert!(accent.readable_on(Colour::WHITE).contrast(Colour::WHITE) >= 4.5);
        }
    }
}
