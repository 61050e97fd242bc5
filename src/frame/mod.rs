//! Codes as they are really sent or stored: interleaved, punctured, masked, or spread over a page.
//!
//! A [`Frame`] only says where the symbols of its words lie. The words go through the same decoder as any
//! others, and every position, of an erasure or in a report, counts in the frame as it is sent.
//!
//! ```
//! let frame: keyeq::Frame = "ccsds:interleave=5".parse()?;
//! let (data, mut sent) = ([7; 5 * 223], Vec::new());
//! frame.encode_blocks(&data, &mut sent)?;
//! sent[100..180].fill(0); // a burst of 16 columns
//!
//! let mut errors = 0;
//! frame.decoder().decode_blocks(&mut sent, &[], |_, outcome| errors += outcome.unwrap().errors())?;
//! assert_eq!((errors, &sent[..data.len()]), (80, &data[..]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bulk;
mod decoder;
mod encoder;
mod erased;
mod joint;
mod last_bit;
mod messages;
mod near_miss;
mod qr;
mod report;
mod sent;
mod shape;
mod spec;

use alloc::{sync::Arc, vec::Vec};

pub use decoder::FrameDecoder;
#[cfg(feature = "std")]
pub(crate) use joint::add_if_independent;
pub(crate) use last_bit::LastBit;
pub use near_miss::NearMiss;
#[cfg(feature = "std")]
pub(crate) use qr::is_qr_block;
pub use report::{FrameError, FrameReport};
pub(crate) use sent::Sent;
pub(crate) use shape::{Shape, Word};

use crate::code::Layout;
use crate::{AnyCode, InputError};

/// A code, and how its words are laid out. It is named as on the command line, and docs/frames.md has the keys. Any
/// [`AnyCode`] is a frame of one bare word. Cheap to clone.
///
/// A frame is its message, then the rest: parity, or a page's spare bytes. A shorter message makes a shorter frame,
/// except for pages and QR symbols.
#[derive(Clone, Debug)]
pub struct Frame {
    code: AnyCode,
    arrangement: Arrangement,
    puncture: usize,
    gap: usize,
    swaps_nibbles: bool,
    mask: Option<Arc<Mask>>,
    last_bit: Option<LastBit>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Arrangement {
    Interleaved { depth: usize },
    Qr(qr::Blocks),
    Page(Page),
}

/// In bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Page {
    data: usize,
    spare: usize,
    ecc_at: usize,
}

#[derive(Debug)]
struct Mask {
    /// The value of `xor=`.
    given: Vec<u8>,
    /// What is XORed into all that follows the message, as bytes and as symbols.
    bytes: Vec<u8>,
    symbols: Vec<u32>,
}

impl From<AnyCode> for Frame {
    fn from(code: AnyCode) -> Self {
        Self {
            code,
            arrangement: Arrangement::Interleaved { depth: 1 },
            puncture: 0,
            gap: 0,
            swaps_nibbles: false,
            mask: None,
            last_bit: None,
        }
    }
}

impl Frame {
    /// The code of each word.
    pub fn code(&self) -> &AnyCode {
        &self.code
    }

    /// Whether a frame is just one word of the code, as it is.
    pub fn is_bare(&self) -> bool {
        let is_changed = self.puncture > 0 || self.gap > 0 || self.swaps_nibbles || self.mask.is_some();
        self.arrangement == Arrangement::Interleaved { depth: 1 } && !is_changed
    }

    /// The words in a frame: its depth, a QR symbol's blocks, or a page's steps.
    pub fn word_count(&self) -> usize {
        match self.arrangement {
            Arrangement::Interleaved { depth } => depth,
            Arrangement::Qr(blocks) => blocks.count,
            Arrangement::Page(page) => page.data * self.symbols_in_byte() / self.sent_message_len(),
        }
    }

    /// The symbols in a full frame. For BCH they are bits, and with `page` or `nibbles` all those of its bytes.
    pub fn frame_len(&self) -> usize {
        self.message_len() + self.parity_len()
    }

    /// The symbols in a full message.
    pub fn message_len(&self) -> usize {
        let of_full_words = self.word_count() * self.sent_message_len();
        match self.arrangement {
            Arrangement::Qr(blocks) => of_full_words - blocks.short_count,
            _ if self.is_bits_of_bytes() => of_full_words / 8 * 8,
            _ => of_full_words,
        }
    }

    /// The symbols that follow the message.
    pub fn parity_len(&self) -> usize {
        if self.is_page() || self.is_bits_of_bytes() {
            self.parity_bytes() * self.symbols_in_byte()
        } else {
            self.word_count() * self.sent_parity_len()
        }
    }

    /// The bound on 2e + f in each word, once its punctured symbols are counted.
    pub fn syndrome_count(&self) -> usize {
        self.code.syndrome_count() - self.puncture
    }

    /// How frames lie in a byte stream. A block is a frame.
    ///
    /// # Errors
    /// If symbols are wider than 16 bits, or a BCH message is shorter than a byte.
    pub fn layout(&self) -> Result<Layout, InputError> {
        let symbol_bytes = self.symbol_bytes();
        let message_bytes = self.message_len() * symbol_bytes / self.symbols_in_byte();
        if message_bytes == 0 || self.code.alphabet_size() > 1 << 16 {
            return Err(InputError::NoByteLayout);
        }
        Ok(Layout { message_bytes, parity_bytes: self.parity_bytes(), symbol_bytes })
    }

    /// The zeros of `gap=`.
    pub fn gap(&self) -> usize {
        self.gap
    }

    pub(crate) fn is_page(&self) -> bool {
        matches!(self.arrangement, Arrangement::Page(_))
    }

    pub(crate) fn last_bit(&self) -> Option<LastBit> {
        self.last_bit
    }

    /// Whether symbols are bits that are known by their bytes, so that there are no odd ones.
    fn is_bits_of_bytes(&self) -> bool {
        self.code.is_bch() && (self.swaps_nibbles || self.is_page())
    }

    fn can_be_shortened(&self) -> bool {
        matches!(self.arrangement, Arrangement::Interleaved { .. })
    }

    pub(crate) fn symbols_in_byte(&self) -> usize {
        if self.code.is_bch() { 8 } else { 1 }
    }

    pub(crate) fn symbol_bytes(&self) -> usize {
        if self.code.alphabet_size() > 256 { 2 } else { 1 }
    }

    /// Of one full word.
    fn sent_message_len(&self) -> usize {
        self.code.message_len() - self.gap
    }

    /// Of one word.
    fn sent_parity_len(&self) -> usize {
        self.code.parity_len() - self.puncture
    }

    fn bytes_of(&self, symbol_count: usize) -> usize {
        (symbol_count * self.symbol_bytes()).div_ceil(self.symbols_in_byte())
    }

    /// The bytes of one word's parity, where that is stored in one piece.
    fn ecc_bytes(&self) -> usize {
        match self.code.as_bch() {
            Some(code) if self.puncture == 0 => code.ecc_len(),
            _ => self.bytes_of(self.sent_parity_len()),
        }
    }

    /// Where the parity starts among the bytes that follow the message.
    fn first_ecc_byte(&self) -> usize {
        if let Arrangement::Page(page) = self.arrangement { page.ecc_at } else { 0 }
    }

    /// The bytes that follow the message.
    pub(crate) fn parity_bytes(&self) -> usize {
        match self.arrangement {
            Arrangement::Page(page) => page.spare,
            Arrangement::Interleaved { depth: 1 } => self.ecc_bytes(),
            _ => self.bytes_of(self.word_count() * self.sent_parity_len()),
        }
    }
}
