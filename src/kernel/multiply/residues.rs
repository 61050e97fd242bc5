//! A scalar times a vector, modulo a prime below 2^31.

use crate::kernel::Backend;

/// `sum += scalar · source`, as far as the shorter goes.
pub fn mul_add_modulo(backend: Backend, modulus: u32, sum: &mut [u64], scalar: u32, source: &[u64]) {
    // Shoup: with ⌊scalar · 2^32/p⌋ at hand, the quotient of each product is known to within one.
    let scaled = ((u64::from(scalar) << 32) / u64::from(modulus)) as u32;
    vectorize!(
        backend,
        for (sum, &x) in sum.iter_mut().zip(source) {
            let quotient = ((u64::from(x as u32) * u64::from(scaled)) >> 32) as u32;
            let product = (x as u32).wrapping_mul(scalar).wrapping_sub(quotient.wrapping_mul(modulus));
            let total = (*sum as u32).wrapping_add(product.min(product.wrapping_sub(modulus)));
            *sum = total.min(total.wrapping_sub(modulus)).into();
        }
    )
}
