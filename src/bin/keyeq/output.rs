//! Standard output, or a file written atomically.

use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};

use crate::Status;
use crate::atomic::AtomicFile;

/// The reader of our output has gone, which ends the program quietly.
#[derive(Debug)]
pub struct ClosedPipe;

impl Display for ClosedPipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("closed pipe")
    }
}

impl std::error::Error for ClosedPipe {}

pub struct Output {
    name: String,
    writer: BufWriter<Box<dyn Write + Send>>,
    atomic: Option<AtomicFile>,
}

impl Output {
    /// A device or a named pipe is written to directly.
    pub fn create(path: Option<&Path>) -> Result<Self> {
        let path = path.filter(|path| *path != Path::new("-"));
        let name = path.map_or("standard output".into(), |path| path.display().to_string());
        let open = || -> io::Result<(Box<dyn Write + Send>, _)> {
            Ok(match path {
                None => (Box::new(io::stdout()), None),
                Some(path) if path.exists() && !path.is_file() => {
                    (Box::new(File::options().write(true).open(path)?), None)
                }
                Some(path) => {
                    let atomic = AtomicFile::create(path)?;
                    (Box::new(atomic.file().try_clone()?), Some(atomic))
                }
            })
        };
        let (writer, atomic) = open().with_context(|| format!("cannot write {name}"))?;
        Ok(Self { name, writer: BufWriter::with_capacity(1 << 16, writer), atomic })
    }

    /// Writes `text` as the whole result.
    pub fn deliver(path: Option<&Path>, text: impl AsRef<[u8]>) -> Result<()> {
        let mut output = Self::create(path)?;
        output.write(text.as_ref())?;
        output.finish()
    }

    /// Prints a verdict. Its status stands even if nobody reads it.
    pub fn report(text: impl AsRef<[u8]>, status: Status) -> Result<Status> {
        match Self::deliver(None, text) {
            Err(error) if !error.is::<ClosedPipe>() => Err(error),
            _ => Ok(status),
        }
    }

    /// Writes all of `source` as the whole result.
    pub fn copy_from(mut self, mut source: File) -> Result<()> {
        explain(io::copy(&mut source, &mut self.writer).map(drop), &self.name)?;
        self.finish()
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = self.writer.write_all(bytes);
        explain(written, &self.name)
    }

    pub fn line(&mut self, text: impl Display) -> Result<()> {
        let written = writeln!(self.writer, "{text}");
        explain(written, &self.name)
    }

    pub fn flush(&mut self) -> Result<()> {
        let flushed = self.writer.flush();
        explain(flushed, &self.name)
    }

    /// Only now does a file appear.
    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        let Self { name, writer, atomic } = self;
        drop(writer);
        explain(atomic.map_or(Ok(()), AtomicFile::commit), &name)
    }
}

fn explain(result: io::Result<()>, name: &str) -> Result<()> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(ClosedPipe.into()),
        result => result.with_context(|| format!("cannot write {name}")),
    }
}
