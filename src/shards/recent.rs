//! The interpolation that a code last rebuilt with. A lost disk loses the same shard of every stripe.

use alloc::sync::Arc;
#[cfg(feature = "std")]
use {alloc::vec::Vec, std::sync::Mutex};

use super::interpolation::Interpolation;

/// Holds nothing without `std`, which has the lock. A clone starts empty, so threads need not share one.
#[derive(Debug, Default)]
pub(super) struct Recent(#[cfg(feature = "std")] Mutex<Option<Entry>>);

#[cfg(feature = "std")]
#[derive(Debug)]
struct Entry {
    base: Vec<usize>,
    targets: Vec<usize>,
    interpolation: Arc<Interpolation>,
}

impl Clone for Recent {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Recent {
    /// The interpolation from `base` to `targets`. It never waits for another thread.
    #[cfg_attr(not(feature = "std"), allow(unused_variables, reason = "nothing is kept"))]
    pub fn get_or_make(
        &self,
        base: &[usize],
        targets: &[usize],
        make: impl FnOnce() -> Interpolation,
    ) -> Arc<Interpolation> {
        #[cfg(feature = "std")]
        if let Ok(mut last) = self.0.try_lock() {
            last.take_if(|entry| entry.base != base || entry.targets != targets);
            let new = || Entry { base: base.into(), targets: targets.into(), interpolation: make().into() };
            return last.get_or_insert_with(new).interpolation.clone();
        }
        make().into()
    }
}
