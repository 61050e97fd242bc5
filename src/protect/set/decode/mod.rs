//! Mending the blocks that are in doubt, a group at a time.

mod columns;
mod patches;

use std::ops::Range;
use std::{vec, vec::Vec};

use rayon::prelude::*;

use columns::Columns;
pub use patches::Patches;

use super::SetJob;
use super::format::{BLOCK, CELL, CHUNK, SetFile};
use super::group::Group;
use super::survey::{Survey, Trust};
use crate::protect::ProtectError;

#[derive(Default)]
pub struct Decoding {
    /// For every block of the index: whether it is in doubt, and has a part in a column that failed.
    pub is_unmended: Vec<bool>,
    /// The checks that the worst codeword needs.
    pub parity_used: usize,
}

/// As much of a block in doubt as lies in one chunk.
struct Doubt {
    /// Among those of the index.
    block: usize,
    /// Where the part starts in the block.
    skipped: usize,
    /// In the group.
    bytes: Range<usize>,
    trust: Trust,
}

fn cells(bytes: &Range<usize>) -> Range<usize> {
    bytes.start / CELL..bytes.end.div_ceil(CELL)
}

/// What is mended goes to `patches`, if there are any.
pub fn decode(
    job: &SetJob,
    set: &SetFile,
    survey: &Survey,
    patches: Option<&Patches>,
) -> Result<Decoding, ProtectError> {
    let (index, geometry) = (&survey.index, survey.index.geometry);
    let mut decoding = Decoding { is_unmended: vec![false; index.checksums.len()], parity_used: 0 };
    let wanted =
        Vec::from_iter((0..geometry.groups).filter(|&number| doubts(survey, number).next().is_some()));
    if wanted.is_empty() {
        return Ok(decoding);
    }
    job.meter.begin("decoding", (wanted.len() * geometry.data) as u64 * geometry.shard_len as u64);
    // Checksums find what joint decoding would, and rot defeats it.
    let (code, mut group) =
        (geometry.code().with_choice_of_solver(job.solver).with_joint_decoding(false), Group::new(index));
    for number in wanted {
        let trust = load(job, set, survey, number, &mut group)?;
        let mend = |strip| Columns::new(code.clone(), &trust, strip).mend();
        let needs: Vec<Option<usize>> =
            group.strips().into_par_iter().with_max_len(1).flat_map_iter(mend).collect();
        let worst = needs.iter().map(|need| need.unwrap_or(geometry.parity)).max();
        decoding.parity_used = decoding.parity_used.max(worst.unwrap_or(0));
        for doubt in doubts(survey, number) {
            let is_mended = cells(&doubt.bytes).all(|cell| needs[cell % needs.len()].is_some());
            decoding.is_unmended[doubt.block] |= !is_mended;
            if let Some(patches) = patches.filter(|_| is_mended || doubt.trust != Trust::Lost) {
                patches.put(doubt.block, doubt.skipped, &group.bytes[doubt.bytes])?;
            }
        }
    }
    Ok(decoding)
}

/// Reads a group's data and parity. Returns how far each of its cells is trusted.
fn load(
    job: &SetJob,
    set: &SetFile,
    survey: &Survey,
    number: usize,
    group: &mut Group<'_>,
) -> Result<Vec<Trust>, ProtectError> {
    group.gather(number, |id, first, buffer| {
        Ok(survey.read(id, survey.source_path(id).as_deref(), first, buffer, &job.meter)?)
    })?;
    let mut trust = vec![Trust::Sound; survey.index.geometry.data_len() / CELL];
    for doubt in doubts(survey, number) {
        trust[cells(&doubt.bytes)].iter_mut().for_each(|cell| *cell = doubt.trust.max(*cell));
    }
    for (chunk, bytes) in group.parity().chunks_mut(CHUNK).enumerate() {
        let by_block = set.read_parity(number, chunk, bytes)?;
        trust.extend((0..bytes.len() / CELL).map(|cell| by_block[cell * CELL / BLOCK]));
    }
    Ok(trust)
}

fn doubts(survey: &Survey, group: usize) -> impl Iterator<Item = Doubt> {
    let (index, geometry) = (&survey.index, survey.index.geometry);
    let in_chunk = move |chunk: usize| {
        let spans = index
            .spans(geometry.chunk_offset(group, chunk), CHUNK)
            .filter(|span| survey.needs_parity(span.id));
        spans.flat_map(move |span| {
            span.blocks().map(move |block| {
                let whole = index.blocks(span.id).range_of(block);
                let (start, end) = (whole.start.max(span.bytes.start), whole.end.min(span.bytes.end));
                let at = chunk * CHUNK + span.at + (start - span.bytes.start) as usize;
                Doubt {
                    block: index.block_range(span.id).start + block,
                    skipped: (start - whole.start) as usize,
                    bytes: at..at + (end - start) as usize,
                    trust: survey.trust(span.id, block),
                }
            })
        })
    };
    (0..geometry.data_len().div_ceil(CHUNK)).flat_map(in_chunk).filter(|doubt| doubt.trust != Trust::Sound)
}
