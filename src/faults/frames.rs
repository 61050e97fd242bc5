//! Damage to the words of a frame, and cases for a decoder of frames.

use alloc::{vec, vec::Vec};

use super::cases::add_error;
use super::{Aim, Case, Cases, Channel, ChannelError, Fault, Rng};
use crate::Frame;
use crate::field::Field;
use crate::frame::{Sent, Shape, Word};

/// A step of a page is erased flash in one case of so many.
const ERASED_STEP_ODDS: u64 = 8;

impl Channel {
    /// [`damage`](Self::damage) for each word of the frame `symbols` in turn: `Channel::errors(3)` is three errors in
    /// every word. Positions count in the frame, and what belongs to no word is left alone.
    ///
    /// # Errors
    /// If `symbols` are no frame, or the channel does not fit a word or would change its length.
    pub fn damage_frame(
        self,
        frame: &Frame,
        symbols: &mut [u32],
        rng: &mut Rng,
    ) -> Result<Vec<Fault>, ChannelError> {
        self.damage_words(&frame.shape_of_frame(symbols.len())?, Sent::Symbols(symbols), rng)
    }

    /// [`damage_frame`](Self::damage_frame) for one block of the frame's byte layout. Positions count symbols.
    ///
    /// # Errors
    /// As for `damage_frame`.
    pub fn damage_frame_block(
        self,
        frame: &Frame,
        block: &mut [u8],
        rng: &mut Rng,
    ) -> Result<Vec<Fault>, ChannelError> {
        if frame.is_bare() {
            return self.damage_block(frame.code(), block, rng);
        }
        self.damage_words(&frame.shape_of_block(block.len())?, Sent::packed(frame.code(), block), rng)
    }

    fn damage_words(
        self,
        shape: &Shape<'_>,
        mut sent: Sent<'_>,
        rng: &mut Rng,
    ) -> Result<Vec<Fault>, ChannelError> {
        if matches!(self, Self::Insert { .. } | Self::Delete { .. }) {
            return Err(ChannelError::LengthChange);
        }
        let (mut log, mut changes) = (Vec::new(), Vec::new());
        for number in shape.words() {
            let positions = Vec::from_iter(shape.positions(number));
            let mut word = Vec::from_iter(positions.iter().map(|&position| sent.get(position)));
            for fault in self.damage(&mut word, shape.frame.code().alphabet_size(), rng)? {
                log.push(Fault { position: positions[fault.position as usize] as u64, ..fault });
            }
            changes.extend(
                positions.into_iter().zip(word).filter(|&(position, symbol)| sent.get(position) != symbol),
            );
        }
        changes.into_iter().for_each(|(position, symbol)| sent.set(position, symbol));
        log.sort_by_key(|fault| fault.position);
        Ok(log)
    }
}

/// What is added to a word's symbols, by their index, and whether each is erased.
type Pattern = Vec<(usize, u32, bool)>;

impl Cases {
    /// One word of the frame has the damage of `aimed`, a case of the bare code. The others can be mended.
    pub(super) fn lay_out(&self, frame: &Frame, aimed: &Case, mut rng: Rng) -> Option<Case> {
        let (code, field) = (frame.code(), self.grs.field());
        let shorter = frame.shape_of_message(1 + rng.index(frame.message_len())).ok();
        let full = frame.shape_of_message(frame.message_len()).ok()?;
        let shape = shorter.filter(|_| self.shortening && rng.chance(0.5)).unwrap_or(full);
        let message =
            Vec::from_iter((0..shape.message_len).map(|_| rng.below(code.alphabet_size().into()) as u32));
        let sent = frame.encode(&message).ok()?;

        let (mut received, mut erasures, mut word) = (sent.clone(), Vec::new(), Word::default());
        let (target, mut view) = (rng.index(shape.words().len()), Sent::Symbols(&mut received));
        for number in shape.words() {
            if frame.is_page() && rng.below(ERASED_STEP_ODDS) == 0 {
                shape.positions(number).for_each(|position| view.set(position, code.alphabet_size() - 1));
            }
            let other = (number != target)
                .then(|| self.build_word(Aim::Within, 0, rng.fork(number as u64)))
                .flatten();
            let mut pattern = self.pattern_of(other.as_ref().unwrap_or(aimed), &shape, number);
            // Punctured symbols use up checks, so the edge of the radius is nearer than the aim knows.
            let past = usize::from(matches!(aimed.aim, Aim::PastBoundary) && number == target);
            if number != target
                || matches!(aimed.aim, Aim::Within | Aim::Boundary | Aim::PastBoundary | Aim::FullLoad)
            {
                while weight(&pattern) > frame.syndrome_count() + 2 * past {
                    pattern.swap_remove(rng.index(pattern.len()));
                }
            }
            shape.load(number, &view, &[], &mut word);
            for (index, value, is_erased) in pattern {
                add_error(code, field, &mut word.symbols[index], value);
                erasures.extend(shape.position(number, index).filter(|_| is_erased));
            }
            shape.store(number, &word.symbols, &mut view);
        }
        erasures.sort_unstable();
        Some(Case { aim: aimed.aim, sent, received, erasures })
    }

    /// The damage of `case` that falls on what word `number` sends. The two words end together.
    fn pattern_of(&self, case: &Case, shape: &Shape<'_>, number: usize) -> Pattern {
        let (code, field, mut pattern) = (&self.code, self.grs.field(), vec![]);
        for (index, position) in (0..shape.word_len()).rev().zip((0..case.sent.len()).rev()) {
            let value =
                field.sub(&code.element_of(case.received[position]), &code.element_of(case.sent[position]));
            let is_erased = case.erasures.binary_search(&position).is_ok();
            if (value != 0 || is_erased) && shape.position(number, index).is_some() {
                pattern.push((index, value, is_erased));
            }
        }
        pattern
    }
}

/// 2e + f.
fn weight(pattern: &Pattern) -> usize {
    pattern.iter().map(|&(_, _, is_erased)| if is_erased { 1 } else { 2 }).sum()
}
