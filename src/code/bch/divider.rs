//! x^D · m(x) mod g(x) over GF(2), for a generator of degree D.
//!
//! A remainder is held as the ecc is sent: highest coefficient first, left-justified in 64-bit
//! limbs. That is arithmetic modulo G = g·x^pad, whose degree W is a whole number of limbs.

use alloc::{vec, vec::Vec};

use crate::kernel::{Backend, Carryless, LANES, Quad, bits};

/// Quads of the message that are converted in one go.
const BATCH: usize = 32;

#[derive(Debug)]
pub(super) struct Divider {
    /// G without its leading term.
    modulus: Vec<u64>,
    /// b(x) · x^W mod G for each byte b.
    byte_rows: Vec<u64>,
    lsb_first: bool,
    folding: Option<Folding>,
}

/// Each message word times its power of x, already reduced: no step waits for another.
#[derive(Debug)]
struct Folding {
    backend: Backend,
    carryless: Carryless,
    /// For each limb, that limb of x^(W + 64·i) mod G, from the highest i down to 0.
    columns: Vec<Quad>,
    quads: usize,
    /// b(x) · x^(W + 4·j) mod G for each nibble b and j, to reduce the one word that overflows.
    overflow_rows: Vec<u64>,
}

impl Divider {
    /// `generator` is g's coefficients below the leading one, highest first.
    pub fn new(generator: &[bool], max_bytes: usize, lsb_first: bool, backend: Backend) -> Self {
        let limbs = generator.len().div_ceil(64);
        let mut modulus = vec![0; limbs];
        for (i, &bit) in generator.iter().enumerate() {
            modulus[i / 64] |= u64::from(bit) << (63 - i % 64);
        }
        let mut divider = Self { modulus, byte_rows: Vec::new(), lsb_first, folding: None };
        divider.byte_rows = divider.digit_rows(8, 1);
        let carryless = Carryless::new(backend);
        if carryless.is_hardware() && max_bytes >= 8 {
            let quads = max_bytes.div_ceil(LANES);
            let mut columns = vec![Quad::default(); limbs * quads];
            let mut power = divider.modulus.clone();
            for word in (0..4 * quads).rev() {
                for (limb, &value) in power.iter().enumerate() {
                    columns[limb * quads + word / 4].0[word % 4] = value;
                }
                (0..8).for_each(|_| divider.push_byte(&mut power, 0));
            }
            let overflow_rows = divider.digit_rows(4, 16);
            divider.folding = Some(Folding { backend, carryless, columns, quads, overflow_rows });
        }
        divider
    }

    pub fn limbs(&self) -> usize {
        self.modulus.len()
    }

    /// d(x) · x^(W + bits·place) mod G, for each place and each digit d of `bits` bits.
    fn digit_rows(&self, bits: usize, places: usize) -> Vec<u64> {
        let limbs = self.limbs();
        let mut rows = vec![0; (places * limbs) << bits];
        let mut power = self.modulus.clone();
        for table in rows.chunks_mut(limbs << bits) {
            for bit in 0..bits {
                let (known, next) = table.split_at_mut(limbs << bit);
                for ((to, from), unit) in next.iter_mut().zip(&*known).zip(power.iter().cycle()) {
                    *to = from ^ unit;
                }
                self.push_bit(&mut power, false);
            }
        }
        rows
    }

    /// Sets `remainder` from the first `bit_len` bits of `message`, each byte XORed with `mask`.
    #[inline]
    pub fn divide(&self, message: &[u8], bit_len: usize, mask: u8, remainder: &mut [u64]) {
        let (whole, rest) = message.split_at(bit_len / 8);
        remainder.fill(0);
        match &self.folding {
            Some(folding) if whole.len() >= 8 => folding.divide(whole, mask, self.lsb_first, remainder),
            _ => whole.iter().for_each(|&byte| self.push_byte(remainder, self.msb_first(byte ^ mask))),
        }
        for bit in 0..bit_len % 8 {
            self.push_bit(remainder, self.msb_first(rest[0] ^ mask) << bit & 0x80 != 0);
        }
    }

    /// A byte with the first bit sent as its highest; its own inverse.
    #[inline]
    pub fn msb_first(&self, byte: u8) -> u8 {
        if self.lsb_first { byte.reverse_bits() } else { byte }
    }

    /// A limb's bytes as they are sent.
    #[inline]
    pub fn to_bytes(&self, limb: u64) -> [u8; 8] {
        if self.lsb_first { limb.reverse_bits().to_le_bytes() } else { limb.to_be_bytes() }
    }

    /// The limb that starts with up to eight `bytes`.
    #[inline]
    pub fn to_limb(&self, bytes: &[u8]) -> u64 {
        let little = match bytes.first_chunk() {
            Some(&whole) => u64::from_le_bytes(whole),
            None => bytes.iter().rev().fold(0, |limb, &byte| limb << 8 | u64::from(byte)),
        };
        if self.lsb_first { little.reverse_bits() } else { little.swap_bytes() }
    }

    fn push_bit(&self, remainder: &mut [u64], bit: bool) {
        if (shift_left(remainder, 1) == 1) != bit {
            xor(remainder, &self.modulus);
        }
    }

    #[inline]
    fn push_byte(&self, remainder: &mut [u64], byte: u8) {
        let row = usize::from(shift_left(remainder, 8) as u8 ^ byte);
        xor(remainder, &self.byte_rows[row * remainder.len()..]);
    }
}

impl Folding {
    #[inline]
    fn divide(&self, message: &[u8], mask: u8, lsb_first: bool, remainder: &mut [u64]) {
        let (head, body) = message.as_rchunks::<LANES>();
        let mut words = [Quad::default(); BATCH];
        let mut overflow = 0;
        let mut first = self.quads - body.len();
        if !head.is_empty() {
            let mut padded = [mask; LANES];
            padded[LANES - head.len()..].copy_from_slice(head);
            bits::read_words(self.backend, &[padded], mask, lsb_first, &mut words);
            overflow ^= self.accumulate(&words[..1], first - 1, remainder);
        }
        for batch in body.chunks(BATCH) {
            bits::read_words(self.backend, batch, mask, lsb_first, &mut words);
            overflow ^= self.accumulate(&words[..batch.len()], first, remainder);
            first += batch.len();
        }
        let limbs = remainder.len();
        let rows: [&[u64]; 16] = core::array::from_fn(|place| {
            &self.overflow_rows[(16 * place + (overflow >> (4 * place) & 15) as usize) * limbs..][..limbs]
        });
        for (limb, out) in remainder.iter_mut().enumerate() {
            *out = rows.iter().fold(*out, |sum, row| sum ^ row[limb]);
        }
    }

    /// Adds `words` times their powers to `remainder`, and returns the word that overflows it.
    #[inline]
    fn accumulate(&self, words: &[Quad], first_quad: usize, remainder: &mut [u64]) -> u64 {
        const LIMBS_AT_ONCE: usize = 10;
        let mut carry = 0;
        for (batch, limbs) in remainder.chunks_mut(LIMBS_AT_ONCE).enumerate().rev() {
            let mut sums = [0; LIMBS_AT_ONCE];
            let columns = &self.columns[batch * LIMBS_AT_ONCE * self.quads + first_quad..];
            self.carryless.dot_columns(words, columns, self.quads, &mut sums[..limbs.len()]);
            for (limb, sum) in limbs.iter_mut().zip(sums).rev() {
                *limb ^= sum as u64 ^ carry;
                carry = (sum >> 64) as u64;
            }
        }
        carry
    }
}

/// Returns the bits shifted out.
#[inline]
fn shift_left(limbs: &mut [u64], bits: u32) -> u64 {
    limbs
        .iter_mut()
        .rev()
        .fold(0, |carry, limb| core::mem::replace(limb, *limb << bits | carry) >> (64 - bits))
}

#[inline]
fn xor(sum: &mut [u64], other: &[u64]) {
    sum.iter_mut().zip(other).for_each(|(a, b)| *a ^= b);
}
