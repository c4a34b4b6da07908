//! Decides which of the roles that a file names are given. A file makes nobody an admin unless that was asked for.

use std::collections::{HashMap, HashSet};

use super::candidate::Candidate;
use crate::kernel::lenient::Problem;
use crate::kernel::{Fault, RoleId};
use crate::rbac::{self, Authority, RbacError, Role, assignments, can, roles};
use crate::store::Conn;

pub(super) struct Entitlements<'a> {
    authority: &'a Authority,
    allow_admins: bool,
    /// By code, with those that this import makes.
    roles: HashMap<String, Role>,
    defaults: Vec<String>,
    /// How many more users each role with a limit has room for.
    room: HashMap<RoleId, u64>,
    /// The names that have been reported as another role's.
    respelt: HashSet<String>,
}

/// The roles that one user is to get, of which some may have to be made.
#[derive(Default)]
pub(super) struct Award {
    pub roles: Vec<Role>,
    pub notes: Vec<Problem>,
    pub errors: Vec<Problem>,
    /// Names that were taken for a role of another spelling, and its code.
    respelt: Vec<(String, String)>,
}

impl<'a> Entitlements<'a> {
    pub async fn read(conn: &impl Conn, authority: &'a Authority, allow_admins: bool) -> Result<Self, Fault> {
        let (all, mut room) = (roles::all(conn).await?, HashMap::new());
        for role in &all {
            if let Some(most) = role.max_users {
                room.insert(role.id, u64::from(most).saturating_sub(assignments::holders(conn, role).await?));
            }
        }
        let defaults = all.iter().filter(|role| role.is_default).map(|role| role.code.clone()).collect();
        let roles = all.into_iter().map(|role| (role.code.clone(), role)).collect();
        Ok(Self { authority, allow_admins, roles, defaults, room, respelt: HashSet::new() })
    }

    pub fn award(&self, it: &Candidate) -> Award {
        let mut award = Award::default();
        for name in it.roles.iter().chain(self.defaults.iter().filter(|_| it.gets_default_roles)) {
            let Some(code) = rbac::code_for(name) else {
                award.notes.push(Problem::new(
                    "roles",
                    format!("not carried over: {name:?}, of which no code can be made"),
                ));
                continue;
            };
            let known = self.roles.get(&code).or_else(|| self.roles.get(&code.to_lowercase()));
            let role = known.cloned().unwrap_or_else(|| Role {
                name: crate::kernel::text::clip(name, 100),
                ..Role::new(&code, it.user.updated_at)
            });
            if known.is_some() && role.code != *name && role.name != *name {
                award.respelt.push((name.clone(), role.code.clone()));
            }
            if award.roles.iter().any(|given| given.code == role.code) {
                continue;
            }
            match self.objection(&role) {
                Some(why) => {
                    award.notes.push(Problem::new("roles", format!("not carried over: {}, {why}", role.code)))
                }
                None if self.room.get(&role.id) == Some(&0) => {
                    let max_users = role.max_users.unwrap_or_default();
                    award
                        .errors
                        .push(Problem::new("roles", RbacError::RoleFull { code: role.code, max_users }));
                }
                None => award.roles.push(role),
            }
        }
        award
    }

    /// Books an award, and returns the roles in it that are new.
    pub fn confirm(&mut self, award: &mut Award) -> Vec<Role> {
        for (name, code) in award.respelt.drain(..).filter(|(name, _)| self.respelt.insert(name.clone())) {
            award.notes.push(Problem::new("roles", format!("{name:?} is taken to be the role {code}")));
        }
        let mut new = Vec::new();
        for role in &award.roles {
            self.room.entry(role.id).and_modify(|room| *room -= 1);
            if !self.roles.contains_key(&role.code) {
                self.roles.insert(role.code.clone(), role.clone());
                new.push(role.clone());
                let news = format!("{:?} becomes the new role {}, with no permissions", role.name, role.code);
                award.notes.push(Problem::new("roles", news));
            }
        }
        new
    }

    /// Why this import may not give the role with this code, if there is one.
    pub fn objection_to(&self, code: &str) -> Option<String> {
        self.objection(self.roles.get(code).filter(|role| role.is_admin())?)
    }

    fn objection(&self, role: &Role) -> Option<String> {
        if role.is_admin() && !self.allow_admins {
            return Some("which has admin rights, and admins were not allowed".to_owned());
        }
        let may_make = self
            .roles
            .contains_key(&role.code)
            .then_some(())
            .map_or_else(|| self.authority.permit::<can::WriteRoles>().map(drop), Ok);
        let may_assign = role
            .is_default
            .then_some(())
            .map_or_else(|| self.authority.permit::<can::AssignRoles>().map(drop), Ok);
        may_make
            .and(may_assign)
            .and(self.authority.may_grant(role))
            .err()
            .map(|error| format!("since {error}"))
    }

    /// Whether what was decided still holds, now that the transaction has the lock on roles.
    pub async fn still_hold(&self, conn: &impl Conn) -> Result<bool, Fault> {
        for role in roles::all(conn).await? {
            let has_changed =
                self.roles.get(&role.code).is_some_and(|ours| ours.permissions != role.permissions);
            let is_overfull = match role.max_users {
                Some(most) => assignments::holders(conn, &role).await? > u64::from(most),
                None => false,
            };
            if has_changed || is_overfull {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
