//! The [byte layout](super::Layout) behind `Write` and `Read`.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::{vec, vec::Vec};

use thiserror::Error;

use super::{AnyCode, AnyDecoder, Layout};
use crate::kernel::BATCH;
use crate::pipeline::Batch;
use crate::{DecodeError, InputError};

/// About this many bytes are handled at a time.
const BATCH_LEN: usize = 1 << 16;

/// Encodes what is written to it. It buffers, and dropping it writes nothing: call
/// [`finish`](Self::finish), which also writes the last, shortened block.
///
/// ```
/// use std::io::{Read, Write};
/// use keyeq::{AnyCode, code::{DecodingReader, EncodingWriter}};
///
/// let code: AnyCode = "rs:255,223".parse()?;
/// let mut writer = EncodingWriter::new(&code, Vec::new())?;
/// writer.write_all(b"any amount of data")?;
/// let mut stored = writer.finish()?;
/// stored[4] = b'!';
///
/// let mut text = String::new();
/// DecodingReader::new(code.decoder(), &stored[..])?.read_to_string(&mut text)?;
/// assert_eq!(text, "any amount of data");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "the last block is written by `finish`"]
pub struct EncodingWriter<W: Write> {
    code: AnyCode,
    layout: Layout,
    pending: Vec<u8>,
    encoded: Vec<u8>,
    inner: W,
}

impl<W: Write> EncodingWriter<W> {
    /// Writes blocks of `code` to `inner`.
    ///
    /// # Errors
    /// If the code has no byte layout.
    pub fn new(code: &AnyCode, inner: W) -> Result<Self, InputError> {
        Ok(Self {
            code: code.clone(),
            layout: code.layout()?,
            pending: Vec::new(),
            encoded: Vec::new(),
            inner,
        })
    }

    /// Writes the last block, flushes, and returns the inner writer.
    ///
    /// # Errors
    /// If writing fails, or the data was not whole symbols of the code's alphabet.
    pub fn finish(mut self) -> io::Result<W> {
        self.send(self.pending.len())?;
        self.inner.flush()?;
        Ok(self.inner)
    }

    fn send_whole_blocks(&mut self) -> io::Result<()> {
        self.send(self.pending.len() - self.pending.len() % self.layout.message_bytes)
    }

    /// What a failed write leaves over stays queued, so that a retry repeats and loses nothing.
    fn send(&mut self, len: usize) -> io::Result<()> {
        let encoded = self.code.encode_blocks(&self.pending[..len], &mut self.encoded);
        encoded.map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;
        self.pending.drain(..len);
        while !self.encoded.is_empty() {
            match self.inner.write(&self.encoded) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(written) => drop(self.encoded.drain(..written)),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl<W: Write> Write for EncodingWriter<W> {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        if self.pending.len() >= BATCH_LEN || !self.encoded.is_empty() {
            self.send_whole_blocks()?;
        }
        // Whole batches of blocks go from the caller's buffer, uncopied.
        let batch = BATCH * self.layout.message_bytes;
        let direct = data.len().min(BATCH_LEN) / batch * batch;
        if self.pending.is_empty() && direct > 0 {
            let encoded = self.code.encode_blocks(&data[..direct], &mut self.encoded);
            return encoded
                .map(|()| direct)
                .map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error));
        }
        let taken = data.len().min(BATCH_LEN);
        let before = self.pending.len();
        self.pending.extend_from_slice(&data[..taken]);
        let unchecked = &self.pending[before - before % self.layout.symbol_bytes..];
        if let Err(error) = self.code.check_alphabet(unchecked, self.layout) {
            self.pending.truncate(before);
            return Err(io::Error::new(io::ErrorKind::InvalidInput, error));
        }
        Ok(taken)
    }

    /// Writes the whole blocks so far. A partial one waits for more data, or for `finish`.
    fn flush(&mut self) -> io::Result<()> {
        self.send_whole_blocks()?;
        self.inner.flush()
    }
}

/// The payload of the `InvalidData` error that a [`DecodingReader`] returns for a block.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("block {block}: {cause}")]
#[non_exhaustive]
pub struct BlockError {
    /// Counted from 0.
    pub block: u64,
    /// What was wrong with it.
    pub cause: DecodeError,
}

/// Reads mended messages from a stream of blocks.
///
/// A block beyond repair gives an `InvalidData` error holding a [`BlockError`], and none of its
/// bytes. Reading can go on with the next block.
#[derive(Debug)]
pub struct DecodingReader<R: Read> {
    decoder: AnyDecoder,
    layout: Layout,
    /// Whole blocks are decoded in place as they arrive. `waiting` has those not yet begun, then any part of the next.
    buffer: Vec<u8>,
    waiting: Range<usize>,
    /// For each of those blocks, how many symbols were changed.
    outcomes: VecDeque<Result<usize, DecodeError>>,
    /// What is left of the message that has been begun.
    message: Range<usize>,
    blocks: u64,
    corrections: u64,
    inner: R,
}

impl<R: Read> DecodingReader<R> {
    /// Decodes `inner` with `decoder`'s code and settings.
    ///
    /// # Errors
    /// If the code has no byte layout.
    pub fn new(decoder: AnyDecoder, inner: R) -> Result<Self, InputError> {
        let layout = decoder.code.layout()?;
        let blocks = BATCH_LEN.div_ceil(layout.block_bytes());
        let whole_batches = if blocks < Batch::LEN { blocks } else { blocks - blocks % Batch::LEN };
        let (buffer, outcomes) = (vec![0; whole_batches * layout.block_bytes()], VecDeque::new());
        Ok(Self {
            decoder,
            layout,
            buffer,
            waiting: 0..0,
            outcomes,
            message: 0..0,
            blocks: 0,
            corrections: 0,
            inner,
        })
    }

    /// The symbols changed so far.
    pub fn correction_count(&self) -> u64 {
        self.corrections
    }

    /// Decodes all the blocks that have arrived, and waits only until there is one.
    fn receive(&mut self) -> io::Result<()> {
        let block_len = self.layout.block_bytes();
        self.buffer.copy_within(self.waiting.clone(), 0);
        self.waiting = 0..self.waiting.len();
        while self.waiting.end < block_len {
            match self.inner.read(&mut self.buffer[self.waiting.end..]) {
                Ok(0) => break,
                Ok(len) => self.waiting.end += len,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        let is_last = self.waiting.end < block_len;
        let end = self.waiting.end - if is_last { 0 } else { self.waiting.end % block_len };
        let decoded = self.decoder.decode_blocks(&mut self.buffer[..end], &[], |_, outcome| {
            self.outcomes.push_back(outcome.map(|report| report.corrections().len()));
        });
        decoded.map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))
    }

    /// Moves on to the next decoded block, if there is one.
    fn begin_block(&mut self) -> io::Result<()> {
        let Some(outcome) = self.outcomes.pop_front() else { return Ok(()) };
        let (start, block) = (self.waiting.start, self.blocks);
        self.waiting.start = self.waiting.end.min(start + self.layout.block_bytes());
        self.blocks += 1;
        let changed = outcome
            .map_err(|cause| io::Error::new(io::ErrorKind::InvalidData, BlockError { block, cause }))?;
        self.corrections += changed as u64;
        self.message = start..self.waiting.start - self.layout.parity_bytes;
        Ok(())
    }
}

impl<R: Read> Read for DecodingReader<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.message.is_empty() {
            if self.outcomes.is_empty() {
                self.receive()?;
            }
            self.begin_block()?;
        }
        let mut filled = 0;
        loop {
            let count = (&self.buffer[self.message.clone()]).read(&mut out[filled..])?;
            (self.message.start, filled) = (self.message.start + count, filled + count);
            // A failure is told by a call of its own.
            if filled == out.len() || !matches!(self.outcomes.front(), Some(Ok(_))) {
                return Ok(filled);
            }
            self.begin_block()?;
        }
    }
}
