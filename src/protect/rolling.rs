//! CRC-32 over a sliding window. Less the checksum of zeros it is linear, so a byte can be taken out again.

use crc32fast::Hasher;

pub struct Roller {
    of_zeros: u32,
    entering: [u32; 256],
    leaving: [u32; 256],
}

impl Roller {
    pub fn new(window: u64) -> Self {
        let entering = core::array::from_fn(|byte| crc32fast::hash(&[byte as u8]) ^ crc32fast::hash(&[0]));
        Self { of_zeros: with_zeros(0, window), entering, leaving: entering.map(|term| shift(term, window)) }
    }

    /// From a window's checksum to that of the window one byte on.
    #[inline]
    pub fn roll(&self, checksum: u32, old: u8, new: u8) -> u32 {
        let linear = checksum ^ self.of_zeros;
        let entered = self.entering[usize::from(linear as u8 ^ new)] ^ linear >> 8;
        entered ^ (self.leaving[usize::from(old)] ^ self.of_zeros)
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
