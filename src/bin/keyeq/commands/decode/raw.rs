//! `decode` on a stream of bytes, on all cores.

use anyhow::Result;
use keyeq::Frame;
use keyeq::code::{Correction, Layout};

use super::offsets::Offsets;
use super::tally::{MAX_SAMPLES, Tally};
use super::{Args, Job, apart};
use crate::plumbing::batches;

/// Samples for a hint come from about this many bytes at the start.
const SAMPLED_LEN: u64 = 1 << 20;

/// What all pieces of the stream share.
struct Stream<'a> {
    args: &'a Args,
    name: String,
    layout: Layout,
    erasures: &'a Offsets,
    /// With the parity apart, its offsets in `erasures` start here, after those of the messages.
    parity_start: Option<u64>,
    blank: Tally,
}

/// A decoded piece, whose first `kept` bytes are the output, even if the work has to end there.
struct Piece {
    tally: Tally,
    kept: usize,
    result: Result<()>,
}

pub fn decode(job: Job<'_>) -> Result<()> {
    let Job { args, mut input, parity, erasures, output, tally, mut report } = job;
    let (frame, layout) = (&args.words.frame, args.words.layout()?);
    let mut parity_start = None;
    if let Some(parity) = parity {
        parity_start = Some(if args.erasures.is_some() { input.measure()? } else { 0 });
        input = apart::join(frame, layout, input, parity)?;
    }
    let name = input.name.clone();
    input.len.map_or(Ok(()), |len| erasures.check_below(len, &name))?;
    let stream = Stream { args, name, layout, erasures: &erasures, parity_start, blank: tally.blank() };

    let weight = layout.block_bytes() * if args.erasures.is_some() { 8 } else { 1 }
        + if report.is_some() { 16 * frame.word_count() * frame.code().syndrome_count() + 32 } else { 0 };
    let mut len = 0;
    let collect = |piece: Result<Piece>, bytes: &[u8]| {
        let Piece { tally: part, kept, result } = piece?;
        len += bytes.len() as u64;
        output.write(&bytes[..kept])?;
        tally.merge(part, report.as_deref_mut()).and(result)
    };
    let work = |first_block, bytes: &mut [u8]| stream.decode(first_block, bytes);
    with_room_for_decoders(frame, || {
        batches::for_each_piece(&mut input, layout.block_bytes(), weight, work, collect)
    })?;
    erasures.check_below(len, &stream.name)
}

impl Stream<'_> {
    fn decode(&self, first_block: u64, bytes: &mut [u8]) -> Result<Piece> {
        let (frame, block_len) = (&self.args.words.frame, self.layout.block_bytes());
        let (mut tally, erased) = (self.blank.clone(), self.erased(first_block, bytes.len()));
        let (mut decoded, mut doubtful) = (0, Vec::<(usize, Vec<Correction<u32>>)>::new());
        let wanted = if self.offset_of(first_block) < SAMPLED_LEN { MAX_SAMPLES } else { 0 };
        let result = self.args.decoders()?.run_on_blocks(bytes, block_len, &erased, |outcome| {
            let index = first_block + decoded as u64;
            tally.record(index, self.offset_of(index), outcome, None);
            if doubtful.len() < wanted && outcome.is_doubtful() {
                doubtful.push((decoded * block_len, outcome.report.corrections().to_vec()));
            }
            decoded += 1;
        });
        for (start, corrections) in doubtful {
            let end = bytes.len().min(start + block_len);
            if !erased.iter().any(|offset| (start..end).contains(offset)) {
                tally.add_sample(frame.symbols_of(&bytes[start..end])?, &[], &corrections);
            }
        }

        let explain = |error: anyhow::Error| {
            let (index, is_input) = (first_block + decoded as u64, error.is::<keyeq::InputError>());
            let cut = if is_input { " (is it cut short, or of another --code?)" } else { "" };
            error.context(format!("{}, block {index} at offset {}{cut}", self.name, self.offset_of(index)))
        };
        let end = bytes.len().min(decoded * block_len);
        let kept = if self.args.keep_parity { end } else { frame.keep_messages(&mut bytes[..end])? };
        Ok(Piece { tally, kept, result: result.map_err(explain) })
    }

    /// In the input.
    fn offset_of(&self, block: u64) -> u64 {
        block
            * if self.parity_start.is_some() { self.layout.message_bytes } else { self.layout.block_bytes() }
                as u64
    }

    /// The erased offsets in a piece of `len` bytes, ascending.
    fn erased(&self, first_block: u64, len: usize) -> Vec<usize> {
        let Some(parity_start) = self.parity_start.filter(|_| self.args.erasures.is_some()) else {
            return self.erasures.within(self.offset_of(first_block), len);
        };
        let Layout { parity_bytes, .. } = self.layout;
        let (order, mut erased) = (self.args.words.frame.reading_order().map(Vec::from_iter), Vec::new());
        for (block, start) in (first_block..).zip((0..len).step_by(self.layout.block_bytes())) {
            let message_len = (len - start).min(self.layout.block_bytes()).saturating_sub(parity_bytes);
            let in_message = self.erasures.within(self.offset_of(block), message_len);
            erased.extend(
                in_message.into_iter().map(|at| start + order.as_ref().map_or(at, |order| order[at])),
            );
            let in_parity = self.erasures.within(parity_start + block * parity_bytes as u64, parity_bytes);
            erased.extend(in_parity.into_iter().map(|at| start + message_len + at));
        }
        erased.sort_unstable();
        erased
    }
}

/// Runs `work` on no more threads than have room for a decoder each. Only long words have to go on fewer.
fn with_room_for_decoders(frame: &Frame, work: impl FnOnce() -> Result<()> + Send) -> Result<()> {
    const ROOM: usize = 32 << 20;
    // As measured. An element of a prime field is four times as wide.
    let code = frame.code();
    let width = if code.alphabet_size().is_power_of_two() { 1 } else { 4 };
    let decoder_len = width * (40 * code.word_len() + 160 * code.syndrome_count()) + 8 * frame.frame_len();
    let threads = (ROOM / decoder_len).max(1);
    if threads >= rayon::current_num_threads() {
        return work();
    }
    rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(work)
}
