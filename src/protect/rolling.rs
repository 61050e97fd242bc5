//! CRC-32 over a sliding window. Less the checksum of zeros it is linear, so a byte can be taken out again.

use crc32fast::Hasher;

pub struct Roller {
    entering: [u32; 256],
    /// With every constant term, so that a step waits for one look-up only.
    leaving: [u32; 256],
}

impl Roller {
    pub fn new(window: u64) -> Self {
        let entering: [u32; 256] =
            core::array::from_fn(|byte| crc32fast::hash(&[byte as u8]) ^ crc32fast::hash(&[0]));
        let of_zeros = with_zeros(0, window);
        let constant = of_zeros ^ shift(of_zeros, 1);
        Self { entering, leaving: entering.map(|term| shift(term, window) ^ constant) }
    }

    /// From a window's checksum to that of the window one byte on.
    #[inline]
    pub fn roll(&self, checksum: u32, old: u8, new: u8) -> u32 {
        let known_early = self.entering[usize::from(new)] ^ self.leaving[usize::from(old)];
        self.entering[usize::from(checksum as u8)] ^ (checksum >> 8 ^ known_early)
    }
}

/// From the checksum of some bytes to that of those bytes and `count` zeros, in O(log count).
pub fn with_zeros(checksum: u32, count: u64) -> u32 {
    !shift(!checksum, count)
}

/// Multiplies by x^(8·bytes).
fn shift(remainder: u32, bytes: u64) -> u32 {
    let mut product = Hasher::new_with_initial(remainder);
    product.combine(&Hasher::new_with_initial_len(0, bytes));
    product.finalize()
}
