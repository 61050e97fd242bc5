//! A path, or standard input.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub struct Input {
    pub name: String,
    /// Known for a regular file.
    pub len: Option<u64>,
    path: Option<PathBuf>,
    reader: Box<dyn Read + Send>,
}

impl Input {
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Self {
                name: "standard input".into(),
                len: None,
                path: None,
                reader: Box::new(io::stdin()),
            });
        };
        let name = path.display().to_string();
        let file = File::open(path).with_context(|| format!("cannot open {name}"))?;
        // Files under /proc claim to be empty.
        let len = file.metadata().ok().filter(|file| file.is_file() && file.len() > 0).map(|file| file.len());
        Ok(Self { name, len, path: Some(path.into()), reader: Box::new(file) })
    }

    /// Whether writing to `path` would replace this input.
    pub fn is(&self, path: &Path) -> bool {
        let this = self.path.as_ref().map_or_else(same_file::Handle::stdin, |own| {
            if own.is_file() {
                same_file::Handle::from_path(own)
            } else {
                Err(io::ErrorKind::Unsupported.into())
            }
        });
        path.is_file()
            && this.is_ok_and(|this| same_file::Handle::from_path(path).is_ok_and(|other| this == other))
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
