//! CCSDS's representation of bytes, in Berlekamp's dual basis.

use alloc::vec::Vec;

use crate::field::FiniteField;

/// The change of basis, as a table each way.
#[derive(Debug)]
pub(super) struct DualBasis<E> {
    to_dual: Vec<E>,
    to_conventional: Vec<E>,
}

impl<E: Copy> DualBasis<E> {
    /// `None` unless `field` is CCSDS's.
    pub fn new<F: FiniteField<Elem = E>>(field: &F) -> Option<Self> {
        let alpha = field.primitive();
        if field.size() != 256 || field.value(alpha) != 2 || field.value(field.pow(&alpha, 8)) != 0x87 {
            return None;
        }
        let trace = |z: E| (0..8).fold(field.zero(), |sum, i| field.add(&sum, &field.pow(&z, 1 << i)));
        let elements = (0..256).map(|value| field.element(value)).collect::<Option<Vec<E>>>()?;
        let (mut to_dual, mut to_conventional) = (elements.clone(), elements.clone());
        for (conventional, z) in elements.iter().enumerate() {
            // Dual bit 7 − i is Tr(z · α^(117·i)).
            let bit = |i: u64| field.value(trace(field.mul(z, &field.pow(&alpha, 117 * i))));
            let dual = (0..8).fold(0, |byte, i| byte << 1 | bit(i)) as usize;
            (to_dual[conventional], to_conventional[dual]) = (elements[dual], *z);
        }
        Some(Self { to_dual, to_conventional })
    }

    #[inline]
    pub fn dual<F: FiniteField<Elem = E>>(&self, field: &F, conventional: E) -> E {
        self.to_dual[field.value(conventional) as usize]
    }

    #[inline]
    pub fn conventional<F: FiniteField<Elem = E>>(&self, field: &F, dual: E) -> E {
        self.to_conventional[field.value(dual) as usize]
    }
}
