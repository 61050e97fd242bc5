//! The index as bytes, and back. They may be a stranger's: memory is taken only for what is really there.

use std::time::{Duration, SystemTime};
use std::{string::String, vec, vec::Vec};

use super::{BLOCK, Geometry, Index};
use crate::files::names::is_special_on_windows;
use crate::protect::set::SetFileError;
use crate::protect::set::tree::{BASE, Facts, Id, Kind, Tree};

/// By their tags: the kind, and whether it is whole.
const TYPES: [(Kind, bool); 4] =
    [(Kind::Folder, false), (Kind::Folder, true), (Kind::File, false), (Kind::Link, false)];
/// As Linux's limit. It also bounds the depth.
const MAX_PATH_LEN: usize = 4096;
const NANOS: i128 = 1_000_000_000;

type Result<T> = core::result::Result<T, SetFileError>;

/// Without the parity's checksums, which follow.
pub fn encode(index: &Index) -> Vec<u8> {
    let (tree, Geometry { groups, data, parity, shard_len }) = (&index.tree, index.geometry);
    let (mut writer, hundredths) = (Writer(Vec::new()), (100.0 * index.percent).round() as usize);
    for number in [hundredths, groups, data, parity, shard_len, tree[BASE].is_whole.into(), tree.ids().len()]
    {
        writer.number(number as u64);
    }
    for id in tree.ids() {
        let Facts { kind, mode, modified, len, is_whole } = tree[id];
        let tag = TYPES
            .iter()
            .position(|&known| known == (kind, is_whole))
            .expect("no special file is in an index");
        writer.number(tree.lineage(id).count() as u64 - 1);
        writer.text(tree.name(id));
        writer.number(tag as u64);
        writer.number(mode.into());
        writer.time(modified);
        if kind == Kind::File {
            writer.number(len);
            writer.0.extend(index.hashes[id]);
            writer.0.extend(index.checksums_of(id).iter().flat_map(|sum| sum.to_le_bytes()));
        } else if kind == Kind::Link {
            writer.text(tree.target(id));
        }
    }
    writer.0
}

struct Writer(Vec<u8>);

impl Writer {
    /// LEB128.
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn text(&mut self, text: &[u8]) {
        self.number(text.len() as u64);
        self.0.extend(text);
    }

    fn time(&mut self, time: SystemTime) {
        let nanos = match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => after.as_nanos() as i128,
            Err(before) => -(before.duration().as_nanos() as i128),
        };
        self.number(nanos.div_euclid(NANOS) as u64);
        self.number(nanos.rem_euclid(NANOS) as u64);
    }
}

/// The index, and the parity's checksums.
pub fn decode(bytes: &[u8]) -> Result<(Index, Vec<u32>)> {
    let mut reader = Reader(bytes);
    let percent = reader.at_most(10_000)?.max(100) as f64 / 100.0;
    let geometry = Geometry {
        groups: reader.size()?,
        data: reader.size()?,
        parity: reader.size()?,
        shard_len: reader.size()?,
    };
    let (mut tree, mut hashes, mut checksums) =
        (Tree::new(reader.at_most(1)? == 1), vec![[0; 32]], Vec::new());
    // The last node, and the folders that lead to it, each with the length of its path.
    let mut lineage: Vec<(Id, usize)> = vec![(BASE, 0)];
    for _ in 0..reader.at_most(u32::MAX as usize - 1)? {
        let (depth, name) = (reader.at_most(lineage.len() - 1)?, reader.text()?);
        let (parent, folder_len) = lineage[depth];
        check_name(name, folder_len)?;
        let is_in_order = lineage.get(depth + 1).is_none_or(|&(sibling, _)| tree.name(sibling) < name);
        let (kind, is_whole) = TYPES[reader.at_most(TYPES.len() - 1)?];
        if tree[parent].kind != Kind::Folder || !is_in_order {
            return Err(malformed("its names are no tree in order"));
        }
        let (mode, modified) = (reader.at_most(0o7777)? as u16, reader.time()?);
        let (mut len, mut hash, mut target) = (0, [0; 32], &[][..]);
        if kind == Kind::File {
            len = reader.number()?;
            hash.copy_from_slice(reader.bytes(32)?);
            checksums.extend(reader.checksums(len.div_ceil(BLOCK as u64))?);
        } else if kind == Kind::Link {
            target = reader.text()?;
            if target.is_empty() || target.contains(&0) {
                return Err(malformed("a link has no target"));
            }
        }
        hashes.push(hash);
        lineage.truncate(depth + 1);
        let id = tree.push(parent, name, Facts { kind, mode, modified, len, is_whole }, target);
        lineage.push((id, folder_len + name.len() + 1));
    }
    let mut index = Index::new(tree, hashes, checksums, percent);
    if !geometry.is_valid_for(index.stream_len()) {
        return Err(malformed("it describes no valid code"));
    }
    index.geometry = geometry;
    let parity_blocks = (geometry.groups as u64).saturating_mul(geometry.parity_len().div_ceil(BLOCK) as u64);
    let of_parity = reader.checksums(parity_blocks)?.collect();
    if reader.0.is_empty() {
        Ok((index, of_parity))
    } else {
        Err(malformed("its index goes on past its end"))
    }
}

/// A name is one step down from its folder, and can be nothing else.
fn check_name(name: &[u8], folder_len: usize) -> Result<()> {
    let is_plain_on_windows = |name: &str| !name.contains('\\') && !is_special_on_windows(name);
    let problem = if matches!(name, b"" | b"." | b"..") || name.contains(&b'/') || name.contains(&0) {
        "it is not the name of one file or folder"
    } else if folder_len + name.len() > MAX_PATH_LEN {
        "its path is too long"
    } else if cfg!(windows) && !str::from_utf8(name).is_ok_and(is_plain_on_windows) {
        "Windows would take it for a path, a stream, a device or another name"
    } else {
        return Ok(());
    };
    Err(SetFileError::UnsafeName { name: String::from_utf8_lossy(name).chars().take(200).collect(), problem })
}

fn malformed(problem: &'static str) -> SetFileError {
    SetFileError::Malformed { problem }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn bytes(&mut self, len: u64) -> Result<&'a [u8]> {
        let taken = usize::try_from(len).ok().and_then(|len| self.0.split_off(..len));
        taken.ok_or(malformed("its index ends early"))
    }

    fn number(&mut self) -> Result<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.bytes(1)?[0];
            number |= u128::from(byte & 0x7f) << shift;
            if let (..0x80, Ok(number)) = (byte, number.try_into()) {
                return Ok(number);
            }
        }
        Err(malformed("a number is too long"))
    }

    fn at_most(&mut self, limit: usize) -> Result<usize> {
        let number = usize::try_from(self.number()?).ok();
        number.filter(|&number| number <= limit).ok_or(malformed("a number is out of range"))
    }

    fn size(&mut self) -> Result<usize> {
        self.at_most(usize::MAX)
    }

    fn text(&mut self) -> Result<&'a [u8]> {
        let len = self.number()?;
        self.bytes(len)
    }

    fn checksums(&mut self, count: u64) -> Result<impl Iterator<Item = u32> + use<'a>> {
        Ok(self.bytes(count.saturating_mul(4))?.as_chunks().0.iter().map(|&sum| u32::from_le_bytes(sum)))
    }

    fn time(&mut self) -> Result<SystemTime> {
        let (seconds, nanos) = (self.number()? as i64, self.at_most(NANOS as usize - 1)?);
        let (epoch, distance) = (SystemTime::UNIX_EPOCH, Duration::from_secs(seconds.unsigned_abs()));
        let whole = if seconds < 0 { epoch.checked_sub(distance) } else { epoch.checked_add(distance) };
        let time = whole.and_then(|whole| whole.checked_add(Duration::from_nanos(nanos as u64)));
        time.ok_or(malformed("a time is out of range"))
    }
}
