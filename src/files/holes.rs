//! Writing a sparse file.

use std::fs::File;
use std::io;

use super::sectors::SECTOR;
use super::{ReadAt, WriteAt};

/// Writes all but the sectors of zeros, which become holes. The file has its full length already.
pub fn write_sparsely(file: &File, mut bytes: &[u8], mut offset: u64) -> io::Result<()> {
    let is_zeros = |bytes: &[u8]| bytes.iter().fold(0, |any, byte| any | byte) == 0;
    while !bytes.is_empty() {
        let (first, rest) = bytes.split_at(bytes.len().min((SECTOR - offset % SECTOR) as usize));
        let is_hole = is_zeros(first);
        let alike = rest.chunks(SECTOR as usize).take_while(|sector| is_zeros(sector) == is_hole);
        let (run, rest) = bytes.split_at(first.len() + alike.map(<[u8]>::len).sum::<usize>());
        if is_hole {
            // Damage may have been copied there first.
            let mut present = std::vec![0; run.len()];
            file.fill_at(&mut present, offset)?;
            if !is_zeros(&present) {
                punch_hole(file, offset, run.len() as u64).or_else(|_| file.write_at(run, offset))?;
            }
        } else {
            file.write_at(run, offset)?;
        }
        (bytes, offset) = (rest, offset + run.len() as u64);
    }
    Ok(())
}

#[cfg(target_os = "linux")]
fn punch_hole(file: &File, offset: u64, len: u64) -> io::Result<()> {
    use rustix::fs::{FallocateFlags, fallocate};
    Ok(fallocate(file, FallocateFlags::PUNCH_HOLE | FallocateFlags::KEEP_SIZE, offset, len)?)
}

#[cfg(not(target_os = "linux"))]
fn punch_hole(_: &File, _: u64, _: u64) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
