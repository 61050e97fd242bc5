//! Access where the standard library knows of nothing but a read-only flag.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::path::Path;
use std::{string::String, vec::Vec};

#[derive(Clone, Debug)]
pub struct Access(Option<Permissions>);

pub fn is_sparse(_: &Metadata) -> bool {
    false
}

impl Access {
    pub fn at(_: &Path, metadata: &Metadata) -> io::Result<Self> {
        Ok(Self(Some(metadata.permissions())))
    }

    pub fn new_in(_: &Metadata) -> Self {
        Self(None)
    }

    pub fn has_owner_of(&self, _: &Self) -> bool {
        true
    }

    pub fn for_searchers(self) -> Self {
        self
    }

    pub fn with_mode(self, _: u16) -> Self {
        self
    }

    pub fn shared_with(self, _: &Self) -> Self {
        self
    }

    pub fn to_read_and_write(&self) -> Self {
        Self(None)
    }

    pub fn privileges(&self) -> Vec<String> {
        Vec::new()
    }

    pub fn trusts(&self, _: &Metadata) -> bool {
        true
    }

    pub fn without_privileges(self) -> Self {
        self
    }

    pub fn limited_by(self, _: &Self) -> Self {
        self
    }

    pub fn narrowed_to(self, _: &Self) -> Self {
        self
    }

    pub fn is_as_private_as(&self, _: &Self) -> bool {
        true
    }

    pub fn give_to(&self, file: &File) -> io::Result<Vec<String>> {
        if let Some(permissions) = &self.0 {
            super::is_granted(file.set_permissions(permissions.clone()))?;
        }
        Ok(Vec::new())
    }
}
