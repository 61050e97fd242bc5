//! What the bytes of a shard mean.
//!
//! A *symbol* is a byte or a word as it is stored. It stands for an *element* of the field, by a map that is
//! linear over GF(2). The kernels' tables have that map built in, so no shard is ever converted.

use alloc::{sync::Arc, vec::Vec};

use crate::field::{Backend, Element, Field, Gf2m};
use crate::kernel::{CHUNK, Chunk, Layout, Multiplier};
use crate::shards::recent::Spare;

#[derive(Clone, Debug)]
pub struct Alphabet<W: Element> {
    pub field: Gf2m<W>,
    pub layout: Layout,
    /// Symbols times an element.
    pub multiplier: Arc<Multiplier<W>>,
    /// For every program on these symbols.
    pub scratch: Arc<Spare<Vec<Chunk>>>,
    /// From symbols to elements, and back. `None` if they have the same bits.
    maps: Option<Arc<[LinearMap<W>; 2]>>,
}

/// The images of a low byte, and of a high one.
#[derive(Debug)]
struct LinearMap<W>([[W; 256]; 2]);

impl<W: Element> LinearMap<W> {
    fn new(images_of_bits: &[W]) -> Self {
        let image = |value: usize| {
            let chosen = images_of_bits.iter().enumerate().filter(|(bit, _)| value >> bit & 1 == 1);
            chosen.fold(W::default(), |sum, (_, &image)| sum ^ image)
        };
        Self([0, 8].map(|shift| core::array::from_fn(|byte| image(byte << shift))))
    }

    #[inline]
    fn apply(&self, value: W) -> W {
        self.0[0][value.index() & 255] ^ self.0[1][value.index() >> 8]
    }
}

impl<W: Element> Alphabet<W> {
    /// Symbols are the field's own elements, one after another.
    pub fn plain(field: Gf2m<W>) -> Self {
        let multiplier = field.multiplier();
        Self { field, layout: Layout::Plain, multiplier, scratch: Arc::default(), maps: None }
    }

    /// Bit i of a symbol stands for `basis[i]`.
    pub fn in_basis(field: Gf2m<W>, basis: &[W], layout: Layout) -> Self {
        let (to_element, mut inverse) = (LinearMap::new(basis), basis.to_vec());
        for symbol in (0..1 << basis.len()).map(W::from_index) {
            let element = to_element.apply(symbol).index();
            if element.is_power_of_two() {
                inverse[element.ilog2() as usize] = symbol;
            }
        }
        let (backend, maps) = (field.backend(), Some(Arc::new([to_element, LinearMap::new(&inverse)])));
        Self { maps, layout, ..Self::plain(field) }.with_backend(backend)
    }

    pub fn with_backend(&self, backend: Backend) -> Self {
        let (field, bit) = (self.field.clone().with_backend(backend), |i: usize| W::from_index(1 << i));
        let product = |i: usize, j: usize| self.symbol(field.mul(&bit(i), &self.element(bit(j))));
        Self { multiplier: Arc::new(Multiplier::new(backend, product)), field, ..self.clone() }
    }

    #[inline]
    pub fn element(&self, symbol: W) -> W {
        self.maps.as_ref().map_or(symbol, |maps| maps[0].apply(symbol))
    }

    #[inline]
    pub fn symbol(&self, element: W) -> W {
        self.maps.as_ref().map_or(element, |maps| maps[1].apply(element))
    }

    /// The element whose symbol starts `bytes`, which are in the plain layout.
    #[inline]
    pub fn read(&self, bytes: &[u8]) -> W {
        self.element(W::from_index(
            bytes[..W::BYTES].iter().rfold(0, |word, &byte| word << 8 | usize::from(byte)),
        ))
    }

    /// Shards can be cut at the multiples of this, and each part is then a stripe.
    pub fn unit(&self) -> usize {
        if self.layout == Layout::Halves { CHUNK } else { W::BYTES }
    }

    /// Where a shard of `len` bytes has the byte that the plain layout has at `offset`.
    pub fn place(&self, offset: usize, len: usize) -> usize {
        let (start, within) = (offset / CHUNK * CHUNK, offset % CHUNK);
        match self.layout {
            Layout::Plain => offset,
            Layout::Halves => start + within / 2 + within % 2 * (len - start).min(CHUNK) / 2,
        }
    }
}
