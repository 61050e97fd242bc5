//! The solvers on any sequence: recurrences, continued fractions and Padé approximation.
//!
//! Terms f_0, f_1, … also stand for the Laurent series f(z) = f_0/z + f_1/z² + …
//!
//! ```
//! use keyeq::field::PrimeField;
//! use keyeq::sequence::{Method, nth_term, shortest_recurrence};
//!
//! let (field, terms) = (PrimeField::new(1_000_000_007)?, [0, 1, 1, 2, 3, 5]);
//! let fibonacci = shortest_recurrence(&field, &terms, Method::Fastest)?;
//! assert!(fibonacci.is_unique() && fibonacci.taps() == [1, 1]);
//! assert_eq!(nth_term(&field, &terms, fibonacci.taps(), 10_u64.pow(18))?, 209_783_453);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod joint;
#[cfg(feature = "rational")]
mod modular;
mod online;
mod pade;
#[cfg(feature = "rational")]
mod periodic;
mod recurrence;
#[cfg(feature = "rational")]
mod square_root;
mod term;

pub use error::SequenceError;
pub use joint::{ExpansionForm, JointConvergent, joint_expansion, joint_recurrence};
pub use online::OnlineBerlekampMassey;
pub use pade::{
    Convergent, continued_fraction, inner_product, orthogonal_expansion, pade_pair, rational_approximation,
};
#[cfg(feature = "rational")]
pub use periodic::{PeriodicFraction, second_order_term};
pub use recurrence::{
    Method, MillsOutcome, Progress, Recurrence, complexity_profile, hankel_solution, normal_indices,
    shortest_recurrence, shortest_recurrence_with_progress,
};
#[cfg(feature = "rational")]
pub use square_root::{sqrt_digits, sqrt_fraction};
pub use term::nth_term;

/// The most terms, in all, of an expansion that keeps every convergent: its size is quadratic.
const MAX_EXPANSION_TERMS: usize = 4096;
