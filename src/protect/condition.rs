//! The verdict on files, whatever guards them.

/// The state of data and its parity together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// Both are sound: a file has its hash, or shards are a stripe.
    Intact,
    /// One or both are damaged, and a repair would mend them.
    Repairable,
    /// The result has its hash or, for bare shards, is a stripe again.
    Repaired,
    /// Some of the damage is beyond the parity.
    Unrepairable,
    /// The file has nothing in common with the one that the sidecar was made for.
    Unrelated,
}
