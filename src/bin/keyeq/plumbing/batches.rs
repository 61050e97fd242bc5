//! Streams raw blocks through all cores, in bounded memory and in order.

use anyhow::Result;
use rayon::prelude::*;

use crate::plumbing::input::Input;
use crate::plumbing::terminal;

/// About this many bytes of input and results are in hand at once.
const BATCH_LEN: usize = 2 << 20;

/// Cuts `input` into pieces of whole blocks, runs `work` on them in parallel with the index of their
/// first block, and gives the results to `collect` in order. The next batch is read meanwhile.
///
/// `weight` is about the memory that a block takes once worked on.
pub fn for_each_piece<T: Send>(
    input: &mut Input,
    block_len: usize,
    weight: usize,
    work: impl Fn(u64, &mut [u8]) -> T + Sync,
    mut collect: impl FnMut(T, &[u8]) -> Result<()> + Send,
) -> Result<()> {
    let batch_blocks = (BATCH_LEN / weight.max(block_len)).max(1);
    // A piece in work holds a decoder, so their number is bounded too.
    let piece_blocks = batch_blocks.div_ceil((4 * rayon::current_num_threads()).min(32));
    let (batch_len, piece_len) = (batch_blocks * block_len, piece_blocks * block_len);
    let bar = terminal::progress(input.len);
    let (mut batch, mut next, mut first_block) = (Vec::new(), Vec::new(), 0);
    input.fill(&mut batch, batch_len)?;
    while !batch.is_empty() {
        let wanted = if batch.len() == batch_len { batch_len } else { 0 };
        let process = || {
            let pieces = batch.par_chunks_mut(piece_len).enumerate();
            let results: Vec<T> =
                pieces.map(|(i, piece)| work(first_block + (i * piece_blocks) as u64, piece)).collect();
            results
                .into_iter()
                .zip(batch.chunks(piece_len))
                .try_for_each(|(result, piece)| collect(result, piece))
        };
        let (processed, read) = rayon::join(process, || input.fill(&mut next, wanted));
        processed.and(read)?;
        if wanted > 0 {
            bar.inc(batch_len as u64);
        }
        first_block += batch_blocks as u64;
        std::mem::swap(&mut batch, &mut next);
    }
    Ok(())
}
