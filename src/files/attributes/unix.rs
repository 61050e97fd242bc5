//! Owner, mode and extended attributes, among which Linux keeps the ACL.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;
use std::{string::String, vec::Vec};

use rustix::io::Errno;
use rustix::process::{getegid, geteuid};
use xattr::FileExt;

use super::{OWNER, SET_ID_BITS, is_granted, is_refusal};
use crate::files::stamp::restorable_mode;

const POSIX_ACL: &str = "system.posix_acl_access";
const ACLS: [&str; 2] = [POSIX_ACL, "system.nfs4_acl"];
/// The kernel's seal on one inode, which no other can have.
const INODE_SEAL: &str = "security.evm";
const CAPABILITIES: &str = "security.capability";
/// These vouch for the contents, or give them rights.
const PRIVILEGES: [&str; 2] = [CAPABILITIES, "security.ima"];

const SET_USER_ID: u32 = 0o4000;
const SET_GROUP_ID: u32 = 0o2000;
const GROUP: u32 = 0o070;
const GROUP_AND_OTHERS: u32 = 0o077;

#[derive(Clone, Debug)]
pub struct Access {
    owner: u32,
    group: u32,
    mode: u32,
    /// By the name of the attribute that holds it.
    acls: BTreeMap<OsString, Vec<u8>>,
    /// `None` for one that we may not read.
    extended: BTreeMap<OsString, Option<Vec<u8>>>,
}

/// It takes less room than its length, which is also how `cp` tells.
pub fn is_sparse(metadata: &Metadata) -> bool {
    metadata.blocks().saturating_mul(512) < metadata.len()
}

/// `None` if we are refused.
fn if_granted<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if is_refusal(&error) => Ok(None),
        result => result.map(Some),
    }
}

impl Access {
    pub fn at(path: &Path, metadata: &Metadata) -> io::Result<Self> {
        let (mut acls, mut extended) = (BTreeMap::new(), BTreeMap::new());
        for name in if_granted(xattr::list_deref(path))?.into_iter().flatten() {
            if ACLS.iter().any(|acl| name == *acl) {
                acls.extend(xattr::get_deref(path, &name)?.map(|acl| (name, acl)));
            } else if name != INODE_SEAL {
                let value = if_granted(xattr::get_deref(path, &name))?.flatten();
                extended.insert(name, value);
            }
        }
        Ok(Self {
            owner: metadata.uid(),
            group: metadata.gid(),
            mode: metadata.mode() & 0o7777,
            acls,
            extended,
        })
    }

    /// Ours; but what root restores is seldom root's, and goes to the folder's owner.
    pub fn new_in(folder: &Metadata) -> Self {
        let is_root = geteuid().is_root();
        Self {
            owner: if is_root { folder.uid() } else { geteuid().as_raw() },
            group: if is_root || folder.mode() & SET_GROUP_ID != 0 {
                folder.gid()
            } else {
                getegid().as_raw()
            },
            mode: 0,
            acls: BTreeMap::new(),
            extended: BTreeMap::new(),
        }
    }

    pub fn has_owner_of(&self, other: &Self) -> bool {
        self.owner == other.owner
    }

    pub fn for_searchers(self) -> Self {
        let searchers = self.mode & 0o011;
        self.with_at_most(!GROUP_AND_OTHERS | (searchers * 0o7))
    }

    pub fn with_mode(self, mode: u16) -> Self {
        Self { mode: restorable_mode(mode, self.mode as u16).into(), ..self }
    }

    pub fn to_read_and_write(&self) -> Self {
        Self { acls: self.acls.clone(), extended: BTreeMap::new(), ..*self }.with_at_most(0o666)
    }

    /// What would let the contents run with rights that their caller lacks.
    pub fn privileges(&self) -> Vec<String> {
        let set_id = (self.mode & (SET_USER_ID | SET_GROUP_ID) != 0).then_some(SET_ID_BITS);
        let capabilities = self.extended.contains_key(OsStr::new(CAPABILITIES)).then_some(CAPABILITIES);
        set_id.into_iter().chain(capabilities).map(String::from).collect()
    }

    /// Whether only root, or this file's owner, can have written the `other`.
    pub fn trusts(&self, other: &Metadata) -> bool {
        [0, self.owner].contains(&other.uid()) && other.mode() & 0o022 == 0
    }

    pub fn without_privileges(mut self) -> Self {
        self.extended.retain(|name, _| !PRIVILEGES.iter().any(|privilege| name == privilege));
        Self { mode: self.mode & !(SET_USER_ID | SET_GROUP_ID), ..self }
    }

    pub fn limited_by(self, limit: &Self) -> Self {
        self.with_at_most(limit.mode | !GROUP_AND_OTHERS)
    }

    pub fn narrowed_to(self, other: &Self) -> Self {
        let allowed = self.mode_within(other) | !GROUP_AND_OTHERS;
        self.with_at_most(allowed)
    }

    pub fn shared_with(self, other: &Self) -> Self {
        let owner = if self.owner == other.owner { self.owner } else { geteuid().as_raw() };
        let group = if self.group == other.group { self.group } else { getegid().as_raw() };
        Self { owner, group, ..self.clone() }.narrowed_to(&self).narrowed_to(other)
    }

    /// Linux ignores an ACL whose mask is empty, and those whom it denied would then count as others.
    fn with_at_most(self, allowed: u32) -> Self {
        let voids_acl = !self.acls.is_empty() && self.mode & GROUP != 0 && self.mode & allowed & GROUP == 0;
        Self { mode: self.mode & allowed & if voids_acl { !GROUP_AND_OTHERS } else { !0 }, ..self }
    }

    pub fn is_as_private_as(&self, other: &Self) -> bool {
        // We ourselves are reading the other.
        let is_owner_allowed = [other.owner, geteuid().as_raw()].contains(&self.owner);
        is_owner_allowed && self.mode & 0o044 & !self.mode_within(other) == 0
    }

    /// The widest mode with which this group and ACL give no one more than `other` does.
    fn mode_within(&self, other: &Self) -> u32 {
        other.safe_mode(self.group == other.group, self.acl_entries() == other.acl_entries())
    }

    /// The ACLs, less what the mode says too: the entries of the owner, the mask and the others.
    fn acl_entries(&self) -> Vec<&[u8]> {
        let mut entries = Vec::new();
        for (name, acl) in &self.acls {
            if name == POSIX_ACL {
                // After a version, each entry is a tag, rights and an ID.
                entries.extend(acl.rchunks_exact(8).filter(|entry| !matches!(entry[0], 0x01 | 0x10 | 0x20)));
            } else {
                entries.push(&acl[..]);
            }
        }
        entries
    }

    /// The mode that gives no one more, on a file that may lack this one's group or ACL.
    fn safe_mode(&self, has_group: bool, has_acl: bool) -> u32 {
        let owner_only = self.mode & !(GROUP_AND_OTHERS | SET_GROUP_ID);
        match (has_group, has_acl) {
            (true, true) => self.mode,
            (false, true) if self.acls.is_empty() => {
                let everyones = self.mode >> 3 & self.mode & 0o7;
                owner_only | everyones << 3 | everyones
            }
            _ => owner_only,
        }
    }

    /// The order matters: a new owner clears capabilities, and the mode may forbid setting attributes.
    pub fn give_to(&self, file: &File) -> io::Result<Vec<String>> {
        is_granted(fchown(file, None, Some(self.group)))?;
        is_granted(fchown(file, Some(self.owner), None))?;
        let now = file.metadata()?;
        let (has_owner, has_group) = (now.uid() == self.owner, now.gid() == self.group);

        let mut lost_names = Vec::new();
        for (name, value) in &self.extended {
            if !value.as_ref().map_or(Ok(false), |value| set(file, name, value))? {
                lost_names.push(name.to_string_lossy().into_owned());
            }
        }
        // The folder may have handed down an ACL. And under another group, ours would mean something else.
        let mut has_acl = if_granted(file.get_xattr(POSIX_ACL))?.flatten().is_none()
            || is_granted(file.remove_xattr(POSIX_ACL))?;
        for (name, acl) in &self.acls {
            has_acl = has_acl && has_group && set(file, name, acl)?;
        }
        let mode = self.safe_mode(has_group, has_acl) & if has_owner { !0 } else { !SET_USER_ID };
        // On NFS, setting even the same mode can rewrite the ACL. FAT has no mode to set.
        let has_mode = file.metadata()?.mode() & 0o7777 == mode
            || is_granted(file.set_permissions(Permissions::from_mode(mode)))?;
        let kept = [(OWNER, has_owner), ("group", has_group), ("ACL", has_acl), ("permissions", has_mode)];
        Ok(kept
            .into_iter()
            .filter(|&(_, is_kept)| !is_kept)
            .map(|(name, _)| name.into())
            .chain(lost_names)
            .collect())
    }
}

/// Whether `file` has the attribute now. It may have been born with it, and we may not be allowed to set it.
fn set(file: &File, name: &OsStr, value: &[u8]) -> io::Result<bool> {
    if file.get_xattr(name).is_ok_and(|now| now.as_deref() == Some(value)) {
        return Ok(true);
    }
    match file.set_xattr(name, value) {
        Err(error) if is_too_large(&error) => Ok(false),
        result => is_granted(result),
    }
}

/// Each file system has its own room for attributes, and its own word for the lack of it.
fn is_too_large(error: &io::Error) -> bool {
    matches!(Errno::from_io_error(error), Some(Errno::NOSPC | Errno::DQUOT | Errno::TOOBIG | Errno::RANGE))
}
