//! From the *stream*, which is all the files end to end, to codewords.
//!
//! The stream's chunks are dealt out to the groups in turn, so that damage anywhere is shared by all of them. A group
//! fits in memory and is one wide stripe. So reads are long, and yet each codeword samples thousands of places.

use crate::protect::{ProtectError, check_percent};
use crate::shards::{ShardCode, ShardFormat};

/// Worth a disk's seek.
pub const CHUNK: usize = 256 << 10;
/// Shards can be cut at the multiples of this. It holds 32 symbols.
pub const CELL: usize = 64;

/// A group with its parity.
const GROUP_LEN: f64 = (144 << 20) as f64;
/// The losses of a codeword vary as the root of their number, and locating errors slows with it.
const PARITY: f64 = 256.0;
const MAX_DATA: f64 = 8192.0;
/// A tiny set gets this many, or as many as it has of data.
const MIN_PARITY: usize = 16;

/// What a reader allows.
const GROUP_LEN_LIMIT: usize = 256 << 20;
const DATA_LIMIT: usize = 32_768;
const PARITY_LIMIT: usize = 1024;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Geometry {
    pub groups: usize,
    /// Shards in a group.
    pub data: usize,
    pub parity: usize,
    pub shard_len: usize,
}

/// The bytes of the stream that the fullest of so many groups has, or a little more.
fn share(stream_len: u64, groups: usize) -> u64 {
    stream_len.min(stream_len.div_ceil(CHUNK as u64).div_ceil(groups as u64).saturating_mul(CHUNK as u64))
}

impl Geometry {
    pub fn choose(stream_len: u64, percent: f64) -> Result<Self, ProtectError> {
        check_percent(percent)?;
        if stream_len == 0 {
            return Ok(Self::default());
        }
        let rate = percent / 100.0;
        let groups = (stream_len as f64 * (1.0 + rate) / GROUP_LEN).ceil() as usize;
        let (len, most_data) = (share(stream_len, groups) as usize, (PARITY / rate).min(MAX_DATA) as usize);
        let shard_len = len.div_ceil(most_data).next_multiple_of(CELL);
        let data = len.div_ceil(shard_len);
        let parity = (data as f64 * percent / 100.0).ceil().min(PARITY) as usize;
        Ok(Self { groups, data, parity: parity.max(MIN_PARITY.min(data)), shard_len })
    }

    pub fn is_valid_for(&self, stream_len: u64) -> bool {
        if stream_len == 0 {
            return *self == Self::default();
        }
        (1..=stream_len.div_ceil(CHUNK as u64)).contains(&(self.groups as u64))
            && (1..=DATA_LIMIT).contains(&self.data)
            && (1..=PARITY_LIMIT.min(self.data)).contains(&self.parity)
            && self.shard_len <= GROUP_LEN_LIMIT / (self.data + self.parity)
            && self.shard_len.is_multiple_of(CELL)
            && self.shard_len > 0
            && share(stream_len, self.groups).div_ceil(self.shard_len as u64) == self.data as u64
    }

    /// Of one group.
    pub fn data_len(&self) -> usize {
        self.data * self.shard_len
    }

    /// Likewise.
    pub fn parity_len(&self) -> usize {
        self.parity * self.shard_len
    }

    /// Of all groups.
    pub fn total_parity_len(&self) -> u64 {
        (self.groups as u64).saturating_mul(self.parity_len() as u64)
    }

    /// Where the group's chunk number `chunk` of parity starts among all. The groups take turns there too.
    pub fn parity_offset(&self, group: usize, chunk: usize) -> u64 {
        let len = CHUNK.min(self.parity_len() - chunk * CHUNK);
        self.chunk_offset(0, chunk) + group as u64 * len as u64
    }

    /// Where the group's chunk number `chunk` starts in the stream.
    pub fn chunk_offset(&self, group: usize, chunk: usize) -> u64 {
        (chunk as u64 * self.groups as u64 + group as u64) * CHUNK as u64
    }

    /// There must be a group.
    pub fn code(&self) -> ShardCode {
        ShardCode::in_format(ShardFormat::Leopard16, self.data, self.parity).expect("the geometry is valid")
    }
}

#[cfg(test)]
mod tests {
    use super::Geometry;

    #[test]
    fn every_geometry_that_is_written_can_be_read_and_wastes_little() {
        for percent in [1.0, 1.3, 2.0, 5.0, 10.0, 33.3, 99.0, 100.0] {
            let large = (11..46).flat_map(|power| (64..128).map(move |part| (part << power) / 64 - 1));
            for len in (0..2000).chain(large) {
                let geometry = Geometry::choose(len, percent).unwrap();
                assert!(geometry.is_valid_for(len), "{geometry:?} for {len} at {percent}%");
                let (wanted, parity) = (len as f64 * percent / 100.0, geometry.total_parity_len() as f64);
                assert!(
                    (0.999 * wanted..=1.03 * wanted + 1024.0).contains(&parity),
                    "{geometry:?} for {len}"
                );
            }
        }
    }
}
