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
    path: PathBuf,
    reader: Box<dyn Read + Send>,
}

impl Input {
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Self {
                name: "standard input".into(),
                len: None,
                path: STANDARD_INPUT.into(),
                reader: Box::new(io::stdin()),
            });
        };
        let name = path.display().to_string();
        let file = File::open(path).with_context(|| format!("cannot open {name}"))?;
        // Files under /proc claim to be empty.
        let len = file.metadata().ok().filter(|file| file.is_file() && file.len() > 0).map(|file| file.len());
        Ok(Self { name, len, path: path.into(), reader: Box::new(file) })
    }

    /// Whether writing to `path` would change this input.
    pub fn is(&self, path: &Path) -> bool {
        is_same(&self.path, path)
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

    /// Appends whatever has arrived, waiting only if nothing has. Returns how much.
    pub fn append(&mut self, buffer: &mut Vec<u8>) -> Result<usize> {
        let mut piece = [0; 1 << 16];
        loop {
            match self.reader.read(&mut piece) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                read => {
                    let len = read.with_context(|| format!("cannot read {}", self.name))?;
                    buffer.extend_from_slice(&piece[..len]);
                    return Ok(len);
                }
            }
        }
    }
}
