//! The choice of instruction set.

use alloc::vec::Vec;
use core::fmt;

/// An instruction set that this CPU is known to have.
///
/// Fields take [`Backend::best`] by themselves. Name another only to test or measure it.
///
/// ```
/// use keyeq::field::{Backend, Gf256};
///
/// let field = Gf256::new(8)?.with_backend(Backend::scalar());
/// assert_eq!(field.backend().to_string(), "scalar");
/// # Ok::<(), keyeq::ParameterError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Backend(pub(in crate::kernel) Level);

/// AVX-512 means Ice Lake's or Zen 4's, with GFNI. SSE2 has no byte shuffle, so it counts as scalar.
#[derive(Clone, Copy, Debug)]
pub(in crate::kernel) enum Level {
    Scalar,
    #[cfg(all(feature = "simd", any(target_arch = "x86", target_arch = "x86_64")))]
    Sse42(fearless_simd::Sse4_2),
    #[cfg(all(feature = "simd", any(target_arch = "x86", target_arch = "x86_64")))]
    Avx2(fearless_simd::Avx2),
    #[cfg(all(feature = "simd", any(target_arch = "x86", target_arch = "x86_64")))]
    Avx512(fearless_simd::Avx512),
    #[cfg(all(feature = "simd", target_arch = "aarch64", target_endian = "little"))]
    Neon(fearless_simd::Neon),
    #[cfg(all(feature = "simd", test))]
    Model(fearless_simd::Fallback),
}

/// Evaluates `$vector`, compiled for the backend's instruction set, or else `$scalar`.
///
/// Whatever `$vector` calls must be `#[inline(always)]` to inherit that instruction set.
macro_rules! vectorize {
    ($backend:expr, $simd:ident => $vector:expr, else $scalar:expr) => {
        match $backend.0 {
            $crate::kernel::cpu::backend::Level::Scalar => $scalar,
            #[cfg(all(feature = "simd", any(target_arch = "x86", target_arch = "x86_64")))]
            $crate::kernel::cpu::backend::Level::Sse42($simd) => vectorize!(@ $simd, $vector),
            #[cfg(all(feature = "simd", any(target_arch = "x86", target_arch = "x86_64")))]
            $crate::kernel::cpu::backend::Level::Avx2($simd) => vectorize!(@ $simd, $vector),
            #[cfg(all(feature = "simd", any(target_arch = "x86", target_arch = "x86_64")))]
            $crate::kernel::cpu::backend::Level::Avx512($simd) => vectorize!(@ $simd, $vector),
            #[cfg(all(feature = "simd", target_arch = "aarch64", target_endian = "little"))]
            $crate::kernel::cpu::backend::Level::Neon($simd) => vectorize!(@ $simd, $vector),
            #[cfg(all(feature = "simd", test))]
            $crate::kernel::cpu::backend::Level::Model($simd) => vectorize!(@ $simd, $vector),
        }
    };
    (@ $simd:ident, $vector:expr) => {
        fearless_simd::Simd::vectorize($simd, #[inline(always)] move || $vector)
    };
    // Plain loops, which the compiler vectorises.
    ($backend:expr, $loops:expr) => {
        vectorize!($backend, simd => $loops, else $loops)
    };
}

impl Backend {
    /// Plain table code, which runs anywhere.
    pub const fn scalar() -> Self {
        Self(Level::Scalar)
    }

    /// The fastest backend here. Without `std`, the fastest that the compile target guarantees.
    pub fn best() -> Self {
        Self::levels().into_iter().flatten().last().map_or(Self::scalar(), Self)
    }

    /// Every backend that runs here, slowest first.
    pub fn available() -> Vec<Self> {
        let everywhere = [
            Level::Scalar,
            #[cfg(all(feature = "simd", test))]
            Level::Model(fearless_simd::Fallback::new()),
        ];
        everywhere.into_iter().chain(Self::levels().into_iter().flatten()).map(Self).collect()
    }

    pub(crate) fn is_scalar(self) -> bool {
        matches!(self.0, Level::Scalar)
    }

    pub(crate) fn is_best(self) -> bool {
        core::mem::discriminant(&self.0) == core::mem::discriminant(&Self::best().0)
    }

    /// Whether a [`Block`](crate::kernel::Block) holds a matrix of bits, and not nibble tables.
    #[inline]
    pub(in crate::kernel) fn is_affine(self) -> bool {
        vectorize!(self, simd => crate::kernel::cpu::instruction_sets::is_affine(simd), else false)
    }

    #[allow(unreachable_code, reason = "the last line serves targets without a vector level")]
    fn levels() -> [Option<Level>; 3] {
        #[cfg(feature = "simd")]
        let cpu = fearless_simd::Level::try_detect().unwrap_or(fearless_simd::Level::baseline());
        #[cfg(all(feature = "simd", any(target_arch = "x86", target_arch = "x86_64")))]
        return [
            cpu.as_sse4_2().map(Level::Sse42),
            cpu.as_avx2().map(Level::Avx2),
            cpu.as_avx512().map(Level::Avx512),
        ];
        #[cfg(all(feature = "simd", target_arch = "aarch64", target_endian = "little"))]
        return [cpu.as_neon().map(Level::Neon), None, None];
        [None; 3]
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self.0 {
            Level::Scalar => "scalar",
            #[cfg(all(feature = "simd", any(target_arch = "x86", target_arch = "x86_64")))]
            Level::Sse42(_) => "sse4.2",
            #[cfg(all(feature = "simd", any(target_arch = "x86", target_arch = "x86_64")))]
            Level::Avx2(_) => "avx2",
            #[cfg(all(feature = "simd", any(target_arch = "x86", target_arch = "x86_64")))]
            Level::Avx512(_) => "avx512",
            #[cfg(all(feature = "simd", target_arch = "aarch64", target_endian = "little"))]
            Level::Neon(_) => "neon",
            #[cfg(all(feature = "simd", test))]
            Level::Model(_) => "model",
        })
    }
}
