//! A channel at work on a word or a stream.

use alloc::{vec, vec::Vec};

use super::{Channel, ChannelError, Fault, FaultKind, Rng};

/// A channel part-way through a stream of bytes. How the stream is cut into pieces makes no
/// difference to the damage.
///
/// ```
/// use keyeq::faults::{Channel, Rng, Transmission};
///
/// let mut transmission = Transmission::new(Channel::Delete { len: 2, at: Some(2) }, 6, Rng::new(1))?;
/// let mut pieces = [b"abc".to_vec(), b"def".to_vec()];
/// pieces.iter_mut().for_each(|piece| drop(transmission.pass(piece)));
/// assert_eq!(pieces.concat(), b"abef");
/// # Ok::<(), keyeq::faults::ChannelError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Transmission {
    channel: Channel,
    alphabet_size: u32,
    rng: Rng,
    position: u64,
    /// Places chosen ahead, the last first, and whether each is an erasure.
    places: Vec<(u64, bool)>,
    /// The bad state, or a lost sector.
    bad: bool,
}

impl Transmission {
    /// A stream of `len` bytes. If that is unknown and [not needed](Channel::needs_len), give `u64::MAX`.
    ///
    /// # Errors
    /// If the channel's numbers make no sense, or do not fit the stream.
    pub fn new(channel: Channel, len: u64, rng: Rng) -> Result<Self, ChannelError> {
        Self::over(channel, 256, len, rng)
    }

    pub(super) fn over(
        channel: Channel,
        alphabet_size: u32,
        available: u64,
        mut rng: Rng,
    ) -> Result<Self, ChannelError> {
        channel.check(alphabet_size)?;
        let fit =
            |needed: u64| available.checked_sub(needed).ok_or(ChannelError::DoesNotFit { needed, available });
        let mut start = |len: u64, at: Option<u64>| {
            let slack = fit(at.unwrap_or(0).saturating_add(len))?;
            Ok::<_, ChannelError>(vec![(at.unwrap_or_else(|| rng.below(slack.saturating_add(1))), false)])
        };
        let places = match channel {
            Channel::Burst { len, at, .. } | Channel::Delete { len, at } => start(len, at)?,
            Channel::Insert { at, .. } => start(0, at)?,
            Channel::Exact { errors, erasures, .. } => {
                fit((errors + erasures) as u64)?;
                let chosen = rng.distinct(errors + erasures, available).into_iter().enumerate();
                let mut places: Vec<_> = chosen.map(|(i, position)| (position, i >= errors)).collect();
                places.sort_unstable_by(|a, b| b.cmp(a));
                places
            }
            _ => Vec::new(),
        };
        let bad = matches!(channel, Channel::GilbertElliott { to_bad, to_good, .. } if rng.chance(to_bad / (to_bad + to_good)));
        Ok(Self { channel, alphabet_size, rng, position: 0, places, bad })
    }

    /// Damages the next piece of the stream, and says what was done.
    pub fn pass(&mut self, bytes: &mut Vec<u8>) -> Vec<Fault> {
        self.pass_symbols(bytes, |symbol| symbol as u8)
    }

    pub(super) fn pass_symbols<T: Copy + Into<u32>>(
        &mut self,
        symbols: &mut Vec<T>,
        narrow: fn(u32) -> T,
    ) -> Vec<Fault> {
        let first = self.position;
        let mut log = self.substitute(symbols, narrow);
        match (self.channel, self.places.last()) {
            (Channel::Insert { len, .. }, Some(&(position, _))) if position <= self.position => {
                let at = (position - first) as usize;
                symbols.splice(
                    at..at,
                    (0..len).map(|_| narrow(self.rng.below(self.alphabet_size.into()) as u32)),
                );
                log.push(Fault { position, kind: FaultKind::Inserted { len } });
                self.places.clear();
            }
            (Channel::Delete { len, .. }, Some(&(position, _))) => {
                symbols.drain(overlap(position, len, first, self.position));
                if (first..self.position).contains(&position) {
                    log.push(Fault { position, kind: FaultKind::Deleted { len } });
                }
            }
            _ => {}
        }
        log
    }

    /// The damage that keeps the length.
    pub(super) fn substitute<T: Copy + Into<u32>>(
        &mut self,
        symbols: &mut [T],
        narrow: impl Fn(u32) -> T,
    ) -> Vec<Fault> {
        let (first, size) = (self.position, self.alphabet_size);
        self.position += symbols.len() as u64;
        let Self { rng, bad, places, position: end, .. } = self;
        let mut log = Vec::new();
        let mut each = |change: &mut dyn FnMut(u32) -> u32| {
            for (position, symbol) in (first..).zip(&mut *symbols) {
                let (old, new) = ((*symbol).into(), change((*symbol).into()));
                if new != old {
                    *symbol = narrow(new);
                    log.push(Fault { position, kind: FaultKind::Error { old, new } });
                }
            }
        };
        match self.channel {
            Channel::SymbolRate(rate) => {
                each(&mut |old| if rng.chance(rate) { rng.other_than(old, size) } else { old })
            }
            Channel::BitRate(rate) => {
                each(&mut |old| {
                    (0..size.ilog2()).fold(old, |new, bit| new ^ u32::from(rng.chance(rate)) << bit)
                });
            }
            Channel::GilbertElliott { to_bad, to_good, bad_rate, good_rate } => each(&mut |old| {
                let hit = rng.chance(if *bad { bad_rate } else { good_rate });
                *bad ^= rng.chance(if *bad { to_good } else { to_bad });
                if hit { rng.other_than(old, size) } else { old }
            }),
            Channel::Exact { intact, .. } => {
                while let Some((position, erased)) = places.pop_if(|place| place.0 < *end) {
                    let symbol = &mut symbols[(position - first) as usize];
                    let old = (*symbol).into();
                    let new = if erased && rng.chance(intact) { old } else { rng.other_than(old, size) };
                    *symbol = narrow(new);
                    let kind =
                        if erased { FaultKind::Erasure { old, new } } else { FaultKind::Error { old, new } };
                    log.push(Fault { position, kind });
                }
            }
            Channel::Burst { len, zeros, .. } => {
                let (position, _) = places[0];
                for symbol in &mut symbols[overlap(position, len, first, *end)] {
                    *symbol = narrow(if zeros { 0 } else { rng.other_than((*symbol).into(), size) });
                }
                if (first..*end).contains(&position) {
                    log.push(Fault {
                        position,
                        kind: if zeros { FaultKind::Zeros { len } } else { FaultKind::Garbage { len } },
                    });
                }
            }
            Channel::LostSectors { len, rate } => {
                for position in (first / len..end.div_ceil(len)).map(|sector| sector * len) {
                    if position >= first {
                        *bad = rng.chance(rate);
                        log.extend(bad.then_some(Fault { position, kind: FaultKind::Zeros { len } }));
                    }
                    if *bad {
                        symbols[overlap(position, len, first, *end)].fill(narrow(0));
                    }
                }
            }
            Channel::Insert { .. } | Channel::Delete { .. } => {}
        }
        log
    }
}

/// The part of the run `start..start + len` that lies in the piece `first..end`, as its indices.
fn overlap(start: u64, len: u64, first: u64, end: u64) -> core::ops::Range<usize> {
    let index = |position: u64| (position.clamp(first, end) - first) as usize;
    index(start)..index(start.saturating_add(len))
}
