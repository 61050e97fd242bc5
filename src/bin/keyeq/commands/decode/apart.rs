//! `decode --parity FILE`: messages and parity from two inputs.

use std::io::{self, Read};

use anyhow::{Result, bail, ensure};
use keyeq::Frame;
use keyeq::code::Layout;

use super::Args;
use crate::plumbing::input::Input;
use crate::plumbing::output::path_of;

/// About this many bytes are joined at a time.
const RUN_LEN: usize = 1 << 16;

/// The parity, which must be neither the `input` nor an output.
pub fn open(args: &Args, input: &Input) -> Result<Option<Input>> {
    let Some(path) = &args.parity else { return Ok(None) };
    let parity = Input::open(Some(path))?;
    ensure!(
        !input.is_same_as(&parity),
        "{} is already the input; name another file for --parity",
        parity.name
    );
    let outputs = [
        Some(path_of(args.words.output.as_deref())),
        args.report.as_deref().map(|report| path_of(Some(report))),
    ];
    ensure!(
        !outputs.into_iter().flatten().any(|output| parity.is(output)),
        "{} holds the parity, and would be written over; name another output",
        parity.name
    );
    Ok(Some(parity))
}

/// The stream of whole blocks.
pub fn join(frame: &Frame, layout: Layout, messages: Input, parity: Input) -> Result<Input> {
    let needed =
        messages.len.map(|len| len.div_ceil(layout.message_bytes as u64) * layout.parity_bytes as u64);
    if let Some((needed, found)) = needed.zip(parity.len).filter(|(needed, found)| needed != found) {
        bail!(
            "{} needs {needed} bytes of parity, and {} has {found}; is either cut short, or of another --code?",
            messages.name,
            parity.name
        );
    }
    let (name, len) = (messages.name.clone(), messages.len.zip(needed).map(|(len, parity)| len + parity));
    let mut joined = Input::from_pipe(Joined {
        frame: frame.clone(),
        layout,
        messages,
        parity,
        blocks: io::Cursor::default(),
    });
    (joined.name, joined.len) = (name, len);
    Ok(joined)
}

struct Joined {
    frame: Frame,
    layout: Layout,
    messages: Input,
    parity: Input,
    blocks: io::Cursor<Vec<u8>>,
}

impl Joined {
    fn next_blocks(&mut self) -> Result<Vec<u8>> {
        let Layout { message_bytes, parity_bytes, .. } = self.layout;
        let (mut messages, mut parity) = (Vec::new(), Vec::new());
        self.messages.fill(&mut messages, RUN_LEN.div_ceil(self.layout.block_bytes()) * message_bytes)?;
        let needed = messages.len().div_ceil(message_bytes) * parity_bytes;
        // At the end, one byte shows that there is more.
        self.parity.fill(&mut parity, needed.max(1))?;
        let (name, end) =
            (&self.parity.name, if parity.len() < needed { "ends before" } else { "goes on after" });
        ensure!(
            parity.len() == needed,
            "its parity, {name}, {end} it; is either cut short, or of another --code?"
        );
        let mut blocks = Vec::with_capacity(messages.len() + needed);
        for (message, parity) in messages.chunks(message_bytes).zip(parity.chunks(parity_bytes)) {
            self.frame.join_block(message, parity, &mut blocks)?;
        }
        Ok(blocks)
    }
}

impl Read for Joined {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.blocks.position() == self.blocks.get_ref().len() as u64 {
            self.blocks =
                io::Cursor::new(self.next_blocks().map_err(|error| io::Error::other(format!("{error:#}")))?);
        }
        self.blocks.read(out)
    }
}
