//! A buffer whose parts lie here and there in storage.

use std::io;
use std::ops::Range;
use std::vec::Vec;

use crate::files::{ReadAt, WriteAt};

/// Part of a buffer, and the offset in storage that it stands for.
pub type Piece = (Range<usize>, u64);

/// Fills each piece of `buffer`, and returns the holes.
pub fn gather(
    source: &dyn ReadAt,
    buffer: &mut [u8],
    pieces: impl IntoIterator<Item = Piece>,
) -> io::Result<Vec<Range<usize>>> {
    let mut holes = Vec::new();
    for (range, offset) in pieces {
        let found = source.try_salvage_at(&mut buffer[range.clone()], offset)?;
        holes.extend(found.into_iter().map(|hole| range.start + hole.start..range.start + hole.end));
    }
    Ok(holes)
}

pub fn scatter(sink: &dyn WriteAt, bytes: &[u8], pieces: Vec<Piece>) -> io::Result<()> {
    pieces.into_iter().try_for_each(|(range, offset)| sink.write_at(&bytes[range], offset))
}
