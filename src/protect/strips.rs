//! Cutting a stripe into narrower ones, for threads to take.

use std::vec::Vec;

/// Strip i has the `width` bytes of every shard from i·`width` on. The last may be narrower.
pub fn strips<'a>(shards: impl IntoIterator<Item = &'a mut [u8]>, width: usize) -> Vec<Vec<&'a mut [u8]>> {
    let mut strips = Vec::new();
    for shard in shards {
        strips.resize_with(shard.len().div_ceil(width), Vec::new);
        strips.iter_mut().zip(shard.chunks_mut(width)).for_each(|(strip, part)| strip.push(part));
    }
    strips
}
