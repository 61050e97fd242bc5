//! The places where decoders break.

use core::fmt;

/// What a [`Case`](super::Case) is built to reach. r is the number of syndromes, and t = ⌊r/2⌋.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Aim {
    /// No damage.
    Intact,
    /// Any e errors and f erasures with 2e + f ≤ r. About half of all erased symbols are right.
    Within,
    /// Each f in turn, with the most errors that it leaves room for.
    Boundary,
    /// Each f in turn, with one error more; and r + 1 erasures.
    PastBoundary,
    /// Exactly t errors.
    FullLoad,
    /// Errors in the first and last positions.
    Ends,
    /// Errors in the parity alone.
    ParityOnly,
    /// At most t errors, whose first syndromes are zero.
    LeadingZeros,
    /// Likewise, the last syndromes.
    TrailingZeros,
    /// Likewise, syndromes in between.
    InnerZeros,
    /// At most t errors, on which Berlekamp–Massey meets a zero discrepancy before it is done.
    ZeroDiscrepancy,
    /// At most t errors, with a partial quotient of degree above one.
    LongQuotient,
    /// A locator within the radius that has a double root.
    RepeatedRoot,
    /// One with a pair of roots outside the field.
    RootOutsideField,
    /// One with a root in the positions that a shortened word leaves out.
    RootInPadding,
    /// One with a root on an erasure.
    RootOnErasure,
    /// A register within the radius whose last tap is zero, so that L exceeds the degree.
    DegreeDeficit,
    /// r − f is odd, and all syndromes but the last fit a correctable word.
    OddParityTrap,
    /// 2e + f = r + 1, and Berlekamp–Massey's guess at the locator is right, so only a check of the radius refuses it.
    LuckyGuess,
    /// Within the radius of another codeword than the one sent.
    OtherCodeword,
    /// More than t errors, anywhere.
    Beyond,
}

impl Aim {
    /// Every aim.
    pub const ALL: &[Self] = &Self::ROTATION;

    /// The order of [`Cases::case`](super::Cases::case). Seeds depend on it, so it never changes.
    pub(super) const ROTATION: [Self; 21] = {
        use Aim::*;
        [
            Intact,
            Within,
            Boundary,
            PastBoundary,
            FullLoad,
            Ends,
            ParityOnly,
            LeadingZeros,
            TrailingZeros,
            InnerZeros,
            ZeroDiscrepancy,
            LongQuotient,
            RepeatedRoot,
            RootOutsideField,
            RootInPadding,
            RootOnErasure,
            DegreeDeficit,
            OddParityTrap,
            LuckyGuess,
            OtherCodeword,
            Beyond,
        ]
    };
}

impl fmt::Display for Aim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Intact => "an intact word",
            Self::Within => "damage within the radius",
            Self::Boundary => "the boundary of the radius",
            Self::PastBoundary => "one past the boundary",
            Self::FullLoad => "exactly t errors",
            Self::Ends => "the first and last positions",
            Self::ParityOnly => "the parity alone",
            Self::LeadingZeros => "leading zero syndromes",
            Self::TrailingZeros => "trailing zero syndromes",
            Self::InnerZeros => "inner zero syndromes",
            Self::ZeroDiscrepancy => "a zero discrepancy midway",
            Self::LongQuotient => "a partial quotient of degree above one",
            Self::RepeatedRoot => "a locator with a repeated root",
            Self::RootOutsideField => "a locator with roots outside the field",
            Self::RootInPadding => "a root in a shortened word's padding",
            Self::RootOnErasure => "a root on an erasure",
            Self::DegreeDeficit => "a register longer than its polynomial",
            Self::OddParityTrap => "the odd-parity trap",
            Self::LuckyGuess => "a lucky guess just past the radius",
            Self::OtherCodeword => "the radius of another codeword",
            Self::Beyond => "damage beyond the radius",
        })
    }
}
