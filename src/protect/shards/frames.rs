//! The files of object stores, which have a hash or a header before every block. A lost one would be rebuilt wrongly.

use std::{vec, vec::Vec};

use highway::{HighwayHash, HighwayHasher, Key};

use super::SetError;
use super::stripe::Stripe;
use crate::files::{FileError, InputFile};
use crate::protect::ProtectError;

/// So many files are looked at.
const WITNESSES: usize = 6;

/// liberasurecode's fragment header, and where its magic number is. It starts with the shard's index and length.
pub const FRAGMENT_LEN: usize = 80;
pub const FRAGMENT_MAGIC: (usize, [u8; 4]) = (59, 0x0b0c_5ecc_u32.to_le_bytes());
/// How far a second header is looked for, in a file that has lost its first. Swift's segments are 1 MiB.
const FRAGMENT_REACH: u64 = 2 << 20;

const MINIO_KEY: Key =
    Key([0xcd8a_238e_fa34_e74b, 0x5285_96bb_e683_3e26, 0x1444_9fa3_5d93_0f04, 0xa036_de22_139d_e097]);
const MINIO_HASH_LEN: u64 = 32;
/// Today's, and that of old objects.
const MINIO_BLOCK_LENS: [u64; 2] = [1 << 20, 10 << 20];

pub fn refuse_frames(stripe: &Stripe) -> Result<(), ProtectError> {
    let present = stripe.found.iter().enumerate().filter_map(|(index, found)| Some((index, found.file()?)));
    let witnesses = Vec::from_iter(present.take(WITNESSES));
    let mut segmented = 0;
    for &(index, file) in &witnesses {
        if is_minio_part(file, stripe.code.data_count() as u64)? {
            return Err(SetError::Framed { kind: "MinIO's parts", frame: "a hash before each block" }.into());
        }
        segmented += usize::from(has_second_fragment(file, index)?);
    }
    if 2 * segmented > witnesses.len() {
        let kind = "liberasurecode's fragments of several segments, as Swift stores them";
        return Err(SetError::Framed { kind, frame: "a header before each" }.into());
    }
    Ok(())
}

fn read(file: &InputFile, start: u64, len: u64) -> Result<Vec<u8>, FileError> {
    let mut bytes = vec![0; len.min(file.len().saturating_sub(start)) as usize];
    file.salvage(&mut bytes, start).map(|_| bytes)
}

/// By its place; or by the hash of its first block or its last, since either may be damaged.
fn is_minio_part(file: &InputFile, data: u64) -> Result<bool, FileError> {
    let is_named_so = file.path().file_stem().is_some_and(|stem| stem == "part");
    if is_named_so && file.path().with_file_name("../xl.meta").exists() {
        return Ok(true);
    }
    for block_len in MINIO_BLOCK_LENS {
        let stride = MINIO_HASH_LEN + block_len.div_ceil(data);
        for start in [0, file.len().saturating_sub(1) / stride * stride] {
            let block = read(file, start, stride)?;
            let Some((hash, shard)) = block.split_at_checked(MINIO_HASH_LEN as usize) else { continue };
            if HighwayHasher::new(MINIO_KEY).hash256(shard).map(u64::to_le_bytes).as_flattened() == hash {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Whether a header with the shard's own `index` follows a first fragment, whose own header may have been cut off.
fn has_second_fragment(file: &InputFile, index: usize) -> Result<bool, FileError> {
    let (magic_at, magic) = FRAGMENT_MAGIC;
    let number_at =
        |bytes: &[u8], at: usize| bytes[at..].first_chunk().map_or(0, |number| u32::from_le_bytes(*number));
    let start = read(file, 0, FRAGMENT_REACH)?;
    if start.get(magic_at..).is_some_and(|rest| rest.starts_with(&magic)) {
        // The lengths of the shard, and of the back end's own data.
        let first_len =
            FRAGMENT_LEN as u64 + u64::from(number_at(&start, 4)) + u64::from(number_at(&start, 8));
        return Ok(read(file, first_len + magic_at as u64, magic.len() as u64)? == magic);
    }
    let mut headers = memchr::memmem::find_iter(&start, &magic).filter_map(|at| at.checked_sub(magic_at));
    Ok(headers.any(|header| number_at(&start, header) as usize == index))
}
