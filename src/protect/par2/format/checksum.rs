//! The MD5 of a file, and the MD5 and CRC-32 of a slice.

pub use fast_md5::{Md5, digest as md5};

use crate::protect::rolling::with_zeros;

pub type Digest = [u8; 16];

/// A file's description has the MD5 of so many of its first bytes too.
pub const HEAD_LEN: u64 = 16_384;

/// Of a slice that is padded with zeros to the set's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Checksum {
    pub md5: Digest,
    pub crc: u32,
}

pub struct SliceHasher {
    md5: Md5,
    crc: crc32fast::Hasher,
    len: u64,
}

impl SliceHasher {
    pub fn new() -> Self {
        Self { md5: Md5::new(), crc: crc32fast::Hasher::new(), len: 0 }
    }

    pub fn update(&mut self, bytes: &[u8]) {
        self.md5.update(bytes);
        self.crc.update(bytes);
        self.len += bytes.len() as u64;
    }

    /// The CRC goes first, since it passes the padding at once.
    pub fn matches(self, checksum: Checksum, slice_len: u64) -> bool {
        with_zeros(self.crc.clone().finalize(), slice_len - self.len) == checksum.crc
            && self.finish(slice_len) == checksum
    }

    pub fn finish(mut self, slice_len: u64) -> Checksum {
        const ZEROS: [u8; 4096] = [0; 4096];
        for done in (self.len..slice_len).step_by(ZEROS.len()) {
            self.md5.update(&ZEROS[..(slice_len - done).min(ZEROS.len() as u64) as usize]);
        }
        Checksum { md5: self.md5.finalize(), crc: with_zeros(self.crc.finalize(), slice_len - self.len) }
    }
}

/// Is fed a file from its start, and gives the CRC-32 of each slice.
pub struct SliceCrcs {
    slice_len: u64,
    hasher: crc32fast::Hasher,
    filled: u64,
}

impl SliceCrcs {
    pub fn new(slice_len: u64) -> Self {
        Self { slice_len, hasher: crc32fast::Hasher::new(), filled: 0 }
    }

    pub fn update(&mut self, mut bytes: &[u8], mut found: impl FnMut(u32)) {
        while !bytes.is_empty() {
            let (part, rest) =
                bytes.split_at((self.slice_len - self.filled).min(bytes.len() as u64) as usize);
            self.hasher.update(part);
            (self.filled, bytes) = ((self.filled + part.len() as u64) % self.slice_len, rest);
            if self.filled == 0 {
                found(std::mem::take(&mut self.hasher).finalize());
            }
        }
    }

    /// That of a short last slice.
    pub fn finish(self) -> Option<u32> {
        (self.filled > 0).then(|| with_zeros(self.hasher.finalize(), self.slice_len - self.filled))
    }
}
