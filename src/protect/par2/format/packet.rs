//! The frame of every packet: a magic, the length, the MD5 of the rest, the set's ID and the type.

use std::vec::Vec;

use super::checksum::{Digest, md5};

pub const MAGIC: &[u8; 8] = b"PAR2\0PKT";
/// How every type of the standard begins.
pub const TYPE_PREFIX: &[u8; 8] = b"PAR 2.0\0";
/// Where the packet's MD5 starts to count.
pub const HASHED_FROM: usize = 32;
pub const TYPE_AT: usize = 48;
pub const HEADER_LEN: usize = 64;
/// The header and the exponent.
pub const RECOVERY_HEAD_LEN: usize = HEADER_LEN + 4;

pub type Kind = [u8; 8];
pub const MAIN: Kind = *b"Main\0\0\0\0";
pub const FILE_DESCRIPTION: Kind = *b"FileDesc";
pub const SLICE_CHECKSUMS: Kind = *b"IFSC\0\0\0\0";
pub const RECOVERY: Kind = *b"RecvSlic";
pub const CREATOR: Kind = *b"Creator\0";
pub const UNICODE_NAME: Kind = *b"UniFileN";

/// A packet's first bytes, as they read. Nothing in them is checked.
#[derive(Clone, Copy, Debug)]
pub struct Head {
    pub len: u64,
    pub hash: Digest,
    pub set: Digest,
    pub kind: Kind,
    /// Whether it has the magic, and whether its type is one of the standard's.
    pub has_magic: bool,
    pub is_standard: bool,
    /// Means something in a recovery packet only.
    pub exponent: usize,
}

impl Head {
    /// What `bytes` lack reads as zeros.
    pub fn of(bytes: &[u8]) -> Self {
        Self {
            len: u64::from_le_bytes(field(bytes, 8)),
            hash: field(bytes, 16),
            set: field(bytes, HASHED_FROM),
            kind: field(bytes, TYPE_AT + 8),
            has_magic: bytes.starts_with(MAGIC),
            is_standard: field(bytes, TYPE_AT) == *TYPE_PREFIX,
            exponent: u32::from_le_bytes(field(bytes, HEADER_LEN)) as usize,
        }
    }

    pub fn is(&self, kind: Kind) -> bool {
        self.is_standard && self.kind == kind
    }
}

/// `N` bytes from `offset` on, filled up with zeros.
pub fn field<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    core::array::from_fn(|i| bytes.get(offset + i).copied().unwrap_or(0))
}

/// Whether one may be a rotten copy of the other.
pub fn resembles<const N: usize>(a: &[u8; N], b: &[u8; N]) -> bool {
    4 * a.iter().zip(b).filter(|(a, b)| a == b).count() >= 3 * N
}

/// `body` is padded with zeros.
pub fn new_packet(set: &Digest, kind: Kind, body: &[u8]) -> Vec<u8> {
    let mut hashed = [set, &TYPE_PREFIX[..], &kind, body].concat();
    hashed.resize(hashed.len().next_multiple_of(4), 0);
    [frame(hashed.len() as u64, &md5(&hashed)), hashed].concat()
}

/// What stands between a recovery packet's [`frame`] and its slice.
pub fn recovery_label(set: &Digest, exponent: usize) -> Vec<u8> {
    [set, &TYPE_PREFIX[..], &RECOVERY, &(exponent as u32).to_le_bytes()].concat()
}

/// The bytes before the hashed ones.
pub fn frame(hashed_len: u64, hash: &Digest) -> Vec<u8> {
    [&MAGIC[..], &(HASHED_FROM as u64 + hashed_len).to_le_bytes(), hash].concat()
}
