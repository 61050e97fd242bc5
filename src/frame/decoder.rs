//! The decoder of frames. Each word is taken out and decoded, and at the end the corrections go into the frame.

use alloc::{boxed::Box, vec::Vec};

use super::joint::Joint;
use super::{Frame, FrameError, FrameReport, Sent, Shape, Word};
use crate::code::{AnyDecoder, Correction};
use crate::{DecodeError, InputError, ParameterError, Solver, Uncorrectable};

/// Decodes one frame after another. Take one per thread.
///
/// ```
/// let frame: keyeq::Frame = "rs:n=7,k=3,m=3,puncture=1".parse()?;
/// let sent = frame.encode(&[1, 2, 3])?;
/// let mut received = [&[7], &sent[1..]].concat();
/// assert_eq!(frame.decoder().decode(&mut received, &[])?.margin(), 1);
/// assert_eq!(received, sent);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct FrameDecoder {
    pub(super) frame: Frame,
    pub(super) mender: Mender,
    /// Words that have been taken out together, as bare blocks.
    pub(super) gathered: Vec<u8>,
}

/// All but the frame, so that a [`Shape`] can borrow that meanwhile.
#[derive(Clone, Debug)]
pub(super) struct Mender {
    pub decoder: AnyDecoder,
    pub account: Account,
    word: Word,
}

/// Keeps the report of a frame while its words are decoded, and acts on it.
#[derive(Clone, Debug)]
pub(super) struct Account {
    pub report: FrameReport,
    pub max_errors: usize,
    joint: Option<Box<Joint>>,
}

impl Frame {
    /// A reusable decoder.
    pub fn decoder(&self) -> FrameDecoder {
        let account = Account { report: FrameReport::default(), max_errors: usize::MAX, joint: None };
        let mender = Mender { decoder: self.code.decoder(), account, word: Word::default() };
        FrameDecoder { frame: self.clone(), mender, gathered: Vec::new() }
    }
}

impl FrameDecoder {
    /// Solves each word's key equation with `solver`, and not with whichever is fastest. The answers are the same.
    #[must_use]
    pub fn with_solver(mut self, solver: Solver) -> Self {
        self.mender.decoder = self.mender.decoder.with_solver(solver);
        self
    }

    /// Refuses words that need more than `limit` errors mended; 0 only detects.
    #[must_use]
    pub fn with_max_errors(mut self, limit: usize) -> Self {
        self.mender.decoder = self.mender.decoder.with_max_errors(limit);
        self.mender.account.max_errors = limit;
        self
    }

    /// Where words of an interleaved frame fail alone, looks for columns that they have all lost, as they do in a burst.
    /// D words with r checks each can find up to r·D/(D + 1) columns. That is beyond the guarantee, and so is
    /// [reported](FrameReport::is_joint); docs/frames.md has the rate of wrong answers.
    ///
    /// # Errors
    /// Unless the frame has `interleave=` of 2 or more, and at most 1,024 syndromes a word.
    pub fn with_joint(mut self) -> Result<Self, ParameterError> {
        self.mender.account.joint = Some(Box::new(Joint::new(&self.frame)?));
        Ok(self)
    }

    /// Mends the frame `symbols` in place, parity too. `erasures` are positions known to be unreliable. What belongs to
    /// no word, such as the rest of a page's spare, is neither checked nor changed.
    ///
    /// # Errors
    /// If the input does not fit the frame, which is then untouched. Or if some word has no codeword within its radius:
    /// that word is untouched, and the others are mended.
    pub fn decode(&mut self, symbols: &mut [u32], erasures: &[usize]) -> Result<&FrameReport, FrameError> {
        let Self { frame, mender, .. } = self;
        let last_bit = frame.last_bit.filter(|_| symbols.len() == frame.frame_len() + 1);
        let len = symbols.len() - usize::from(last_bit.is_some());
        let shape = frame.shape_of_frame(len)?;
        frame.code.check_symbols(symbols)?;
        let marked = ascending(erasures, symbols.len())?;

        mender.decode_words(&shape, &Sent::Symbols(symbols), &marked)?;
        let Account { report, max_errors, .. } = &mut mender.account;
        if let Some(last_bit) = last_bit.filter(|_| report.cause.is_none()) {
            last_bit.check(symbols, marked.last() == Some(&len), *max_errors, report);
        }
        mender.account.settle(&shape, &mut Sent::Symbols(symbols), &marked)
    }

    /// One block, by its symbols. `erased_bytes` are ascending.
    pub(super) fn decode_block(
        &mut self,
        block: &mut [u8],
        erased_bytes: &[usize],
    ) -> Result<&FrameReport, FrameError> {
        let Self { frame, mender, .. } = self;
        let (shape, mut sent) = (frame.shape_of_block(block.len())?, Sent::packed(&frame.code, block));
        let mut marked = Vec::from_iter(erased_bytes.iter().flat_map(|offset| {
            let first = offset * frame.symbols_in_byte() / frame.symbol_bytes();
            first..first + frame.symbols_in_byte()
        }));
        marked.dedup();
        mender.decode_words(&shape, &sent, &marked)?;
        mender.account.settle(&shape, &mut sent, &marked)
    }
}

/// The distinct `positions`, if all are below `len`.
pub(super) fn ascending(positions: &[usize], len: usize) -> Result<Vec<usize>, InputError> {
    if let Some(&position) = positions.iter().find(|&&position| position >= len) {
        return Err(InputError::Erasure { position, len });
    }
    let mut sorted = positions.to_vec();
    sorted.sort_unstable();
    sorted.dedup();
    Ok(sorted)
}

impl Mender {
    /// Fills in the report, and changes nothing yet.
    fn decode_words(
        &mut self,
        shape: &Shape<'_>,
        sent: &Sent<'_>,
        marked: &[usize],
    ) -> Result<(), InputError> {
        let Self { decoder, account: Account { report, max_errors, .. }, word } = self;
        let frame = shape.frame;
        report.start(frame.syndrome_count());
        for number in shape.words() {
            shape.load(number, sent, marked, word);
            let outcome = match decoder.decode(&mut word.symbols, &word.erasures) {
                Err(DecodeError::Input(error)) => return Err(error),
                Err(DecodeError::Uncorrectable(cause)) => Err(cause),
                Ok(own) if shape.can_send(number, &word.symbols) => Ok(own),
                Ok(_) => Err(Uncorrectable::UnsentSymbol),
            };
            let is_written = outcome.is_ok_and(|own| own.errors() == 0 && own.is_verified());
            let erased_step = shape.erased_step(number, sent, marked);
            match (erased_step.filter(|step| step.is_spotless() || !is_written), outcome) {
                (Some(step), _) => report.add_erased_step(shape, number, step, *max_errors),
                (None, Ok(own)) => report.add_word(shape, number, word, sent, own.margin()),
                (None, Err(cause)) => report.lose_word(number, as_sent(shape, number, cause)),
            }
        }
        Ok(())
    }
}

/// `cause`, with its numbers counted in the frame.
pub(super) fn as_sent(shape: &Shape<'_>, word: usize, cause: Uncorrectable) -> Uncorrectable {
    let frame = shape.frame;
    let (Uncorrectable::RootOnErasure { position } | Uncorrectable::NotBinary { position }) = cause else {
        return match cause {
            Uncorrectable::TooManyErasures { .. } => {
                Uncorrectable::TooManyErasures { max: frame.syndrome_count() }
            }
            other => other,
        };
    };
    match (shape.position(word, position), cause) {
        (Some(position), Uncorrectable::NotBinary { .. }) => Uncorrectable::NotBinary { position },
        (Some(position), _) => Uncorrectable::RootOnErasure { position },
        (None, _) => Uncorrectable::UnsentSymbol,
    }
}

impl FrameReport {
    /// Lists what parts the frame from `mended`, which is word `number` with the erasures that it came with.
    pub(super) fn add_word(
        &mut self,
        shape: &Shape<'_>,
        number: usize,
        mended: &Word,
        sent: &Sent<'_>,
        margin: usize,
    ) {
        let mut errors = 0;
        for (index, &symbol) in mended.symbols.iter().enumerate() {
            let Some(position) = shape.position(number, index) else { continue };
            let (old, new) = (sent.get(position), shape.as_sent(position, symbol));
            if old != new {
                let erased = mended.erasures.binary_search(&index).is_ok();
                errors += usize::from(!erased);
                self.corrections.push(Correction { position, old, new, erased });
            }
        }
        self.count_word(errors, mended.erasures.len() - shape.frame.puncture, margin);
    }
}

impl Account {
    /// Tries lost words together, if it may, and then makes the corrections.
    #[inline]
    pub fn settle(
        &mut self,
        shape: &Shape<'_>,
        sent: &mut Sent<'_>,
        marked: &[usize],
    ) -> Result<&FrameReport, FrameError> {
        if let Some(joint) = self.joint.as_mut().filter(|_| self.report.cause.is_some()) {
            joint.rescue(shape, sent, marked, self.max_errors, &mut self.report);
        }
        self.report.corrections.iter().for_each(|correction| sent.set(correction.position, correction.new));
        self.report.outcome()
    }
}
