//! Reading past bad sectors.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::vec::Vec;

use super::{ReadAt, is_media_error};

/// After a read error, reading goes on in pieces of this size.
pub const SECTOR: u64 = 4096;

/// Fills `buffer` through `read`: in bulk, and after a media error sector by sector. Returns the holes.
pub fn salvage(
    buffer: &mut [u8],
    offset: u64,
    read: impl Fn(&mut [u8], u64) -> io::Result<usize>,
) -> io::Result<Vec<Range<usize>>> {
    let (mut holes, mut done, mut is_failing) = (Vec::<Range<usize>>::new(), 0, false);
    while done < buffer.len() {
        let at = offset.saturating_add(done as u64);
        let sector_end = buffer.len().min(done + (SECTOR - at % SECTOR) as usize);
        let end = if is_failing { sector_end } else { buffer.len() };
        let hole = match read(&mut buffer[done..end], at) {
            Ok(0) => done..buffer.len(),
            Ok(len) => done + len..done + len,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) if !is_media_error(&error) => return Err(error),
            Err(_) if is_failing => done..end,
            Err(_) => {
                is_failing = true;
                continue;
            }
        };
        buffer[hole.clone()].fill(0);
        done = hole.end;
        holes.extend(Some(hole).filter(|hole| !hole.is_empty()));
    }
    join_adjacent(&mut holes);
    Ok(holes)
}

/// Linux reads ahead into large pages, and one bad sector fails the whole of one. So after a media
/// error, reading ahead is stopped, the pages around are dropped, and the read is tried again.
pub fn read_narrowly(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    match file.read_at(buffer, offset) {
        #[cfg(target_os = "linux")]
        Err(error) if is_media_error(&error) => {
            use rustix::fs::{Advice, fadvise};
            const LARGEST_PAGE: u64 = 2 << 20;
            let start = offset - offset % LARGEST_PAGE;
            let len = (offset - start + buffer.len() as u64).next_multiple_of(LARGEST_PAGE);
            let _ = fadvise(file, 0, None, Advice::Random);
            let _ = fadvise(file, start, len.try_into().ok(), Advice::DontNeed);
            file.read_at(buffer, offset)
        }
        read => read,
    }
}

/// Makes one of each run of ascending `ranges` that touch.
pub fn join_adjacent<T: Copy + PartialEq>(ranges: &mut Vec<Range<T>>) {
    ranges.dedup_by(|next, last| {
        let touches = last.end == next.start;
        if touches {
            last.end = next.end;
        }
        touches
    });
}
