//! The formats by name, and the stripes that each allows.

use alloc::{string::String, vec::Vec};
use core::fmt;
use core::str::FromStr;

use crate::ParameterError;

/// The most shards in any format.
const MAX_SHARDS: usize = 1 << 16;

/// Whose parity bytes to match. Its `Display` and `FromStr` use the names of `--matrix`.
///
/// Formats over GF(256) take up to 256 shards. Those over GF(2^16) take up to 65,536, of an even length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ShardFormat {
    /// Shard i holds p(i), for the p through the data: `reed-solomon-erasure`, and klauspost's default.
    #[default]
    Vandermonde,
    /// Parity shard r is Σ data_c/(r ⊕ c): ISA-L's `gf_gen_cauchy1_matrix`.
    Cauchy,
    /// zfec's, and Storj's `infectious`.
    Zfec,
    /// Jerasure's `reed_sol_van`, with w = 8.
    Jerasure,
    /// ISA-L's `gf_gen_rs_matrix`, and RAID-6's P and Q. From three parity shards on it is taken as no
    /// Reed–Solomon code: errors are located by rank, and some losses of four or more cannot be rebuilt.
    IsaL,
    /// SnapRAID's, with up to six parity shards.
    Snapraid,
    /// liberasurecode's `rs_vand`, over GF(2^16).
    Liberasurecode,
    /// Leopard's over GF(256), and klauspost's port of it.
    Leopard8,
    /// Leopard's over GF(2^16), and klauspost's port of it.
    Leopard16,
    /// That crate's, over GF(2^16). It is `Leopard16`, unless a power of two lies from k up to below m.
    ReedSolomonSimd,
    /// SnapRAID's with `z-parity`, for exactly three parity shards. As for `IsaL`, errors are located by rank.
    SnapraidZ,
}

impl ShardFormat {
    /// Every format. Of several that fit a stripe equally well, the first is taken.
    pub const ALL: &[Self] = &[
        Self::Vandermonde,
        Self::Cauchy,
        Self::Zfec,
        Self::Jerasure,
        Self::IsaL,
        Self::Snapraid,
        Self::Liberasurecode,
        Self::Leopard8,
        Self::Leopard16,
        Self::ReedSolomonSimd,
        Self::SnapraidZ,
    ];

    /// Its name under `--matrix`, and in a manifest.
    pub fn name(self) -> &'static str {
        match self {
            Self::Vandermonde => "vandermonde",
            Self::Cauchy => "cauchy",
            Self::Zfec => "zfec",
            Self::Jerasure => "jerasure",
            Self::IsaL => "isa-l",
            Self::Snapraid => "snapraid",
            Self::Liberasurecode => "liberasurecode",
            Self::Leopard8 => "leopard8",
            Self::Leopard16 => "leopard16",
            Self::ReedSolomonSimd => "reed-solomon-simd",
            Self::SnapraidZ => "snapraid-z",
        }
    }

    /// The format for a new stripe: `Vandermonde` up to 256 shards, then `ReedSolomonSimd`, and for the few
    /// shapes beyond that one, `Liberasurecode`.
    pub fn default_for(data: usize, parity: usize) -> Self {
        let preferred = [Self::Vandermonde, Self::ReedSolomonSimd];
        preferred
            .into_iter()
            .find(|format| format.check(data, parity).is_ok())
            .unwrap_or(Self::Liberasurecode)
    }

    /// Whether it allows so many shards.
    pub(crate) fn check(self, data: usize, parity: usize) -> Result<(), ParameterError> {
        if data == 0 || parity == 0 || data.saturating_add(parity) > MAX_SHARDS {
            return Err(ParameterError::StripeWidth { data, parity });
        }
        let high_rate = data + parity.next_power_of_two();
        let low_rate = data.next_power_of_two() + parity;
        let (fits, limit) = match self {
            Self::Vandermonde | Self::Cauchy | Self::Zfec | Self::Jerasure | Self::IsaL => {
                (data + parity <= 256, "at most 256 in all")
            }
            Self::Snapraid => (data + parity <= 256 && parity <= 6, "at most 6 of parity, and 256 in all"),
            Self::SnapraidZ => {
                (data + parity <= 256 && parity == 3, "exactly 3 of parity, and at most 256 in all")
            }
            Self::Liberasurecode => return Ok(()),
            Self::Leopard8 => {
                (high_rate <= 256, "at most 256 in all, with the parity rounded up to a power of two")
            }
            Self::Leopard16 => (
                high_rate <= MAX_SHARDS,
                "at most 65,536 in all, with the parity rounded up to a power of two",
            ),
            Self::ReedSolomonSimd => (
                if data < parity { low_rate } else { high_rate } <= MAX_SHARDS,
                "at most 65,536 in all, with the lesser count rounded up to a power of two",
            ),
        };
        if fits {
            Ok(())
        } else {
            Err(ParameterError::ShardShape { data, parity, format: self.name(), limit })
        }
    }

    /// Its writers make shards whose length is a multiple of this.
    pub(crate) fn alignment(self) -> usize {
        match self {
            Self::Leopard8 | Self::Leopard16 => 64,
            Self::Liberasurecode | Self::ReedSolomonSimd => 2,
            _ => 1,
        }
    }
}

impl fmt::Display for ShardFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for ShardFormat {
    type Err = ParameterError;

    /// In any letter case; `raid6` stands for `isa-l`.
    fn from_str(text: &str) -> Result<Self, ParameterError> {
        let mut names =
            Self::ALL.iter().map(|&format| (format.name(), format)).chain([("raid6", Self::IsaL)]);
        let found = names.find(|(name, _)| name.eq_ignore_ascii_case(text));
        found
            .map(|(_, format)| format)
            .ok_or_else(|| ParameterError::UnknownShardFormat { name: text.into() })
    }
}

/// With commas between.
pub(crate) fn names(formats: &[ShardFormat]) -> String {
    Vec::from_iter(formats.iter().map(|format| format.name())).join(", ")
}
