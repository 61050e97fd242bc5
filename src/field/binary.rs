//! GF(2^m) by tables of logarithms.

use alloc::{sync::Arc, vec::Vec};
use core::fmt;

use super::logarithms::{Element, Logarithms};
use super::{
    Backend, Field, FiniteField, Plans, Products, RowPool, Table, TableLoops, additive, run_on_heap,
    subspaces,
};
use crate::ParameterError;
use crate::kernel::{GROUP, LANES, Multiplier, PackedMatrix, PortableMatrix, RowTask, Transform};

/// GF(2^m), m ≤ 8, one element to a byte.
pub type Gf256 = Gf2m<u8>;
/// GF(2^m), m ≤ 16, one element to a `u16`.
pub type Gf65536 = Gf2m<u16>;

/// The usual primitive polynomial for m = 1..=16; Linux's BCH library has the same for 5..=15.
const DEFAULT_POLYNOMIALS: [u32; 16] = [
    0x3, 0x7, 0xb, 0x13, 0x25, 0x43, 0x83, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x402b, 0x8003,
    0x1002d,
];

pub(crate) fn default_polynomial(m: u32) -> Option<u32> {
    DEFAULT_POLYNOMIALS.get((m as usize).checked_sub(1)?).copied()
}

/// GF(2^m), as [`Gf256`] or [`Gf65536`]. Bit i of an element is its coefficient of x^i.
///
/// Clones share their tables.
#[derive(Clone)]
pub struct Gf2m<W: Element> {
    polynomial: u32,
    /// 2^m − 1, the order of α.
    order: usize,
    tables: Arc<W::Logarithms>,
    backend: Backend,
    /// Both are there on every backend but the scalar one.
    multiplier: Option<Arc<Multiplier<W>>>,
    transform: Option<Arc<Transform>>,
}

impl<W: Element> Gf2m<W> {
    /// GF(2^m) on the usual polynomial for `m` (0x11d for 8), with α = x, the element 2.
    ///
    /// # Errors
    /// If `m` is 0 or wider than the element type.
    pub fn new(m: u32) -> Result<Self, ParameterError> {
        let polynomial =
            default_polynomial(m).ok_or(ParameterError::FieldDegree { m, max: Self::MAX_DEGREE })?;
        Self::from_polynomial(polynomial, m.min(2))
    }

    /// The field modulo `field_polynomial`, written with its x^m term, with `alpha` as α.
    ///
    /// `alpha` is an element, not an exponent: x is 2 and x + 1 is 3.
    ///
    /// # Errors
    /// If the polynomial's degree is out of range, it has a factor, or `alpha` is not primitive.
    pub fn from_polynomial(field_polynomial: u32, alpha: u32) -> Result<Self, ParameterError> {
        let polynomial = field_polynomial;
        let m = polynomial.checked_ilog2().unwrap_or(0);
        if m == 0 || m > Self::MAX_DEGREE {
            return Err(ParameterError::FieldDegree { m, max: Self::MAX_DEGREE });
        }
        let order = (1_usize << m) - 1;
        let powers: Vec<W> =
            powers(alpha, polynomial).take(order).map(|p| W::from_index(p as usize)).collect();
        // α of order 2^m − 1 proves the polynomial irreducible, so only a failure needs explaining.
        if alpha as usize > order
            || powers.len() < order
            || product(powers[order - 1].index() as u32, alpha, polynomial) != 1
        {
            return Err(diagnose(polynomial, alpha));
        }
        let tables = Arc::new(W::Logarithms::new(&powers));
        Ok(Self { polynomial, order, tables, backend: Backend::scalar(), multiplier: None, transform: None }
            .with_backend(Backend::best()))
    }

    const MAX_DEGREE: u32 = 8 * W::BYTES as u32;

    /// The same field, computed by `backend`.
    #[must_use]
    pub fn with_backend(self, backend: Backend) -> Self {
        let has_vectors = !backend.is_scalar();
        let multiplier = has_vectors.then(|| self.new_multiplier(backend));
        let transform = has_vectors.then(|| Arc::new(subspaces::transform(&self)));
        Self { backend, multiplier, transform, ..self }
    }

    fn new_multiplier(&self, backend: Backend) -> Arc<Multiplier<W>> {
        let bit = |i: usize| W::from_index((1 << i) & self.order);
        Arc::new(Multiplier::new(backend, |i, j| self.mul(&bit(i), &bit(j))))
    }

    /// The tables that the stripe kernels use on every backend.
    pub(crate) fn multiplier(&self) -> Arc<Multiplier<W>> {
        self.multiplier.clone().unwrap_or_else(|| self.new_multiplier(self.backend))
    }

    /// The tables of the vector kernels, if the backend has those.
    pub(crate) fn vector_tables(&self) -> Option<(&Multiplier<W>, &Transform)> {
        self.multiplier.as_deref().zip(self.transform.as_deref())
    }

    /// The instruction set in use.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// m, the bits in an element.
    pub fn degree(&self) -> u32 {
        self.polynomial.ilog2()
    }

    /// The field polynomial, with its x^m term. It is not a code's generator.
    pub fn field_polynomial(&self) -> u32 {
        self.polynomial
    }

    /// The element α^exponent.
    #[inline]
    pub fn alpha_pow(&self, exponent: usize) -> W {
        self.tables.exp(if exponent < 2 * self.order { exponent } else { exponent % self.order })
    }

    /// The exponent i for which α^i is `element`; `None` for zero and for values outside the field.
    #[inline]
    pub fn exponent_of(&self, element: W) -> Option<usize> {
        self.tables.log(element).filter(|_| self.contains(&element))
    }
}

/// a · b modulo `polynomial`, for `a` below its degree.
fn product(mut a: u32, mut b: u32, polynomial: u32) -> u32 {
    let mut sum = 0;
    while b != 0 {
        sum ^= a * (b & 1);
        a = (a << 1).min((a << 1) ^ polynomial);
        b >>= 1;
    }
    sum
}

/// 1, α, α², … until 1 comes again.
fn powers(alpha: u32, polynomial: u32) -> impl Iterator<Item = u32> {
    core::iter::successors(Some(1), move |&power| {
        Some(product(power, alpha, polynomial)).filter(|&next| next != 1)
    })
}

fn diagnose(polynomial: u32, alpha: u32) -> ParameterError {
    let m = polynomial.ilog2();
    if let Some(factor) = (2..2 << (m / 2)).find(|&factor| product(1, polynomial, factor) == 0) {
        return ParameterError::Reducible { polynomial, factor };
    }
    let size = 1_u32 << m;
    let least = (1..size).find(|&a| powers(a, polynomial).count() == size as usize - 1).unwrap_or(1);
    ParameterError::NotPrimitive { alpha: alpha.into(), size: size.into(), least: least.into() }
}

impl<W: Element> Field for Gf2m<W> {
    type Elem = W;

    #[inline(always)]
    fn zero(&self) -> W {
        W::default()
    }

    #[inline(always)]
    fn one(&self) -> W {
        W::from_index(1)
    }

    #[inline(always)]
    fn add(&self, a: &W, b: &W) -> W {
        *a ^ *b
    }

    #[inline(always)]
    fn sub(&self, a: &W, b: &W) -> W {
        *a ^ *b
    }

    #[inline(always)]
    fn mul(&self, a: &W, b: &W) -> W {
        self.tables.mul(*a, *b)
    }

    #[inline(always)]
    fn inv(&self, a: &W) -> Option<W> {
        Some(self.tables.exp(self.order.wrapping_sub(self.tables.log(*a)?)))
    }

    #[inline(always)]
    fn div(&self, a: &W, b: &W) -> Option<W> {
        Some(self.tables.scale(*a, self.order.wrapping_sub(self.tables.log(*b)?)))
    }

    #[inline(always)]
    fn mul_div(&self, a: &W, b: &W, c: &W) -> W {
        self.tables
            .log(*c)
            .map_or(W::default(), |log| self.tables.mul_scale(*a, *b, self.order.wrapping_sub(log)))
    }

    #[inline(always)]
    fn contains(&self, a: &W) -> bool {
        a.index() <= self.order
    }

    fn pow(&self, a: &W, exponent: u64) -> W {
        let order = self.order as u64;
        match self.exponent_of(*a) {
            Some(log) => self.tables.exp((log as u64 * (exponent % order) % order) as usize),
            None => W::from_index(usize::from(exponent == 0)),
        }
    }

    fn mul_add(&self, sum: &mut [W], scalar: &W, source: &[W]) {
        let Some(log) = self.exponent_of(*scalar) else { return };
        let len = sum.len().min(source.len());
        if let Some(multiplier) = self.multiplier.as_ref().filter(|_| len >= LANES) {
            return multiplier.mul_add(&mut sum[..len], *scalar, &source[..len]);
        }
        let tables = &*self.tables;
        for (sum, source) in sum.iter_mut().zip(source) {
            *sum = *sum ^ tables.scale(*source, log);
        }
    }

    #[inline(always)]
    fn table_loops(&self) -> impl TableLoops<W> {
        self
    }

    #[inline]
    fn run_rows<T: RowTask<W>>(&self, lanes: usize, pool: &mut RowPool<W>, task: T) -> T::Output {
        match &self.multiplier {
            Some(multiplier) => multiplier.run_rows(lanes, task),
            None => Err(task),
        }
        .unwrap_or_else(|task| run_on_heap(self, pool, task))
    }

    fn products(&self, plans: &mut Plans, job: &Products<'_, W>, out: &mut [Vec<W>]) {
        if additive::products(self, &mut plans.additive, job, out).is_none() {
            job.by_karatsuba(self, out);
        }
    }
}

impl<W: Element> TableLoops<W> for &Gf2m<W> {
    #[inline]
    fn has_vectors(&self) -> bool {
        self.multiplier.is_some()
    }

    fn prepare(&self, columns: usize, entries: Vec<W>) -> Table<W> {
        match self.multiplier {
            Some(_) => Table::Packed(PackedMatrix::new(self.backend, columns, &entries)),
            None => Table::Portable(PortableMatrix::new(columns, &entries)),
        }
    }

    #[inline]
    fn combine(&self, table: &Table<W>, first_row: usize, scalars: &[W], out: &mut [W]) {
        match (&self.multiplier, table) {
            (Some(multiplier), Table::Packed(matrix)) => multiplier.combine(matrix, first_row, scalars, out),
            (_, Table::Portable(matrix)) => matrix.combine(self.polynomial, first_row, scalars, out),
            _ => unreachable!("a table is used with the field that prepared it"),
        }
    }

    #[inline]
    fn combine_columns(
        &self,
        matrix: &PackedMatrix,
        scalars: [&[W]; 2],
        columns: &[usize; GROUP],
    ) -> Option<[[W; GROUP]; 2]> {
        self.multiplier.as_ref()?.combine_columns(matrix, scalars, columns)
    }

    #[inline]
    fn find_zeros(&self, matrix: &PackedMatrix, scalars: &[W], indices: &mut Vec<usize>) -> Option<()> {
        self.multiplier.as_ref()?.find_zeros(matrix, scalars, indices)
    }
}

impl<W: Element> FiniteField for Gf2m<W> {
    #[inline]
    fn size(&self) -> u64 {
        self.order as u64 + 1
    }

    #[inline]
    fn characteristic(&self) -> u64 {
        2
    }

    fn primitive(&self) -> W {
        self.tables.exp(1)
    }

    #[inline]
    fn element(&self, value: u64) -> Option<W> {
        (value < self.size()).then(|| W::from_index(value as usize))
    }

    #[inline]
    fn value(&self, a: W) -> u64 {
        a.index() as u64
    }
}

impl<W: Element> fmt::Debug for Gf2m<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GF(2^{}) modulo {:#x}, α = {:?}", self.degree(), self.polynomial, self.primitive())
    }
}
