//! Mending one strip of a group.
//!
//! Columns that are decoded together share their erasures. That is quick, but a small file then costs a whole shard's
//! width; so columns that fail together are halved, down to one cell. If even then too much is in doubt, only what is
//! likeliest to be wholly lost is erased, and the decoder locates the errors in the rest.

use std::ops::Range;
use std::{vec, vec::Vec};

use crate::protect::set::format::CELL;
use crate::protect::set::group::Strip;
use crate::protect::set::survey::Trust::{self, Flawed, Garbled, Lost, Sound};
use crate::shards::ShardCode;

/// What is trusted this little, or less, is erased.
struct Guess {
    data: Trust,
    parity: Trust,
}

const GUESSES: [Guess; 5] = [
    Guess { data: Flawed, parity: Flawed },
    Guess { data: Flawed, parity: Garbled },
    Guess { data: Garbled, parity: Flawed },
    Guess { data: Garbled, parity: Garbled },
    Guess { data: Lost, parity: Garbled },
];

/// An answer with so many checks to spare is believed, whatever the checksums say.
const SURE_MARGIN: usize = 8;

pub struct Columns<'a> {
    code: ShardCode,
    shards: Vec<&'a mut [u8]>,
    /// Of each shard's cells in the strip.
    trust: Vec<&'a [Trust]>,
    /// For each column of cells, the checks that its worst codeword needs. `None` beyond repair.
    needs: Vec<Option<usize>>,
}

impl<'a> Columns<'a> {
    /// `trust` is for all the cells of the group.
    pub fn new(code: ShardCode, trust: &'a [Trust], Strip { start, shards }: Strip<'a>) -> Self {
        let width = shards[0].len() / CELL;
        let trust =
            trust.chunks(trust.len() / shards.len()).map(|shard| &shard[start / CELL..][..width]).collect();
        Self { code, shards, trust, needs: vec![None; width] }
    }

    /// Returns the `needs`. Columns beyond repair stay as they were.
    pub fn mend(mut self) -> Vec<Option<usize>> {
        self.mend_or_halve(0..self.needs.len());
        self.needs
    }

    fn mend_or_halve(&mut self, cells: Range<usize>) {
        if !self.mend_together(&cells) && cells.len() > 1 {
            let middle = cells.start.midpoint(cells.end);
            self.mend_or_halve(cells.start..middle);
            self.mend_or_halve(middle..cells.end);
        }
    }

    fn mend_together(&mut self, cells: &Range<usize>) -> bool {
        let worst = Vec::from_iter(
            self.trust.iter().map(|shard| shard[cells.clone()].iter().fold(Sound, |a, &b| a.max(b))),
        );
        let (data_count, parity_count) = (self.code.data_count(), self.code.parity_count());
        let in_doubt = Vec::from_iter((0..worst.len()).filter(|&shard| worst[shard] != Sound));
        if in_doubt.first().is_none_or(|&shard| shard >= data_count) {
            self.needs[cells.clone()].fill(Some(0));
            return true;
        }
        let (bytes, mut tried) = (cells.start * CELL..cells.end * CELL, Vec::new());
        for guess in &GUESSES {
            let is_erased =
                |&shard: &usize| worst[shard] >= if shard < data_count { guess.data } else { guess.parity };
            let erased = Vec::from_iter(in_doubt.iter().copied().filter(is_erased));
            if erased.len() > parity_count || tried.contains(&erased) {
                continue;
            }
            // A guess can be wrong, so it is tried on a copy.
            let mut copy = Vec::from_iter(self.shards.iter().map(|shard| &shard[bytes.clone()])).concat();
            if let Ok(report) = self.code.repair(&mut Vec::from_iter(copy.chunks_mut(bytes.len())), &erased) {
                let heeds_checksums = report.corrupt().iter().all(|corrupt| worst[corrupt.shard] != Sound);
                let is_plausible =
                    heeds_checksums && (report.is_verified() || erased.len() == in_doubt.len());
                if is_plausible || report.margin() >= SURE_MARGIN {
                    self.accept(cells, &in_doubt, &copy);
                    return true;
                }
            }
            tried.push(erased);
        }
        false
    }

    /// Erasing a block for one wrong byte overstates the need, so errors are counted by codeword too.
    fn accept(&mut self, cells: &Range<usize>, in_doubt: &[usize], mended: &[u8]) {
        let mut tallies = vec![Tally::default(); cells.len()];
        for &shard in in_doubt {
            let old = &mut self.shards[shard][cells.start * CELL..cells.end * CELL];
            let new = &mended[shard * old.len()..][..old.len()];
            let pairs = old.as_chunks().0.iter().zip(new.as_chunks().0);
            for ((tally, &trust), (old, new)) in
                tallies.iter_mut().zip(&self.trust[shard][cells.clone()]).zip(pairs)
            {
                tally.add(trust, old, new);
            }
            old.copy_from_slice(new);
        }
        let parity_count = self.code.parity_count();
        cells
            .clone()
            .zip(tallies)
            .for_each(|(cell, tally)| self.needs[cell] = Some(tally.need().min(parity_count)));
    }
}

/// Of one column of cells.
#[derive(Clone, Default)]
struct Tally {
    lost: usize,
    /// In doubt, but not lost.
    flagged: usize,
    /// Among those, by codeword.
    errors: [u16; CELL / 2],
}

impl Tally {
    fn add(&mut self, trust: Trust, old: &[u8; CELL], new: &[u8; CELL]) {
        self.lost += usize::from(trust == Lost);
        if matches!(trust, Flawed | Garbled) {
            self.flagged += 1;
            // A cell has the low bytes of its symbols, and then the high ones.
            for (low, errors) in self.errors.iter_mut().enumerate() {
                let high = low + CELL / 2;
                *errors += u16::from((old[low] ^ new[low]) | (old[high] ^ new[high]) != 0);
            }
        }
    }

    fn need(&self) -> usize {
        self.lost + self.flagged.min(2 * usize::from(self.errors.into_iter().fold(0, u16::max)))
    }
}
