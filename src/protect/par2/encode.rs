//! Computing recovery packets, and writing them to their places.

use std::vec::Vec;

use rayon::prelude::*;

use super::code::{logarithms, power_sums};
use super::format::checksum::{Checksum, Md5, SliceHasher};
use super::format::packet::{HASHED_FROM, RECOVERY_HEAD_LEN, frame, recovery_label};
use super::format::set::Set;
use super::reading::Extent;
use super::window::{Piece, Window};
use crate::files::{FileError, InputFile, NewFile};

/// A `.par2` file being written from front to back, with room left for its recovery packets.
pub struct NewVolume {
    pub file: NewFile,
    len: u64,
    /// Each with the offset of its packet.
    exponents: Vec<(usize, u64)>,
}

impl NewVolume {
    pub fn new(file: NewFile) -> Self {
        Self { file, len: 0, exponents: Vec::new() }
    }

    pub fn push(&mut self, bytes: &[u8]) -> Result<(), FileError> {
        self.file.put(bytes, self.len)?;
        self.skip(bytes.len() as u64);
        Ok(())
    }

    /// Leaves room for [`encode`] to fill.
    pub fn push_recovery(&mut self, exponent: usize, slice_len: u64) {
        self.exponents.push((exponent, self.len));
        self.skip(RECOVERY_HEAD_LEN as u64 + slice_len);
    }

    /// Returns where the room starts.
    pub fn skip(&mut self, len: u64) -> u64 {
        self.len += len;
        self.len - len
    }

    pub fn has_recovery(&self) -> bool {
        !self.exponents.is_empty()
    }
}

/// Writes the recovery packets of `volumes` from the set's `files`. Returns the checksums of the slices as they were read.
pub fn encode(
    set: &Set,
    files: &[InputFile],
    volumes: &[NewVolume],
    memory: u64,
) -> Result<Vec<Checksum>, FileError> {
    let extents = Vec::from_iter(set.slices.iter().map(|slice| Extent {
        file: Some(&files[slice.member]),
        offset: slice.offset,
        len: slice.len,
    }));
    let mut exponents =
        Vec::from_iter(volumes.iter().flat_map(|volume| &volume.exponents).map(|&(exponent, _)| exponent));
    exponents.sort_unstable();
    exponents.dedup();
    let row_of = |exponent: usize| exponents.partition_point(|&lower| lower < exponent);
    let places = || {
        volumes
            .iter()
            .flat_map(|volume| volume.exponents.iter().map(|&(exponent, at)| (&volume.file, exponent, at)))
    };

    let (count, sums) = (extents.len(), power_sums(&logarithms(extents.len()), &exponents));
    let mut slice_hashers = Vec::from_iter(extents.iter().map(|_| SliceHasher::new()));
    let mut packet_hashers = Vec::from_iter(exponents.iter().map(|&exponent| {
        let mut hasher = Md5::new();
        hasher.update(&recovery_label(&set.id, exponent));
        hasher
    }));
    let mut window = Window::new(count + exponents.len(), sums.working_rows(), set.slice_len, memory);
    while window.advance(&extents)?.is_some() {
        window.pieces().into_par_iter().with_max_len(1).for_each(|mut piece: Piece<'_>| {
            let len = piece.columns.len();
            let recovery = sums.apply(&piece.shared_rows()[..count], &[], len);
            piece.rows[count..]
                .iter_mut()
                .zip(recovery.chunks(len))
                .for_each(|(row, sum)| row.copy_from_slice(sum));
        });
        slice_hashers.par_iter_mut().enumerate().for_each(|(row, hasher)| hasher.update(window.row(row)));
        packet_hashers
            .par_iter_mut()
            .enumerate()
            .for_each(|(row, hasher)| hasher.update(window.row(count + row)));
        for (file, exponent, at) in places() {
            file.put(window.row(count + row_of(exponent)), at + RECOVERY_HEAD_LEN as u64 + window.start)?;
        }
    }
    let hashes = Vec::from_iter(packet_hashers.into_iter().map(Md5::finalize));
    for (file, exponent, at) in places() {
        let hashed_len = (RECOVERY_HEAD_LEN - HASHED_FROM) as u64 + set.slice_len;
        file.put(
            &[frame(hashed_len, &hashes[row_of(exponent)]), recovery_label(&set.id, exponent)].concat(),
            at,
        )?;
    }
    Ok(slice_hashers.into_iter().map(|hasher| hasher.finish(set.slice_len)).collect())
}
