//! A file held against its sidecar, and the mending of its rows.

use std::ops::Range;
use std::{io, vec, vec::Vec};

use rayon::prelude::*;

use super::create::STAGGER;
use super::header::Header;
use super::overlay::Overlay;
use super::reader::Sidecar;
use super::row::Row;
use super::{Condition, FileReport, ProtectError, ReadAt, WriteAt};
use crate::Solver;
use crate::files::FileNotes;
use crate::protect::BadSectors;
use crate::protect::blocks::{Aligned, Blocks, realign, scan};
use crate::protect::report::merge;
use crate::shards::ShardCode;

const COPY_LEN: usize = 1 << 20;

pub struct Diagnosis<'a> {
    sidecar: Sidecar<'a>,
    file: Aligned<'a>,
    code: ShardCode,
    /// For every block, parity too: whether it fails its checksum.
    flagged: Vec<bool>,
    /// Whether any block, other than one of zeros, is as it was protected.
    is_recognised: bool,
    /// Whether the file has the name that it had, if that is known.
    has_its_name: Option<bool>,
    /// Whether the file, as far as it should go, has its hash.
    is_whole: bool,
    /// Where the user says that the file is not to be trusted.
    pub listed: BadSectors,
    /// What the checksums alone show.
    pub report: FileReport,
}

/// What decoding one row found.
#[derive(Default)]
struct Outcome {
    damaged: Vec<Range<u64>>,
    changed_bytes: u64,
    /// Whether a block, other than one of zeros, was mostly right.
    is_recognised: bool,
    /// `None` beyond repair.
    parity_used: Option<usize>,
    joint: bool,
}

impl<'a> Diagnosis<'a> {
    pub fn new(
        file: &'a dyn ReadAt,
        sidecar: &'a dyn ReadAt,
        name_checksum: Option<u32>,
        solver: Option<Solver>,
    ) -> Result<Self, ProtectError> {
        let size = file.size().map_err(ProtectError::Read)?;
        let sidecar = Sidecar::open(sidecar, size)?;
        let Header { shape, hash, .. } = sidecar.header;
        let present = Blocks { file_len: size.min(shape.file_len), ..shape.file() };
        let found =
            scan(file, present).map_err(ProtectError::Read)?.padded_to(shape.data_blocks(), shape.block_len);
        let is_whole = found.hash == hash;
        let file_damaged = size != shape.file_len || !is_whole || !found.unreadable.is_empty();
        let (parity_flags, is_sound) = sidecar.scan().map_err(ProtectError::Read)?;
        let is_flagged =
            |(block, &sum)| !is_whole && block < shape.file().count() && !sidecar.accepts(block, sum);
        let mut flagged: Vec<bool> =
            found.checksums.iter().enumerate().map(is_flagged).chain(parity_flags).collect();
        let tables = sidecar.tables.each_ref().map(Vec::as_slice);
        let file = realign(file, size, shape.file(), &tables, &mut flagged).map_err(ProtectError::Read)?;

        let of_zeros = crc32fast::hash(&vec![0; shape.block_len]);
        let is_recognised =
            (0..shape.file().count()).any(|block| !flagged[block] && !sidecar.accepts(block, of_zeros));
        let has_its_name = name_checksum
            .filter(|_| sidecar.header.name_checksum != 0)
            .map(|now| now == sidecar.header.name_checksum);
        let flags_in = |row: usize| flagged[row..].iter().step_by(shape.rows()).filter(|&&flag| flag).count();
        let sidecar_damaged = !is_sound || (is_whole && !sidecar.tables[0].starts_with(&found.checksums));
        let mut report = FileReport {
            condition: if file_damaged || sidecar_damaged {
                Condition::Repairable
            } else {
                Condition::Intact
            },
            expected_len: shape.file_len,
            found_len: size,
            file_damaged,
            sidecar_damaged,
            damaged: found.unreadable.clone(),
            moved: shape.file().ranges_of(|block| file.shift(block) != 0 && !flagged[block]),
            untrusted: Vec::new(),
            parity: shape.parity,
            parity_used: if file_damaged || is_sound {
                0
            } else {
                (0..shape.rows()).map(flags_in).max().unwrap_or(0).min(shape.parity)
            },
            joint: false,
            found_in: None,
            notes: FileNotes { unreadable: found.unreadable, ..FileNotes::default() },
            sidecar_notes: FileNotes::default(),
        };
        merge(&mut report.damaged);
        Ok(Self {
            code: shape.code().with_choice_of_solver(solver),
            sidecar,
            file,
            flagged,
            is_recognised,
            has_its_name,
            is_whole,
            listed: BadSectors::default(),
            report,
        })
    }

    pub fn header(&self) -> &Header {
        &self.sidecar.header
    }

    /// What a repair would find. If too much is mended to keep in memory, it is not hashed.
    pub fn rehearse(&self) -> Result<FileReport, ProtectError> {
        if self.is_whole {
            return self.mend_rows(false, None);
        }
        let overlay = Overlay::new(&self.file);
        let (report, _) = self.mend(&overlay, || overlay.is_complete())?;
        Ok(if report.condition == Condition::Repaired {
            FileReport { condition: Condition::Repairable, ..report }
        } else {
            report
        })
    }

    /// Builds the mended file in `output`, as far as that goes. Also says whether it has the hash.
    pub fn rebuild(&self, output: &(impl ReadAt + WriteAt)) -> Result<(FileReport, bool), ProtectError> {
        let shape = self.sidecar.header.shape;
        let copy = |buffer: &mut Vec<u8>, piece: usize| {
            let block = piece * (COPY_LEN / shape.block_len);
            buffer.resize(shape.file().unpadded(block, COPY_LEN), 0);
            self.file.read(block, buffer).map_err(ProtectError::Read)?;
            output.write_at(buffer, shape.offset(block)).map_err(ProtectError::Write)
        };
        let pieces = 0..shape.file_len.div_ceil(COPY_LEN as u64) as usize;
        pieces.par_bridge().try_for_each_init(Vec::new, copy)?;

        self.mend(output, || true)
    }

    /// Mends `output`, which starts as the aligned file, and hashes it if it `is_complete`.
    fn mend(
        &self,
        output: &(impl ReadAt + WriteAt),
        is_complete: impl Fn() -> bool,
    ) -> Result<(FileReport, bool), ProtectError> {
        let Header { shape, hash, .. } = self.sidecar.header;
        // Damage can pass a checksum, so if the hash disagrees every row is decoded.
        let mut every_row = false;
        loop {
            let mut report = self.mend_rows(every_row, Some(output))?;
            if !is_complete() {
                return Ok((report, false));
            }
            let result = scan(output, shape.file()).map_err(ProtectError::Read)?;
            let result = result.padded_to(shape.data_blocks(), shape.block_len);
            if result.hash == hash {
                report.sidecar_damaged |= !self.sidecar.tables[0].starts_with(&result.checksums);
                report.untrusted.clear();
                if report.condition != Condition::Unrelated {
                    report.condition = if self.report.condition == Condition::Intact {
                        Condition::Intact
                    } else {
                        Condition::Repaired
                    };
                }
                return Ok((report, true));
            }
            if every_row || report.condition != Condition::Repairable {
                give_up(
                    &mut report,
                    shape.file().ranges_of(|block| !self.sidecar.accepts(block, result.checksums[block])),
                );
                return Ok((report, false));
            }
            every_row = true;
        }
    }

    fn is_listed(&self, block: usize) -> bool {
        let shape = &self.sidecar.header.shape;
        let start = shape.offset(block).saturating_add_signed(self.file.shift(block));
        block < shape.file().count() && self.listed.within(start..start + shape.offset(1)).next().is_some()
    }

    /// Decodes the rows with a flagged data block, or every row, and writes what changes to `output`.
    fn mend_rows(&self, every_row: bool, output: Option<&dyn WriteAt>) -> Result<FileReport, ProtectError> {
        let shape = &self.sidecar.header.shape;
        let (rows, block_len) = (shape.rows(), shape.block_len);
        let is_wanted = |row: &usize| {
            every_row || self.flagged[*row..shape.data_blocks()].iter().step_by(rows).any(|&flag| flag)
        };
        let wanted: Vec<usize> = (0..rows).filter(is_wanted).collect();
        let (mut report, mut changed_bytes, mut window) = (self.report.clone(), 0, Vec::new());
        let (mut rest, mut is_recognised) = (&wanted[..], self.is_recognised);
        while let Some(&first) = rest.first() {
            let batch;
            (batch, rest) = rest.split_at(rest.partition_point(|&row| row < first + shape.window_rows()));
            let len = (batch[batch.len() - 1] + 1 - first) * block_len;
            if window.len() < (len + STAGGER) * shape.shard_count() {
                drop(window);
                window = vec![0; (len + STAGGER) * shape.shard_count()];
            }
            let read = |(shard, bytes): (usize, &mut [u8])| match shard * rows + first {
                block if shard < shape.data => self.file.read(block, &mut bytes[..len]),
                block => self.sidecar.read_parity(block, &mut bytes[..len]),
            };
            let holes: Vec<_> = window
                .par_chunks_mut(len + STAGGER)
                .take(shape.shard_count())
                .enumerate()
                .map(read)
                .collect::<io::Result<_>>()
                .map_err(ProtectError::Read)?;
            let mend = |&index: &usize| {
                let columns = (index - first) * block_len..(index - first + 1) * block_len;
                let overlaps = |hole: &Range<usize>| hole.start < columns.end && columns.start < hole.end;
                let blocks = window
                    .chunks(len + STAGGER)
                    .take(shape.shard_count())
                    .map(|shard| &shard[columns.clone()])
                    .collect();
                let has_hole = (0..shape.shard_count())
                    .map(|shard| holes[shard].iter().any(overlaps) || self.is_listed(shard * rows + index))
                    .collect();
                self.mend_row(
                    &Row {
                        code: &self.code,
                        sidecar: &self.sidecar,
                        flagged: &self.flagged,
                        index,
                        blocks,
                        has_hole,
                    },
                    output,
                )
            };
            for outcome in batch.par_iter().map(mend).collect::<Result<Vec<_>, _>>()? {
                if outcome.parity_used.is_none() {
                    report.condition = Condition::Unrepairable;
                    report.untrusted.extend(outcome.damaged.iter().cloned());
                }
                is_recognised |= outcome.is_recognised;
                report.damaged.extend(outcome.damaged);
                report.parity_used = report.parity_used.max(outcome.parity_used.unwrap_or(shape.parity));
                (report.joint, changed_bytes) =
                    (report.joint || outcome.joint, changed_bytes + outcome.changed_bytes);
            }
            merge(&mut report.damaged);
            merge(&mut report.untrusted);
        }
        let is_unlike = match report.condition {
            Condition::Unrepairable => self.has_its_name != Some(true) || report.found_len != shape.file_len,
            // A tiny file can be rebuilt from parity alone, whatever stands in its place.
            _ => self.has_its_name == Some(false) && 2 * changed_bytes >= shape.file_len,
        };
        if is_unlike && !is_recognised && report.found_len > 0 {
            report.condition = Condition::Unrelated;
        }
        Ok(report)
    }

    fn mend_row(&self, row: &Row<'_>, output: Option<&dyn WriteAt>) -> Result<Outcome, ProtectError> {
        let shape = &self.sidecar.header.shape;
        let Some(mended) = row.mend() else {
            let blocks = (0..shape.data).map(|shard| row.block(shard)).filter(|&block| self.flagged[block]);
            return Ok(Outcome {
                damaged: blocks.map(|block| shape.file().range_of(block)).collect(),
                ..Outcome::default()
            });
        };
        let mut outcome =
            Outcome { parity_used: Some(mended.parity_used), joint: mended.joint, ..Outcome::default() };
        for (shard, new) in mended.bytes.chunks(shape.block_len).take(shape.data).enumerate() {
            let (block, old) = (row.block(shard), row.blocks[shard]);
            let (new, offset) = (&new[..shape.file().unpadded(block, new.len())], shape.offset(block));
            if let Some(span) = crate::shards::changed_span(&old[..new.len()], new) {
                outcome.damaged.push(offset + span.start as u64..offset + span.end as u64);
                let changed =
                    usize::from(new.iter().zip(old).map(|(new, old)| u16::from(new != old)).sum::<u16>());
                outcome.changed_bytes += changed as u64;
                outcome.is_recognised =
                    outcome.is_recognised || 2 * changed < new.iter().filter(|&&byte| byte != 0).count();
                output.map_or(Ok(()), |output| output.write_at(new, offset)).map_err(ProtectError::Write)?;
            }
        }
        Ok(outcome)
    }
}

/// If no checksum shows where the fault is, none of the file can be trusted.
fn give_up(report: &mut FileReport, untrusted: Vec<Range<u64>>) {
    report.untrusted = if untrusted.is_empty() {
        Vec::from_iter(core::iter::once(0..report.expected_len))
    } else {
        untrusted
    };
    report.damaged.extend(report.untrusted.iter().cloned());
    merge(&mut report.damaged);
    report.parity_used = report.parity;
    if report.condition != Condition::Unrelated {
        report.condition = Condition::Unrepairable;
    }
}
