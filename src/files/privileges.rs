//! Whether a mended file may keep its set-ID bits and capabilities.
//!
//! A hash proves only that the bytes are those that the recovery data asks for, and anyone may have made that. So the
//! privileges stay only if that data is the owner's or root's, and the change looks like rot.

use std::{io, vec};

use super::ReadAt;

/// Rot changes at most one byte in so many.
const RARITY: u64 = 16;
const PIECE: u64 = 64 << 10;

/// Whether `new` has the length of `old`, and nearly all of its bytes.
pub fn differs_by_rot(old: &dyn ReadAt, new: &dyn ReadAt) -> io::Result<bool> {
    let len = new.size()?;
    if old.size()? != len {
        return Ok(false);
    }
    let mut changed = 0;
    for start in (0..len).step_by(PIECE as usize) {
        let piece_len = PIECE.min(len - start) as usize;
        let (mut before, mut after) = (vec![0; piece_len], vec![0; piece_len]);
        old.try_salvage_at(&mut before, start)?;
        new.fill_at(&mut after, start)?;
        changed += before.iter().zip(&after).filter(|(before, after)| before != after).count() as u64;
    }
    Ok(changed * RARITY <= len)
}
