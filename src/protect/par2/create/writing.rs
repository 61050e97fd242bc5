//! Hashing a new set's files, and filling its `.par2` files.

use std::ops::Range;
use std::vec::Vec;

use rayon::prelude::*;

use super::plan::bits;
use crate::files::{FileError, InputFile, NewFile, ReadAt, cannot};
use crate::protect::ProtectError;
use crate::protect::par2::encode::{NewVolume, encode};
use crate::protect::par2::format::checksum::{Digest, SliceCrcs};
use crate::protect::par2::format::set::{CREATED, Set};
use crate::protect::par2::job::Options;
use crate::protect::par2::reading::md5_of;

/// Gives `set` its hashes, and each of `outputs` the recovery slices with its exponents.
pub fn fill(
    set: &mut Set,
    files: &[InputFile],
    outputs: Vec<(NewFile, Range<usize>)>,
    options: &Options,
) -> Result<Vec<NewFile>, ProtectError> {
    let lens = Vec::from_iter(set.vital_packets().iter().map(|packet| packet.len() as u64));
    let lay_out = |(file, exponents)| lay_out(NewVolume::new(file), exponents, &lens, set.slice_len);
    let (mut volumes, places): (Vec<_>, Vec<_>) = outputs.into_iter().map(lay_out).unzip();

    // A file's MD5 needs its bytes in order, and recovery slices need them by columns. The CRCs tie the two passes.
    options.meter.begin("creating", 2 * set.total_len());
    let hash_all = || {
        files.par_iter().with_max_len(1).map(|file| hash(file, set.slice_len)).collect::<Result<Vec<_>, _>>()
    };
    let (hashes, checksums) = rayon::join(hash_all, || encode(set, files, &volumes, options.memory));
    let (hashes, checksums) = (hashes?, checksums?);
    if !hashes.iter().flat_map(|(_, crcs)| crcs).eq(checksums.iter().map(|checksum| &checksum.crc)) {
        return Err(ProtectError::Changed);
    }
    set.members.iter_mut().zip(hashes).for_each(|(member, (md5, _))| member.md5 = md5);
    set.slices.iter_mut().zip(checksums).for_each(|(slice, checksum)| slice.checksum = Some(checksum));

    let packets = set.vital_packets();
    for (volume, runs) in volumes.iter_mut().zip(places) {
        for Run { offset, numbers } in runs {
            let bytes = Vec::from_iter(numbers.map(|number| &packets[number % packets.len()][..])).concat();
            volume.file.put(&bytes, offset)?;
        }
        volume.push(&set.creator_packet(CREATED))?;
    }
    Ok(volumes.into_iter().map(|volume| volume.file).collect())
}

/// Vital packets that follow one another. Their numbers go round the list of them.
struct Run {
    offset: u64,
    numbers: Range<usize>,
}

/// The packets of these `lens` come once for each binary digit of the count of recovery slices, spread among those.
fn lay_out(
    mut volume: NewVolume,
    exponents: Range<usize>,
    lens: &[u64],
    slice_len: u64,
) -> (NewVolume, Vec<Run>) {
    let (count, mut runs) = (exponents.len().max(1), Vec::new());
    let due_before =
        |index: usize| (index as u64 * (bits(count) * lens.len()) as u64 / count as u64) as usize;
    for index in 0..count {
        if !exponents.is_empty() {
            volume.push_recovery(exponents.start + index, slice_len);
        }
        let numbers = due_before(index)..due_before(index + 1);
        let offset = volume.skip(numbers.clone().map(|number| lens[number % lens.len()]).sum());
        runs.push(Run { offset, numbers });
    }
    (volume, runs)
}

/// The MD5 of the file, and the CRC-32 of each slice. Any read error ends it: zeros must not be protected.
fn hash(file: &InputFile, slice_len: u64) -> Result<(Digest, Vec<u32>), FileError> {
    let (mut hasher, mut crcs) = (SliceCrcs::new(slice_len), Vec::new());
    let md5 = md5_of(file.len(), |piece, offset| {
        file.fill_at(piece, offset).map_err(cannot("read", file.path()))?;
        hasher.update(piece, |crc| crcs.push(crc));
        Ok(true)
    })?;
    crcs.extend(hasher.finish());
    Ok((md5.unwrap_or_default(), crcs))
}
