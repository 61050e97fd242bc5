//! Reading and writing at an offset, from several threads.

use std::boxed::Box;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};
use std::vec::Vec;

use super::sectors::{read_narrowly, salvage};

/// Bytes that can be read at any offset: a file, a buffer, or storage of your own.
pub trait ReadAt: Sync {
    /// How many bytes there are.
    ///
    /// # Errors
    /// If the storage cannot tell.
    fn size(&self) -> io::Result<u64>;

    /// Reads some bytes from `offset` on, and returns how many: 0 only at the end.
    ///
    /// # Errors
    /// If those bytes cannot be read.
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize>;

    /// Fills `buffer` from `offset` on.
    ///
    /// # Errors
    /// If any of it cannot be read, or lies past the end.
    fn fill_at(&self, mut buffer: &mut [u8], mut offset: u64) -> io::Result<()> {
        while !buffer.is_empty() {
            match self.read_at(buffer, offset) {
                Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Ok(len) => (buffer, offset) = (&mut buffer[len..], offset.saturating_add(len as u64)),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Fills as much of `buffer` as can be read, and the rest with zeros. Returns those holes,
    /// ascending, as ranges of `buffer`: unreadable sectors of 4 KiB, and what lies past the end.
    fn salvage_at(&self, buffer: &mut [u8], offset: u64) -> Vec<Range<usize>> {
        let as_damage = |error: io::Error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => io::ErrorKind::Other.into(),
        };
        salvage(buffer, offset, |buffer, offset| self.read_at(buffer, offset).map_err(as_damage))
            .unwrap_or_default()
    }

    /// [`salvage_at`](Self::salvage_at), but an error that is not the medium's is returned.
    #[doc(hidden)]
    fn try_salvage_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<Vec<Range<usize>>> {
        // That method may be the user's own, so the causes are asked for afterwards.
        let holes = self.salvage_at(buffer, offset);
        for hole in &holes {
            let start = offset.saturating_add(hole.start as u64);
            salvage(&mut [0], start, |buffer, offset| self.read_at(buffer, offset))?;
        }
        Ok(holes)
    }
}

/// Storage that can be written at any offset, and grows as needed.
pub trait WriteAt: Sync {
    /// Writes all of `bytes` from `offset` on.
    ///
    /// # Errors
    /// If they cannot be written.
    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()>;
}

/// Where there is no positioned I/O, a seek and what follows it must not be torn apart.
#[cfg(not(unix))]
fn at_offset<T>(mut file: &File, offset: u64, work: impl FnOnce(&File) -> io::Result<T>) -> io::Result<T> {
    static CURSOR: Mutex<()> = Mutex::new(());
    let _turn = CURSOR.lock().unwrap_or_else(PoisonError::into_inner);
    io::Seek::seek(&mut file, io::SeekFrom::Start(offset)).and_then(|_| work(file))
}

impl ReadAt for File {
    fn size(&self) -> io::Result<u64> {
        use io::{Seek, SeekFrom};
        let (mut file, metadata) = (self, self.metadata()?);
        if !super::place::is_block_device(&metadata) {
            return Ok(metadata.len());
        }
        let (position, end) = (file.stream_position()?, file.seek(SeekFrom::End(0))?);
        file.seek(SeekFrom::Start(position)).map(|_| end)
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        #[cfg(unix)]
        return std::os::unix::fs::FileExt::read_at(self, buffer, offset);
        #[cfg(not(unix))]
        at_offset(self, offset, |mut file| io::Read::read(&mut file, buffer))
    }

    fn try_salvage_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<Vec<Range<usize>>> {
        salvage(buffer, offset, |buffer, offset| read_narrowly(self, buffer, offset))
    }
}

impl WriteAt for File {
    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        #[cfg(unix)]
        return std::os::unix::fs::FileExt::write_all_at(self, bytes, offset);
        #[cfg(not(unix))]
        at_offset(self, offset, |mut file| io::Write::write_all(&mut file, bytes))
    }
}

impl ReadAt for [u8] {
    fn size(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let mut rest = usize::try_from(offset).ok().and_then(|offset| self.get(offset..)).unwrap_or_default();
        io::Read::read(&mut rest, buffer)
    }
}

macro_rules! through_pointers {
    ($($pointer:ty),*) => {$(
        impl<T: ReadAt + ?Sized> ReadAt for $pointer where Self: Sync {
            fn size(&self) -> io::Result<u64> {
                T::size(self)
            }

            fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
                T::read_at(self, buffer, offset)
            }

            fn salvage_at(&self, buffer: &mut [u8], offset: u64) -> Vec<Range<usize>> {
                T::salvage_at(self, buffer, offset)
            }

            fn try_salvage_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<Vec<Range<usize>>> {
                T::try_salvage_at(self, buffer, offset)
            }
        }

        impl<T: WriteAt + ?Sized> WriteAt for $pointer where Self: Sync {
            fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
                T::write_at(self, bytes, offset)
            }
        }
    )*};
}
through_pointers!(&T, Box<T>, Arc<T>);

impl ReadAt for Vec<u8> {
    fn size(&self) -> io::Result<u64> {
        self.as_slice().size()
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        self.as_slice().read_at(buffer, offset)
    }
}

impl ReadAt for Mutex<Vec<u8>> {
    fn size(&self) -> io::Result<u64> {
        self.lock().unwrap_or_else(PoisonError::into_inner).size()
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        self.lock().unwrap_or_else(PoisonError::into_inner).read_at(buffer, offset)
    }
}

impl WriteAt for Mutex<Vec<u8>> {
    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        let mut buffer = self.lock().unwrap_or_else(PoisonError::into_inner);
        let end = usize::try_from(offset).unwrap_or(usize::MAX).saturating_add(bytes.len());
        let growth = end.saturating_sub(buffer.len());
        buffer.try_reserve(growth)?;
        let mut cursor = io::Cursor::new(&mut *buffer);
        cursor.set_position(offset);
        io::Write::write_all(&mut cursor, bytes)
    }
}
