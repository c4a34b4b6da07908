//! What an action says once it has succeeded. It travels through the redirect by name, so a link cannot put words on a page.

#[derive(Clone, Copy, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum Done {
    Saved,
    ConfirmationSent,
    PasswordChanged,
    SessionEnded,
    Linked,
    Unlinked,
}

impl Done {
    pub fn message(self) -> &'static str {
        match self {
            Self::Saved => "done-saved",
            Self::ConfirmationSent => "done-confirmation-sent",
            Self::PasswordChanged => "done-password-changed",
            Self::SessionEnded => "done-session-ended",
            Self::Linked => "done-linked",
            Self::Unlinked => "done-unlinked",
        }
    }
}
