//! Everything that the audit log can say happened, and to what kind of thing.

macro_rules! actions {
    ($($resource:literal { $($variant:ident = $name:literal,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::VariantNames)]
        pub enum Action {
            $($(#[strum(serialize = $name)] $variant,)*)*
        }

        impl Action {
            pub fn resource_type(self) -> &'static str {
                match self {
                    $($(Self::$variant)|* => $resource,)*
                }
            }
        }
    };
}

actions! {
    "user" {
        UserCreate = "user.create",
        UserUpdate = "user.update",
        EmailVerify = "email.verify",
        EmailChange = "email.change",
        PasswordReset = "password.reset",
        Login = "auth.login",
        LoginFailed = "auth.login_failed",
        Logout = "auth.logout",
        PasswordChange = "password.change",
        RoleAssign = "role.assign",
        ConsentGrant = "consent.grant",
        CodeReuse = "token.code_reuse",
        RefreshReuse = "token.refresh_reuse",
        TokenRevoke = "token.revoke",
    }
    "client" {
        ClientCreate = "client.create",
        ClientUpdate = "client.update",
        ClientDelete = "client.delete",
    }
    "key" {
        KeyRotate = "key.rotate",
        KeySchedule = "key.schedule",
    }
}
