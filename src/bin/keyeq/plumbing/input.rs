//! A path, or standard input.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use keyeq::files::place::{STANDARD_INPUT, is_same};

pub struct Input {
    pub name: String,
    /// Known for a regular file.
    pub len: Option<u64>,
    /// `None` for another program's output.
    path: Option<PathBuf>,
    reader: Box<dyn Read + Send>,
}

impl Input {
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Self {
                name: "standard input".into(),
                len: None,
                path: Some(STANDARD_INPUT.into()),
                reader: Box::new(io::stdin()),
            });
        };
        let name = path.display().to_string();
        let file = File::open(path).with_context(|| format!("cannot open {name}"))?;
        // Files under /proc claim to be empty.
        let len = file.metadata().ok().filter(|file| file.is_file() && file.len() > 0).map(|file| file.len());
        Ok(Self { name, len, path: Some(path.into()), reader: Box::new(file) })
    }

    pub fn from_pipe(pipe: impl Read + Send + 'static) -> Self {
        Self { name: "the pipe".into(), len: None, path: None, reader: Box::new(pipe) }
    }

    /// Whether writing to `path` would change this input.
    pub fn is(&self, path: &Path) -> bool {
        self.path.as_ref().is_some_and(|own| is_same(own, path))
    }

    pub fn is_standard_input(&self) -> bool {
        self.path.as_deref() == Some(Path::new(STANDARD_INPUT))
    }

    /// Waits for the first byte, which can still be read.
    pub fn is_empty(&mut self) -> Result<bool> {
        let first = self.read_some(&mut [0])?.to_vec();
        let (is_empty, rest) = (first.is_empty(), std::mem::replace(&mut self.reader, Box::new(io::empty())));
        self.reader = Box::new(io::Cursor::new(first).chain(rest));
        Ok(is_empty)
    }

    pub fn into_reader(self) -> impl Read {
        self.reader
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        other.path.as_ref().is_some_and(|path| self.is(path) || self.path.as_ref() == Some(path))
    }

    /// The length; a pipe is first copied to a temporary file.
    pub fn measure(&mut self) -> Result<u64> {
        if let Some(len) = self.len {
            return Ok(len);
        }
        let mut spool = tempfile::tempfile().context("cannot make a temporary file")?;
        let len = io::copy(&mut self.reader, &mut spool)
            .with_context(|| format!("cannot set {} aside", self.name))?;
        spool.rewind()?;
        (self.reader, self.len) = (Box::new(spool), Some(len));
        Ok(len)
    }

    /// Replaces `buffer` with the next `len` bytes, or with all that is left.
    pub fn fill(&mut self, buffer: &mut Vec<u8>, len: usize) -> Result<()> {
        buffer.clear();
        buffer.reserve(len);
        let read = self.reader.by_ref().take(len as u64).read_to_end(buffer);
        read.map(drop).with_context(|| format!("cannot read {}", self.name))
    }

    /// Whatever has arrived, waiting only if nothing has. Nothing is the end.
    pub fn read_some<'a>(&mut self, buffer: &'a mut [u8]) -> Result<&'a [u8]> {
        loop {
            match self.reader.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                read => return Ok(&buffer[..read.with_context(|| format!("cannot read {}", self.name))?]),
            }
        }
    }
}
