//! Proofs of permission. Only this module can make one, so a privileged use case cannot be reached without a check.

use std::marker::PhantomData;
use std::ops::Deref;

use super::builtin::{OwnPermission, PERMISSIONS};
use super::{RbacError, Role};
use crate::audit::{Actor, Origin};

/// Someone who acts, with those of Doorward's own permissions that they hold.
#[derive(Clone, Debug)]
pub struct Authority {
    pub origin: Origin,
    held: Vec<&'static str>,
}

/// Shows that an [`Authority`] holds the permission `P`.
pub struct Permit<P>(Authority, PhantomData<P>);

impl Authority {
    /// Whoever runs commands can read the database anyway.
    pub fn of_command_line() -> Self {
        let origin = Origin { actor: Actor::Command, ..Origin::default() };
        Self { origin, held: PERMISSIONS.iter().map(|(code, _)| *code).collect() }
    }

    pub fn permit<P: OwnPermission>(&self) -> Result<Permit<P>, RbacError> {
        self.require(P::CODE).map(|()| Permit(self.clone(), PhantomData))
    }

    /// No one hands out a permission of Doorward's that they lack themselves.
    pub fn may_grant(&self, role: &Role) -> Result<(), RbacError> {
        PERMISSIONS.iter().filter(|(code, _)| role.grants(code)).try_for_each(|(code, _)| self.require(code))
    }

    fn require(&self, code: &str) -> Result<(), RbacError> {
        if self.held.contains(&code) { Ok(()) } else { Err(RbacError::Lacks(code.to_owned())) }
    }
}

impl<P> Deref for Permit<P> {
    type Target = Authority;

    fn deref(&self) -> &Authority {
        &self.0
    }
}
