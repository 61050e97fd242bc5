//! Every way to write a field of 3 to 12 bits, and what it costs to name a code over it.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::{format, vec, vec::Vec};

use super::gap::Division;
use super::runs::Run;
use crate::field::{
    Element, FiniteField, Gf2m, Gf256, Gf65536, Hankel, HankelSpace, Table, default_polynomial,
};
use crate::identify::judge::Proposal;
use crate::kernel::Backend;
use crate::kernel::lanes::spectra::SpectrumSieve;
use crate::{AnyCode, ParameterError};

const CCSDS: u32 = 0x187;
const CCSDS_STEP: usize = 11;
/// Polynomials of standards and libraries, besides each degree's default. 0x11b is AES's.
const USUAL: [u32; 8] = [0xd, 0x19, 0x89, 0x11b, 0x12d, CCSDS, 0x22d, 0x1069];
/// The irreducible polynomials of each degree.
const COUNTS: [usize; 13] = [0, 2, 1, 2, 3, 6, 9, 18, 30, 56, 99, 186, 335];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tier {
    Usual,
    Other,
}

fn tier_of(polynomial: u32) -> Tier {
    let is_usual = default_polynomial(polynomial.ilog2()) == Some(polynomial) || USUAL.contains(&polynomial);
    if is_usual { Tier::Usual } else { Tier::Other }
}

pub fn count(degree: u32, tier: Tier) -> usize {
    let usual = 1 + USUAL.iter().filter(|polynomial| polynomial.ilog2() == degree).count();
    // The dual basis is one more.
    if tier == Tier::Usual { usual + usize::from(degree == 8) } else { COUNTS[degree as usize] - usual }
}

/// Without vectors, a sieve would save nothing.
pub fn has_sieve(degree: u32) -> bool {
    degree <= 8 && !Backend::best().is_scalar()
}

/// Each is built when it is first needed.
#[derive(Default)]
pub struct Fields(HashMap<(u32, Tier), Vec<SearchField>>);

impl Fields {
    pub fn of(&mut self, degree: u32, tier: Tier, only: Option<u32>) -> impl Iterator<Item = &SearchField> {
        let fields = self.0.entry((degree, tier)).or_insert_with(|| {
            let polynomials =
                (1 << degree | 1..2 << degree).step_by(2).filter(|&polynomial| tier_of(polynomial) == tier);
            let bases = polynomials.flat_map(|polynomial| [(polynomial, false), (polynomial, true)]);
            bases.filter_map(|(polynomial, is_dual)| SearchField::new(polynomial, is_dual)).collect()
        });
        fields.iter().filter(move |field| only.is_none_or(|only| only == field.polynomial))
    }
}

pub struct SearchField {
    polynomial: u32,
    /// 2, or else the least primitive element. Exponents are to this base.
    alpha: u32,
    /// The element that each symbol stands for, in the dual basis.
    dual_elements: Option<Vec<u16>>,
    /// The bits that naming it takes.
    pub cost: f64,
    /// With twice the order for zero.
    pub logarithms: Vec<u16>,
    /// α^i for i below twice the order, and zeros as far as two logarithms reach.
    pub powers: Vec<u16>,
    pub plain: Gf65536,
    pub sieve: Option<SpectrumSieve>,
    evaluator: Evaluator,
    divisions: OnceCell<Vec<Division>>,
}

/// The matrix of α^(i·j).
enum Evaluator {
    Bytes(Gf256, Table<u8>),
    Words(Hankel<u16>, RefCell<HankelSpace<u16>>),
}

fn on_least_primitive<W: Element>(polynomial: u32) -> Option<Gf2m<W>> {
    match Gf2m::from_polynomial(polynomial, 2) {
        Err(ParameterError::NotPrimitive { least, .. }) => {
            Gf2m::from_polynomial(polynomial, least as u32).ok()
        }
        field => field.ok(),
    }
}

impl SearchField {
    fn new(polynomial: u32, is_dual: bool) -> Option<Self> {
        let degree = polynomial.ilog2();
        let has_factor = (2..2 << (degree / 2)).any(|factor| crate::code::divides(factor, polynomial.into()));
        if has_factor || (is_dual && polynomial != CCSDS) {
            return None;
        }
        let order = (1 << degree) - 1;
        let plain = on_least_primitive::<u16>(polynomial)?;
        let mut powers = Vec::from_iter((0..2 * order).map(|exponent| plain.alpha_pow(exponent)));
        let evaluator = if degree <= 8 {
            let field = on_least_primitive::<u8>(polynomial)?;
            let entries = (0..order).flat_map(|row| (0..order).map(move |column| row * column % order));
            let table = Table::new(&field, order, entries.map(|exponent| powers[exponent] as u8).collect());
            Evaluator::Bytes(field, table)
        } else {
            let matrix = Hankel::of_powers(&plain, &plain.primitive(), vec![1; order], vec![1; order]);
            Evaluator::Words(matrix, RefCell::new(HankelSpace::empty()))
        };
        let bytes = Vec::from_iter(powers[..order].iter().map(|&power| power as u8));
        let sieve = has_sieve(degree).then(|| SpectrumSieve::new(Backend::best(), &bytes));
        let mut logarithms = vec![2 * order as u16; order + 1];
        (0..order).for_each(|exponent| logarithms[usize::from(powers[exponent])] = exponent as u16);
        powers.resize(4 * order + 1, 0);
        let dual = is_dual.then(|| "ccsds".parse::<AnyCode>().ok()).flatten();
        let cost = match tier_of(polynomial) {
            _ if default_polynomial(degree) == Some(polynomial) => 1.0,
            Tier::Usual => 4.0,
            Tier::Other => 2.0 + (count(degree, Tier::Other) as f64).log2(),
        };
        let dual_elements = dual.map(|code| (0..256).map(|symbol| code.element_of(symbol) as u16).collect());
        Some(Self {
            polynomial,
            alpha: powers[1].into(),
            dual_elements,
            cost,
            logarithms,
            powers,
            plain,
            sieve,
            evaluator,
            divisions: OnceCell::new(),
        })
    }

    pub fn order(&self) -> usize {
        self.logarithms.len() - 1
    }

    /// By each exponent.
    pub fn divisions(&self) -> &[Division] {
        self.divisions.get_or_init(|| Division::all(self.order()))
    }

    /// Of so many symbols.
    pub fn bits(&self, symbol_count: usize) -> f64 {
        symbol_count as f64 * f64::from(self.polynomial.ilog2())
    }

    pub fn usual_steps(&self) -> Vec<usize> {
        if self.polynomial == CCSDS { vec![1, CCSDS_STEP] } else { vec![1] }
    }

    #[inline]
    pub fn element(&self, symbol: u16) -> u16 {
        self.dual_elements.as_ref().map_or(symbol, |elements| elements[usize::from(symbol)])
    }

    /// The coefficients of `word`, constant term first.
    pub fn coefficients(&self, word: &[u16]) -> Vec<u16> {
        word.iter().rev().map(|&symbol| self.element(symbol)).collect()
    }

    /// w(α^j) for each j.
    pub fn spectrum(&self, word: &[u16]) -> Vec<u16> {
        self.values(&self.coefficients(word))
    }

    /// Likewise, from its `coefficients`.
    pub fn values(&self, coefficients: &[u16]) -> Vec<u16> {
        let order = self.order();
        match &self.evaluator {
            Evaluator::Bytes(field, table) => {
                let mut values = [0; 256];
                table.combine(
                    field,
                    0,
                    &Vec::from_iter(coefficients.iter().map(|&element| element as u8)),
                    &mut values,
                );
                values[..order].iter().map(|&value| value.into()).collect()
            }
            Evaluator::Words(matrix, space) => {
                let mut values = vec![0; order];
                matrix.combine(&self.plain, &mut space.borrow_mut(), 0, coefficients, &mut values);
                values
            }
        }
    }

    /// The cheaper of the two ways to name `run`: from either end.
    pub fn proposal(&self, run: Run, block_len: usize, depth: usize, is_reversed: bool) -> Option<Proposal> {
        let (order, order_bits) = (self.order(), self.bits(1));
        let name = |run: Run| {
            let first_root = (0..order).find(|count| count * run.step % order == run.first)?;
            let step_cost = match run.step {
                1 => 1.0,
                CCSDS_STEP => 3.0,
                _ => 2.0 + order_bits,
            };
            let root_cost = match first_root {
                0 | 1 => 2.0,
                // Those of a word that is written backwards, and roots that are symmetric.
                _ if (order..=order + 1).contains(&(first_root + run.len))
                    || 2 * first_root + run.len == order + 1 =>
                {
                    4.0
                }
                _ => 2.0 + order_bits,
            };
            Some((step_cost + root_cost, run.step, first_root))
        };
        let names = [run, run.backwards(order)].into_iter().filter_map(name);
        // A step of one is the convention, whatever the first root.
        let (cost, step, first_root) =
            names.min_by(|a, b| (a.1 != 1).cmp(&(b.1 != 1)).then(a.0.total_cmp(&b.0)).then(a.1.cmp(&b.1)))?;
        let parity_cost = ((run.len * (run.len - 1)) as f64).log2() + (run.len % 2) as f64;
        let gap_cost = if run.gap > 0 { 3.0 + order_bits } else { 0.5 };
        let (len, basis) =
            (block_len / depth + run.gap, if self.dual_elements.is_some() { "dual" } else { "conventional" });
        let spec = format!(
            "rs:n={len},k={},poly={},alpha={},fcr={first_root},step={step},basis={basis},interleave={depth},gap={}",
            len.checked_sub(run.len)?,
            self.polynomial,
            self.alpha,
            run.gap
        );
        Some(Proposal { spec, cost: self.cost + cost + parity_cost + gap_cost, is_reversed })
    }
}
