//! The sidecar's header, and the shape of the code that it describes. See docs/sidecar-format.md.

use super::{ProtectError, ReadAt};
use crate::protect::blocks::Blocks;
use crate::protect::check_percent;
use crate::protect::framing::{Fields, NoHeader};
use crate::shards::ShardCode;

const MAGIC: &[u8; 8] = b"\x89keyeq\r\n";
const VERSION: u16 = 1;

const MAX_BLOCK_LEN: usize = 4096;
const MIN_BLOCK_LEN: usize = 64;
/// Blocks shrink until there are this many rows, so that rounding costs a burst little.
const MIN_ROWS: u64 = 4;
/// A file too small for that gets this much more parity.
const EXTRA_PARITY: usize = 2;
const MAX_FILE_LEN: u64 = 1 << 60;

/// The file is cut into `data` contiguous shards of `rows` blocks each, padded with zeros. Block r
/// of every shard, parity too, makes row r, and each column of bytes in a row is a codeword.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub file_len: u64,
    pub data: usize,
    pub parity: usize,
    pub block_len: usize,
}

impl Shape {
    pub fn choose(file_len: u64, percent: f64) -> Result<Self, ProtectError> {
        check_percent(percent)?;
        let most_parity = (255.0 * percent / (100.0 + percent)) as usize;
        let most_data = (255 - most_parity).min((100.0 * most_parity as f64 / percent).round() as usize);
        let rows_of = |block_len: usize| file_len.div_ceil((most_data * block_len) as u64).max(1);
        let mut block_len = MAX_BLOCK_LEN;
        while block_len > MIN_BLOCK_LEN && rows_of(block_len) < MIN_ROWS {
            block_len /= 2;
        }
        let shard_len = rows_of(block_len) * block_len as u64;
        let wanted = (file_len as f64 / shard_len as f64 * percent / 100.0).round() as usize;
        let parity = wanted + if rows_of(block_len) < MIN_ROWS { EXTRA_PARITY } else { 0 };
        Ok(Self {
            file_len,
            data: file_len.div_ceil(shard_len).max(1) as usize,
            parity: parity.clamp(1, most_parity),
            block_len,
        })
    }

    fn is_valid(&self) -> bool {
        (1..256).contains(&self.data)
            && (1..=(256 - self.data).min(self.data + EXTRA_PARITY)).contains(&self.parity)
            && (MIN_BLOCK_LEN..=MAX_BLOCK_LEN).contains(&self.block_len)
            && self.file_len <= MAX_FILE_LEN
            && (self.block_len == MAX_BLOCK_LEN || self.long_rows() <= 2 * MIN_ROWS)
            && self.long_rows() <= (isize::MAX / 4096) as u64
    }

    /// The redundancy, unless the file is so small that the extra parity hides it.
    pub fn percent(&self) -> Option<f64> {
        let percent = 100.0 * self.offset(self.parity * self.rows()) as f64 / self.file_len as f64;
        (self.long_rows() >= MIN_ROWS).then(|| percent.round().clamp(1.0, 100.0))
    }

    fn long_rows(&self) -> u64 {
        self.file_len.div_ceil((self.data * self.block_len) as u64).max(1)
    }

    pub fn rows(&self) -> usize {
        self.long_rows() as usize
    }

    pub fn shard_count(&self) -> usize {
        self.data + self.parity
    }

    /// Blocks are numbered shard by shard; those of the parity start here.
    pub fn data_blocks(&self) -> usize {
        self.data * self.rows()
    }

    /// The data blocks that hold any of the file.
    pub fn file(&self) -> Blocks {
        Blocks { file_len: self.file_len, block_len: self.block_len }
    }

    pub fn blocks(&self) -> usize {
        self.shard_count() * self.rows()
    }

    pub fn offset(&self, block: usize) -> u64 {
        self.file().offset(block)
    }

    /// The rows that are read together: 384 KiB of each shard, worth a disk's seek.
    pub fn window_rows(&self) -> usize {
        ((384 << 10) / self.block_len).min(self.rows())
    }

    pub fn code(&self) -> ShardCode {
        ShardCode::new(self.data, self.parity).expect("the shape is valid")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub shape: Shape,
    /// BLAKE3 of the file.
    pub hash: [u8; 32],
    /// CRC-32 of the name that the file had, or 0. Only a hint, for telling whose sidecar this is.
    pub name_checksum: u32,
}

impl Header {
    pub fn fields(&self) -> Fields {
        let Shape { file_len, data, parity, block_len } = self.shape;
        Fields::of(&[
            MAGIC,
            &VERSION.to_le_bytes(),
            &[data as u8, parity as u8, block_len.ilog2() as u8, 0, 0, 0],
            &file_len.to_le_bytes(),
            &self.hash,
            &self.name_checksum.to_le_bytes(),
        ])
    }

    /// The one that most copies give.
    pub fn read(storage: &dyn ReadAt) -> Result<Self, ProtectError> {
        let fields = match Fields::elect(storage, MAGIC).map_err(ProtectError::Read)? {
            Ok(fields) if fields.version() == VERSION => fields,
            Ok(fields) => return Err(ProtectError::Version { version: fields.version() }),
            Err(NoHeader { has_medium_failed: true }) => return Err(ProtectError::SidecarUnreadable),
            Err(_) => return Err(ProtectError::NotASidecar),
        };
        let [data, parity, block_bits] = fields.get(10);
        let shape = Shape {
            file_len: u64::from_le_bytes(fields.get(16)),
            data: data.into(),
            parity: parity.into(),
            block_len: 1_usize.checked_shl(block_bits.into()).unwrap_or(0),
        };
        if !shape.is_valid() {
            return Err(ProtectError::Malformed { problem: "its header describes no valid code" });
        }
        Ok(Self { shape, hash: fields.get(24), name_checksum: u32::from_le_bytes(fields.get(56)) })
    }
}

#[cfg(test)]
mod tests {
    use super::Shape;

    #[test]
    fn every_shape_that_is_written_can_be_read() {
        for percent in [1.0, 1.3, 2.0, 5.0, 10.0, 33.3, 99.0, 100.0] {
            for len in (0..2000)
                .chain((11..36).flat_map(|power| (64..128).map(move |part| (part << power) / 64 - 1)))
            {
                let shape = Shape::choose(len, percent).unwrap();
                assert!(
                    shape.is_valid() && shape.offset(shape.data_blocks()) >= len,
                    "{shape:?} at {percent}%"
                );
            }
        }
    }
}
