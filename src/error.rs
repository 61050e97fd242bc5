//! What can go wrong with a code: its parameters, a call's input, or the data itself.

use alloc::string::String;

use thiserror::Error;

/// No such field or code exists, or it is past a limit.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum ParameterError {
    #[error("GF(2^{m}) is out of range: m must be from 1 to {max}")]
    FieldDegree { m: u32, max: u32 },
    #[error("the field polynomial {polynomial:#x} is not irreducible: {factor:#x} divides it")]
    Reducible { polynomial: u32, factor: u32 },
    #[error(
        "alpha={alpha} is not a primitive element of this field of {size} elements; the least is \
         alpha={least} (alpha is an element, not an exponent)"
    )]
    NotPrimitive { alpha: u64, size: u64, least: u64 },
    #[error("the modulus {modulus} is not prime{}", factor.map(|f| alloc::format!(": {f} divides it")).unwrap_or_default())]
    NotPrime { modulus: u64, factor: Option<u64> },
    #[error("n={n}, k={k} is no code: k must be at least 1 and less than n")]
    Dimensions { n: usize, k: usize },
    #[error("n={n} is too long: a word here has at most {max} symbols")]
    TooLong { n: usize, max: usize },
    #[error(
        "step={step} gives only {distinct} distinct positions, fewer than n={n}; take a step coprime to {order}"
    )]
    RootStep { step: u64, distinct: u64, order: u64, n: usize },
    #[error("the dual basis is defined only for CCSDS's field: m=8, poly=0x187, alpha=2")]
    DualBasis,
    #[error("{locators} locators need as many multipliers, not {multipliers}")]
    MultiplierCount { locators: usize, multipliers: usize },
    #[error(
        "position {position} needs a locator of its own and a multiplier that is not zero, both in the field"
    )]
    Column { position: usize },
    #[error("t={t} does not fit GF(2^{m}): t must be at least 1, and leave room for a message bit")]
    BchStrength { m: u32, t: usize },
    #[error("too long for m={m}, t={t}: at most k={max_k} message bits, n={max_n} in all; take a larger m")]
    BchLength { m: u32, t: usize, max_k: usize, max_n: usize },
    #[error("cannot read the code {spec:?}: {problem}")]
    Spec { spec: String, problem: String },
    #[error(
        "poly={polynomial:#x} looks like a generator polynomial, of degree {}. poly= is the field \
         polynomial, irreducible and of degree m, {} {example:#x} for m={m}; the generator follows from it",
        polynomial.checked_ilog2().unwrap_or(0),
        if crate::code::divides(*example, *polynomial) { "and this one comes from" } else { "such as" }
    )]
    GeneratorAsField { polynomial: u128, m: u32, example: u32 },
    #[error(
        "{data} data and {parity} parity shards: there must be at least 1 of each, and at most 256 in all"
    )]
    ShardCounts { data: usize, parity: usize },
    #[error(
        "{data} data and {parity} parity shards: there must be at least 1 of each, and at most 65,536 in all"
    )]
    #[non_exhaustive]
    StripeWidth { data: usize, parity: usize },
    #[error("{data} data and {parity} parity shards: {format} takes {limit}")]
    #[non_exhaustive]
    ShardShape { data: usize, parity: usize, format: &'static str, limit: &'static str },
    #[error("shards need a field whose elements fill their {bits} bits, and this is GF(2^{m})")]
    #[non_exhaustive]
    ShardField { m: u32, bits: u32 },
    #[error(
        "unknown matrix {name:?}; choose one of {}",
        crate::shards::names(crate::shards::ShardFormat::ALL)
    )]
    #[non_exhaustive]
    UnknownShardFormat { name: String },
    #[error("unknown solver {name:?}; choose berlekamp-massey, euclid or mills")]
    UnknownSolver { name: String },
    #[error("joint decoding needs a frame with interleave=2 or more, and at most {max} syndromes a word")]
    #[non_exhaustive]
    NotJoint { max: usize },
}

/// A call's arguments do not fit the code. Nothing was written.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum InputError {
    #[error("a message of this code has 1 to {max} symbols, not {len}")]
    MessageLength { len: usize, max: usize },
    #[error("a word of this code has {min} to {max} symbols, not {len}")]
    WordLength { len: usize, min: usize, max: usize },
    #[error("the parity of this code takes {expected} symbols, not {len}")]
    ParityLength { len: usize, expected: usize },
    #[error("a block of this code has {min} to {max} bytes, not {len}")]
    BlockLength { len: usize, min: usize, max: usize },
    #[error("a message of this code has 1 to {max} bits, not {bits}")]
    MessageBits { bits: usize, max: usize },
    #[error("the ecc of this code takes {expected} bytes, not {len}")]
    EccLength { len: usize, expected: usize },
    #[error("{bits} message bits take {} bytes, not {len}", bits.div_ceil(8))]
    BitCount { bits: usize, len: usize },
    #[error("symbol {value} at position {position} is outside the alphabet, 0 to {}", size.saturating_sub(1))]
    Symbol { position: usize, value: u64, size: u64 },
    #[error("erasure position {position} is outside a word of {len} symbols (positions count from 0)")]
    Erasure { position: usize, len: usize },
    #[error("term {position} is not an element of the field")]
    Term { position: usize },
    #[error("{len} terms are too many to keep every step of; the limit is {max}")]
    TooManyTerms { len: usize, max: usize },
    #[error("{len} bytes are not a whole number of two-byte symbols")]
    HalfSymbol { len: usize },
    #[error(
        "this code has no byte layout: its symbols are wider than 16 bits, or its message is under a byte"
    )]
    NoByteLayout,
    #[error("a {what} here has exactly {expected} {unit}, not {len}: it cannot be shortened")]
    #[non_exhaustive]
    FixedLength { what: &'static str, len: usize, expected: usize, unit: &'static str },
    #[error("this frame's message is whole bytes, and {bits} bits are not")]
    #[non_exhaustive]
    PartialByte { bits: usize },
}

/// No codeword lies within the radius. Each variant is the check that showed it.
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message names its fields")]
pub enum Uncorrectable {
    #[error("more than {max} erasures, the most that the code can fill")]
    TooManyErasures { max: usize },
    #[error("no error pattern of weight at most {radius} gives these syndromes")]
    BeyondRadius { radius: usize },
    #[error("at least {errors} errors, and the correction limit is {limit}")]
    OverLimit { errors: usize, limit: usize },
    #[error("the register does not generate syndrome {index}")]
    SyndromeUnexplained { index: usize },
    #[error("the register has length {length}, but its polynomial has degree {degree}")]
    DegreeDeficit { length: usize, degree: usize },
    #[error("the locator needs {length} distinct roots inside the word, and has {roots}")]
    MissingRoots { length: usize, roots: usize },
    #[error("the locator has a root on the erasure at position {position}")]
    RootOnErasure { position: usize },
    #[error("the error value at position {position} is not a bit")]
    NotBinary { position: usize },
    #[error("the locator has a root on a symbol that is not sent")]
    UnsentSymbol,
}

/// Why a word was not decoded. The buffer is as it was.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecodeError {
    /// The call was wrong.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The data is damaged beyond repair.
    #[error("uncorrectable: {0}")]
    Uncorrectable(#[from] Uncorrectable),
}
