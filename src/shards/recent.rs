//! What a code keeps between calls. Without `std`, which has the lock, that is nothing. No thread ever waits.

use alloc::{sync::Arc, vec::Vec};

/// Working space, which is dear to allocate and to clear.
#[derive(Debug, Default)]
pub struct Spare<T> {
    #[cfg(feature = "std")]
    kept: std::sync::Mutex<T>,
    #[cfg(not(feature = "std"))]
    kept: core::marker::PhantomData<T>,
}

impl<T: Default> Spare<T> {
    /// Lends the one that is kept, or a new one.
    pub fn lend<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        #[cfg(feature = "std")]
        if let Ok(mut kept) = self.kept.try_lock() {
            return work(&mut kept);
        }
        work(&mut T::default())
    }
}

/// What was made for the last list of shards. A lost disk loses the same shard of every stripe.
///
/// A clone starts empty, so threads need not share one.
#[derive(Debug)]
pub struct Recent<T>(Spare<Option<(Vec<usize>, Arc<T>)>>);

impl<T> Default for Recent<T> {
    fn default() -> Self {
        Self(Spare::default())
    }
}

impl<T> Clone for Recent<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<T> Recent<T> {
    pub fn get_or_make(&self, shards: &[usize], make: impl FnOnce() -> Option<T>) -> Option<Arc<T>> {
        self.0.lend(|last| {
            if last.as_ref().is_none_or(|(last_shards, _)| last_shards != shards) {
                *last = Some((shards.into(), make()?.into()));
            }
            last.as_ref().map(|(_, made)| made.clone())
        })
    }
}
