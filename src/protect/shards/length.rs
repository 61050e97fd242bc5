//! How long bare shards should be, when they are not all alike.

use std::collections::BTreeMap;
use std::vec::Vec;

use super::SetError;
use super::stripe::Stripe;

/// The greatest length under which the others are within the radius: a longer shard counts as an error, and a shorter
/// one as an erasure. If there is none, the longest shard's.
pub fn bare_len(stripe: &Stripe) -> Result<u64, SetError> {
    let mut counts = BTreeMap::<u64, Count>::new();
    for file in stripe.files().filter(|file| file.len() > 0) {
        let count = counts.entry(file.len()).or_default();
        count.all += 1;
        count.devices += usize::from(file.is_device());
    }
    let data = stripe.code.data_count();
    let mut longer = Count::default();
    for (&len, count) in counts.iter().rev() {
        // A device may well be larger than the shard on it.
        let (fitting, overlong) = (count.all + longer.devices, longer.all - longer.devices);
        longer = Count { all: longer.all + count.all, devices: longer.devices + count.devices };
        if fitting < data + overlong {
            continue;
        }
        // Junk on a few would pass for the end that all the others have lost.
        let Some((&common_len, _)) = counts.range(..len).find(|(_, shorter)| shorter.all > longer.all) else {
            return Ok(len);
        };
        let overlong = stripe.files().filter(|file| file.len() > common_len && !file.is_device());
        let paths = Vec::from_iter(overlong.map(|file| file.path().into()));
        if !paths.is_empty() {
            return Err(SetError::DoubtfulLength { common_len, paths });
        }
    }
    Ok(counts.keys().next_back().copied().unwrap_or(0))
}

/// Of shards.
#[derive(Clone, Copy, Default)]
struct Count {
    all: usize,
    devices: usize,
}
