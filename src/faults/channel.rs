//! Channels: the ways that words and files get damaged.

use alloc::vec::Vec;

use thiserror::Error;

use super::{Rng, Transmission};
use crate::{AnyCode, InputError};

/// The most symbols that one channel inserts, or places one by one.
const MAX_COUNT: u64 = 1 << 24;

/// A kind of damage. Each works on one word, or through a [`Transmission`] on a stream of bytes.
///
/// ```
/// use keyeq::faults::{Channel, Rng};
///
/// let mut word = vec![0; 255];
/// let log = Channel::errors(16).damage(&mut word, 256, &mut Rng::new(7))?;
/// assert_eq!((log.len(), word.iter().filter(|&&symbol| symbol != 0).count()), (16, 16));
/// # Ok::<(), keyeq::faults::ChannelError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Channel {
    /// Exactly so many errors and erasures, all in different places.
    Exact {
        /// Symbols changed without notice.
        errors: usize,
        /// Symbols marked as erased.
        erasures: usize,
        /// The probability that an erased symbol keeps its value.
        intact: f64,
    },
    /// Each symbol is changed with this probability.
    SymbolRate(f64),
    /// Each bit is flipped with this probability. The alphabet must be a power of two.
    BitRate(f64),
    /// A run of symbols, every one changed, or else set to zero.
    Burst {
        /// Its length.
        len: u64,
        /// Where it starts; at random if `None`.
        at: Option<u64>,
        /// Zeros in place of garbage.
        zeros: bool,
    },
    /// Gilbert–Elliott: a good and a bad state, each with its own symbol error rate. It starts in
    /// the stationary distribution.
    GilbertElliott {
        /// The probability, at each symbol, of going from good to bad.
        to_bad: f64,
        /// The probability of going back.
        to_good: f64,
        /// The error rate in the bad state.
        bad_rate: f64,
        /// The error rate in the good state.
        good_rate: f64,
    },
    /// Aligned sectors read as zeros.
    LostSectors {
        /// Symbols in a sector.
        len: u64,
        /// The probability of losing each.
        rate: f64,
    },
    /// Random symbols are inserted, and the rest move up.
    Insert {
        /// How many.
        len: u64,
        /// Before which symbol; at random if `None`.
        at: Option<u64>,
    },
    /// Symbols are removed, and the rest move down.
    Delete {
        /// How many.
        len: u64,
        /// From which symbol on; at random if `None`.
        at: Option<u64>,
    },
}

/// A channel that cannot do what it was asked. Nothing was damaged.
#[derive(Clone, Debug, Error, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum ChannelError {
    #[error("{probability} is no probability: it must be from 0 to 1")]
    Probability { probability: f64 },
    #[error("the damage needs {needed} symbols, and there are {available}")]
    DoesNotFit { needed: u64, available: u64 },
    #[error("a size of {size} is out of range: it must be from 1 to {max}")]
    Size { size: u64, max: u64 },
    #[error("an alphabet of {size} symbols does not suit this channel; bit errors need a power of two")]
    Alphabet { size: u32 },
    #[error("a block keeps its length: insert and delete on the whole stream")]
    LengthChange,
    #[error(transparent)]
    Input(#[from] InputError),
}

/// One entry in the log of what a channel did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// Counted from 0 in the channel's input.
    pub position: u64,
    /// What happened there.
    pub kind: FaultKind,
}

/// What a channel did at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "`old` and `new` are symbols, and `len` counts symbols")]
pub enum FaultKind {
    Error { old: u32, new: u32 },
    Erasure { old: u32, new: u32 },
    Garbage { len: u64 },
    Zeros { len: u64 },
    Inserted { len: u64 },
    Deleted { len: u64 },
}

impl Channel {
    /// Exactly `errors` symbols changed.
    pub const fn errors(errors: usize) -> Self {
        Self::Exact { errors, erasures: 0, intact: 0.0 }
    }

    /// Damages a word of symbols below `alphabet_size`, and says what was done, by position.
    ///
    /// # Errors
    /// If the channel's numbers make no sense, or do not fit the word.
    pub fn damage(
        self,
        word: &mut Vec<u32>,
        alphabet_size: u32,
        rng: &mut Rng,
    ) -> Result<Vec<Fault>, ChannelError> {
        let mut transmission =
            Transmission::over(self, alphabet_size, word.len() as u64, Rng::new(rng.next_u64()))?;
        Ok(transmission.pass_symbols(word, |symbol| symbol))
    }

    /// [`damage`](Self::damage) for one block of `code`'s byte layout. Positions count symbols.
    /// Where symbols are bytes, `block` can be a piece of any file.
    ///
    /// # Errors
    /// If the channel does not fit the block, or would change its length.
    pub fn damage_block(
        self,
        code: &AnyCode,
        block: &mut [u8],
        rng: &mut Rng,
    ) -> Result<Vec<Fault>, ChannelError> {
        if matches!(self, Self::Insert { .. } | Self::Delete { .. }) {
            return Err(ChannelError::LengthChange);
        }
        if code.alphabet_size() == 256 {
            let mut transmission = Transmission::new(self, block.len() as u64, Rng::new(rng.next_u64()))?;
            return Ok(transmission.substitute(block, |symbol| symbol as u8));
        }
        let mut word = Vec::new();
        code.unpack(block, &mut word)?;
        let log = self.damage(&mut word, code.alphabet_size(), rng)?;
        code.pack(&word, block);
        Ok(log)
    }

    /// Whether the damage depends on the length of the input.
    pub fn needs_len(self) -> bool {
        use Channel::{Burst, Delete, Exact, Insert};
        matches!(
            self,
            Exact { .. } | Burst { at: None, .. } | Insert { at: None, .. } | Delete { at: None, .. }
        )
    }

    pub(super) fn check(self, size: u32) -> Result<(), ChannelError> {
        let probabilities = match self {
            Self::Exact { intact: p, .. }
            | Self::SymbolRate(p)
            | Self::BitRate(p)
            | Self::LostSectors { rate: p, .. } => [p; 4],
            Self::GilbertElliott { to_bad, to_good, bad_rate, good_rate } => {
                [to_bad, to_good, bad_rate, good_rate]
            }
            _ => [0.0; 4],
        };
        if let Some(&probability) = probabilities.iter().find(|p| !(0.0..=1.0).contains(*p)) {
            return Err(ChannelError::Probability { probability });
        }
        let (amount, max) = match self {
            Self::Exact { errors, erasures, .. } => {
                (errors.saturating_add(erasures).max(1) as u64, MAX_COUNT)
            }
            Self::Insert { len, .. } => (len, MAX_COUNT),
            Self::Burst { len, .. } | Self::LostSectors { len, .. } | Self::Delete { len, .. } => {
                (len, u64::MAX)
            }
            _ => (1, 1),
        };
        if !(1..=max).contains(&amount) {
            return Err(ChannelError::Size { size: amount, max });
        }
        if size < 2 || (matches!(self, Self::BitRate(_)) && !size.is_power_of_two()) {
            return Err(ChannelError::Alphabet { size });
        }
        Ok(())
    }
}
