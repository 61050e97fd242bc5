//! One polynomial modulo many others at once, one to a lane.
//!
//! A remainder fills the top of its lane, so that the bit which leaves it on a shift is the sign.

use crate::kernel::Backend;

pub const MODULUS_COUNT: usize = 128;

pub type Remainders = [u16; MODULUS_COUNT];

pub struct Moduli {
    backend: Backend,
    /// Each without its leading term.
    lower_terms: Remainders,
    degree: u32,
}

#[inline(always)]
fn sign_mask(lane: u16) -> u16 {
    (lane as i16 >> 15) as u16
}

impl Moduli {
    /// Up to 128 `polynomials`, of one degree from 1 to 16. They repeat to fill the lanes.
    pub fn new(polynomials: &[u32]) -> Self {
        let degree = polynomials[0].ilog2();
        let lower_terms =
            core::array::from_fn(|lane| (polynomials[lane % polynomials.len()] << (16 - degree)) as u16);
        Self { backend: Backend::best(), lower_terms, degree }
    }

    /// Those of the polynomial that has `bytes` after the bits of `start`, the highest bit first.
    pub fn append(&self, start: &Remainders, bytes: &[u8]) -> Remainders {
        vectorize!(self.backend, {
            let mut lanes = *start;
            for byte in bytes {
                for bit in (0..8).rev() {
                    let one = u16::from(byte >> bit & 1) << (16 - self.degree);
                    for (lane, terms) in lanes.iter_mut().zip(&self.lower_terms) {
                        *lane = (*lane << 1 | one) ^ (terms & sign_mask(*lane));
                    }
                }
            }
            lanes
        })
    }

    /// a·b + c.
    pub fn mul_add(&self, a: &Remainders, b: &Remainders, c: &Remainders) -> Remainders {
        vectorize!(self.backend, {
            let mut lanes = [0_u16; MODULUS_COUNT];
            for shift in 0..self.degree {
                for (index, lane) in lanes.iter_mut().enumerate() {
                    *lane = *lane << 1
                        ^ (self.lower_terms[index] & sign_mask(*lane))
                        ^ (a[index] & sign_mask(b[index] << shift));
                }
            }
            lanes.iter_mut().zip(c).for_each(|(lane, c)| *lane ^= c);
            lanes
        })
    }

    /// For each lane, the most of `rows` that are equal to one before them.
    pub fn most_repeats(&self, rows: &[Remainders]) -> Remainders {
        vectorize!(self.backend, {
            let mut most = [0; MODULUS_COUNT];
            for (index, row) in rows.iter().enumerate() {
                let mut repeats = [0; MODULUS_COUNT];
                for later in &rows[index + 1..] {
                    (0..MODULUS_COUNT).for_each(|lane| repeats[lane] += u16::from(row[lane] == later[lane]));
                }
                most.iter_mut().zip(repeats).for_each(|(most, repeats)| *most = repeats.max(*most));
            }
            most
        })
    }
}
