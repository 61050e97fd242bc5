//! Standard output, or a file written atomically.

use std::fmt::{self, Display};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use keyeq::files::place::{Destination, STANDARD_OUTPUT, is_same, is_stream};
use keyeq::files::{NewFile, commit};
use keyeq::protect::ProtectError;

use crate::plumbing::{Status, file_notes, system};

/// The reader of our output has gone, which ends the program quietly.
#[derive(Debug)]
pub struct ClosedPipe;

impl Display for ClosedPipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("closed pipe")
    }
}

impl std::error::Error for ClosedPipe {}

/// For results that the library writes.
pub fn stop_if_closed(error: &ProtectError) -> Result<(), ClosedPipe> {
    match error {
        ProtectError::Path { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe => Err(ClosedPipe),
        _ => Ok(()),
    }
}

/// The path that an output option stands for: `-` or nothing is standard output.
pub fn path_of(option: Option<&Path>) -> &Path {
    option.filter(|path| *path != Path::new("-")).unwrap_or(Path::new(STANDARD_OUTPUT))
}

pub fn is_standard_output(path: &Path) -> bool {
    is_same(path_of(Some(path)), path_of(None))
}

/// No two outputs may be one file, however they are spelled.
pub fn ensure_distinct(main: Option<&Path>, others: &[&Path]) -> Result<()> {
    let mut earlier = vec![path_of(main)];
    for other in others {
        let path = path_of(Some(other));
        if earlier.iter().any(|known| is_same(known, path)) {
            bail!("{} is already an output; name another file", other.display());
        }
        // Its number would go to a file of our own.
        if path != path_of(None) && is_stream(path) && !path.exists() {
            bail!("{} is not open", other.display());
        }
        earlier.push(path);
    }
    Ok(())
}

enum Sink {
    Stream(Box<dyn Write + Send>),
    File(Box<NewFile>),
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stream(stream) => stream.write(bytes),
            Self::File(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stream(stream) => stream.flush(),
            Self::File(_) => Ok(()),
        }
    }
}

pub struct Output {
    name: String,
    writer: BufWriter<Sink>,
    /// Whether its reader may go without that being an error.
    may_close: bool,
}

impl Output {
    /// An open stream, a device or a named pipe is written to directly.
    pub fn create(path: Option<&Path>) -> Result<Self> {
        let path = path_of(path);
        let (name, sink) = if path == Path::new(STANDARD_OUTPUT) {
            ("standard output".into(), Sink::Stream(Box::new(io::stdout())))
        } else {
            let sink =
                match Destination::of(path).with_context(|| format!("cannot write {}", path.display()))? {
                    Destination::Stream(stream) => Sink::Stream(Box::new(stream)),
                    Destination::File(_) => Sink::File(Box::new(NewFile::output(path, None)?)),
                };
            (path.display().to_string(), sink)
        };
        Ok(Self { name, writer: BufWriter::with_capacity(1 << 16, sink), may_close: true })
    }

    /// A report or a log beside this output. If that stops the work while this is a file, the file
    /// is not written, which must not pass for success.
    pub fn side_output(&self, path: Option<&Path>) -> Result<Option<Self>> {
        let may_close = matches!(self.writer.get_ref(), Sink::Stream(_));
        path.map(|path| Ok(Self { may_close, ..Self::create(Some(path))? })).transpose()
    }

    /// The other half of the result. If a closed pipe stopped the work, a file among the two would not be written.
    pub fn companion(&mut self, path: Option<&Path>) -> Result<Option<Self>> {
        let companion = self.side_output(path)?;
        self.may_close &=
            companion.as_ref().is_none_or(|other| matches!(other.writer.get_ref(), Sink::Stream(_)));
        Ok(companion)
    }

    /// Writes `text` as the whole result.
    pub fn deliver(path: Option<&Path>, text: impl AsRef<[u8]>) -> Result<()> {
        let mut output = Self::create(path)?;
        output.write(text.as_ref())?;
        output.finish()
    }

    /// Prints a verdict. Its status stands even if nobody reads it.
    pub fn report(text: impl AsRef<[u8]>, status: Status) -> Result<Status> {
        Self::report_with(|output| output.write(text.as_ref()), status)
    }

    /// Likewise, for one that is too long to hold.
    pub fn report_with(write: impl FnOnce(&mut Self) -> Result<()>, status: Status) -> Result<Status> {
        let mut output = Self::create(None)?;
        match write(&mut output).and_then(|()| output.finish()) {
            Err(error) if !error.is::<ClosedPipe>() => Err(error),
            _ => Ok(status),
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = self.writer.write_all(bytes);
        self.explain(written)
    }

    pub fn line(&mut self, text: impl Display) -> Result<()> {
        let written = writeln!(self.writer, "{text}");
        self.explain(written)
    }

    pub fn flush(&mut self) -> Result<()> {
        let flushed = self.writer.flush();
        self.explain(flushed)
    }

    /// Only now does a file appear.
    pub fn finish(self) -> Result<()> {
        Self::finish_together([self])
    }

    /// The files appear all or none. Every input must be closed by now.
    pub fn finish_together(outputs: impl IntoIterator<Item = Self>) -> Result<()> {
        let (mut files, mut names) = (Vec::new(), Vec::new());
        for mut output in outputs {
            output.flush()?;
            if let (Sink::File(file), _) = output.writer.into_parts() {
                files.push(file.seal()?);
                names.push(output.name);
            }
        }
        if !files.is_empty() {
            // The input may have ended only because the same signal ended its writer.
            system::heed_signals();
        }
        for (name, notes) in names.iter().zip(commit(files, &[])?) {
            file_notes::tell_of_output(name, &notes);
        }
        Ok(())
    }

    fn explain(&self, result: io::Result<()>) -> Result<()> {
        match result {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe && self.may_close => {
                Err(ClosedPipe.into())
            }
            result => result.with_context(|| format!("cannot write {}", self.name)),
        }
    }
}
