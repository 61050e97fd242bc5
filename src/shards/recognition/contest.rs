//! The codes of one shape, held against a stripe.
//!
//! Only a trial on the whole stripe can win. Samples just spare trials: a code needs at least the change that they
//! show. So a code under which the stripe is healthy is never ruled out, and no code that needs a change beats it.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use crate::faults::Rng;
use crate::kernel::CHUNK;
use crate::shards::matrix::all_but;
use crate::shards::mend::first_nonzero;
use crate::shards::{ShardCode, ShardFormat};

/// A stripe, in memory or in files.
pub trait Subject {
    type Error;

    fn piece(&self, columns: Range<u64>) -> Result<Piece, Self::Error>;

    /// Is called at most once for each entrant.
    fn trial(&mut self, entrant: usize, code: &ShardCode) -> Result<Trial, Self::Error>;
}

/// The same columns of every shard.
pub struct Piece {
    pub shards: Vec<Vec<u8>>,
    /// Ascending.
    pub missing: Vec<usize>,
}

/// What the whole stripe needs under one code.
#[derive(Clone, Copy)]
pub struct Trial {
    /// `None` beyond repair.
    pub change: Option<Change>,
    /// Whether nothing is missing.
    pub is_complete: bool,
    /// Whether mending would replace a shard that is there, if only in part.
    pub replaces: bool,
    /// Where its first data and its first damage are, which make good samples.
    pub landmarks: [Option<u64>; 2],
}

/// To what is present.
#[derive(Clone, Copy, Default)]
pub struct Change {
    pub bytes: u64,
    pub shards: usize,
}

/// An *entrant* is an index of `codes`.
pub struct Contest {
    pub codes: Vec<ShardCode>,
    tallies: Vec<Tally>,
    trials: Vec<Option<Trial>>,
    samples: Vec<Piece>,
    sampled: Vec<Range<u64>>,
    shard_len: u64,
    /// Whether entrant 0 is the caller's, and so has a trial whatever the samples say.
    has_favourite: bool,
}

/// What the first so many samples need under one code.
#[derive(Clone, Default)]
struct Tally {
    samples: usize,
    failures: usize,
    /// A failure counts as m shards of the sample, which is more than any success changes.
    change: u64,
}

/// What `code` changes in mending the shards.
pub fn change(code: &ShardCode, shards: &[impl AsRef<[u8]>], missing: &[usize]) -> Option<Change> {
    let mut mended = Vec::from_iter(shards.iter().map(|shard| shard.as_ref().to_vec()));
    let report = code.repair(&mut mended, missing).ok()?;
    let pairs = report
        .corrupt()
        .iter()
        .flat_map(|corrupt| shards[corrupt.shard].as_ref().iter().zip(&mended[corrupt.shard]));
    Some(Change {
        bytes: pairs.filter(|(old, new)| old != new).count() as u64,
        shards: report.corrupt().len(),
    })
}

/// The most change that ties with the `least`. Junk matches any code's bytes here and there, which decides nothing.
fn tolerated(least: u64) -> u64 {
    least + least.div_ceil(16)
}

impl Contest {
    /// Among all the formats, with the shape and options of `model`. If that `is_entered`, it comes first.
    pub fn new(model: &ShardCode, is_entered: bool, shard_len: u64) -> Self {
        let mut formats = ShardFormat::ALL.to_vec();
        formats.sort_by_key(|format| !shard_len.is_multiple_of(format.alignment() as u64));
        let others = formats.into_iter().map(|format| model.clone().with_format(format));

        // Codes that give the same parity for random data are the same, but for a chance of 2^-512.
        let (mut probe, mut rng) = (vec![[0; CHUNK]; model.shard_count()], Rng::new(0));
        probe.iter_mut().for_each(|shard| rng.fill(shard));
        let mut codes = Vec::<ShardCode>::new();
        for code in is_entered.then(|| model.clone()).into_iter().chain(others) {
            if code.encode(&mut probe).is_ok()
                && !codes.iter().any(|earlier| earlier.is_consistent(&probe, &[]))
            {
                codes.push(code);
            }
        }
        let (tallies, trials) = (vec![Tally::default(); codes.len()], vec![None; codes.len()]);
        Self {
            codes,
            tallies,
            trials,
            samples: Vec::new(),
            sampled: Vec::new(),
            shard_len,
            has_favourite: is_entered,
        }
    }

    /// The entrants that need the least change, in their order; the first has had its trial. Beyond repair, the one
    /// that fits the samples best. None, if every one has failed its trial and mends no sample.
    pub fn decide<S: Subject>(&mut self, stripe: &mut S) -> Result<Vec<usize>, S::Error> {
        for third in 0..3 {
            self.sample(stripe, self.shard_len / 3 * third)?;
        }
        while let Some(entrant) = self.next_trial() {
            let trial = stripe.trial(entrant, &self.codes[entrant])?;
            self.trials[entrant] = Some(trial);
            trial.landmarks.into_iter().flatten().try_for_each(|offset| self.sample(stripe, offset))?;
            // The others can only tie. That matters if there is something to write, and the tie is not won already.
            let wins_ties = self.codes[entrant].format() == Some(ShardFormat::Vandermonde) && !trial.replaces;
            if self.changed_bytes(entrant) == Some(0) && (trial.is_complete || wins_ties) {
                break;
            }
        }
        Ok(self.winners())
    }

    /// Takes a sample from about `offset` on, unless one has that byte.
    fn sample<S: Subject>(&mut self, stripe: &S, offset: u64) -> Result<(), S::Error> {
        if offset >= self.shard_len || self.sampled.iter().any(|columns| columns.contains(&offset)) {
            return Ok(());
        }
        // Enough columns to decode jointly where that is done, and little memory where it is not.
        let (count, start) = (self.codes[0].shard_count(), offset / CHUNK as u64 * CHUNK as u64);
        let end = self.shard_len.min(start + if count <= 4096 { 4096 } else { 256 });
        let end =
            self.sampled.iter().map(|columns| columns.start).filter(|&next| next > start).fold(end, u64::min);
        self.sampled.push(start..end);
        // Zeros fit every code, and without a check anything does.
        let piece = stripe.piece(start..end)?;
        let has_data =
            all_but(count, &piece.missing).iter().any(|&shard| first_nonzero(&piece.shards[shard]).is_some());
        if has_data && piece.missing.len() < self.codes[0].parity_count() {
            self.samples.push(piece);
        }
        Ok(())
    }

    fn next_trial(&mut self) -> Option<usize> {
        if self.has_favourite && self.trials[0].is_none() {
            return Some(0);
        }
        let untried = Vec::from_iter((0..self.codes.len()).filter(|&entrant| self.trials[entrant].is_none()));
        // Mending under a wrong code is slow, and needless if another fits as the stripe stands.
        let exact = untried.iter().copied().find(|&entrant| self.fits_exactly(entrant));
        let least = self.least_change();
        if exact.is_some() || least == Some(0) {
            return exact;
        }
        let leaders = self.leaders();
        let may_catch_up = |Tally { failures, change, .. }: &Tally| {
            *failures == 0 && least.is_some_and(|least| *change <= tolerated(least))
        };
        untried.into_iter().find(|entrant| leaders.contains(entrant) || may_catch_up(&self.tallies[*entrant]))
    }

    fn winners(&mut self) -> Vec<usize> {
        let (least, mut winners) = (self.least_change(), Vec::from_iter(0..self.codes.len()));
        if least == Some(0) {
            winners.retain(|&entrant| match self.trials[entrant] {
                Some(_) => self.changed_bytes(entrant) == Some(0),
                None => self.fits_exactly(entrant),
            });
            return winners;
        }
        // If the codes that fit best are beyond repair, one that fits worse has mended it wrongly.
        let leaders = self.leaders();
        let Some(least) =
            least.filter(|_| leaders.iter().any(|&entrant| self.changed_bytes(entrant).is_some()))
        else {
            let has_evidence = self.samples.is_empty() || self.mends_a_sample(leaders[0]);
            return if has_evidence { leaders[..1].into() } else { Vec::new() };
        };
        winners.retain(|&entrant| self.changed_bytes(entrant).is_some_and(|bytes| bytes <= tolerated(least)));
        // What is tolerated of one shard's junk must not hide a change to another.
        let shards = |entrant: &usize| Some(self.trials[*entrant]?.change?.shards);
        let fewest = winners.iter().filter_map(shards).min();
        winners.retain(|entrant| shards(entrant) == fewest);
        winners
    }

    /// The codes under which the samples need the least change; all, if none mends any.
    fn leaders(&mut self) -> Vec<usize> {
        for (code, tally) in self.codes.iter().zip(&mut self.tallies) {
            for Piece { shards, missing } in &self.samples[tally.samples..] {
                let change = change(code, shards, missing).map(|change| change.bytes);
                tally.change += change.unwrap_or((code.parity_count() * shards[0].len()) as u64);
                tally.failures += usize::from(change.is_none());
            }
            tally.samples = self.samples.len();
        }
        let mut leaders =
            Vec::from_iter((0..self.codes.len()).filter(|&entrant| self.mends_a_sample(entrant)));
        let Some(least) = leaders.iter().map(|&entrant| self.tallies[entrant].change).min() else {
            return (0..self.codes.len()).collect();
        };
        leaders.retain(|&entrant| self.tallies[entrant].change <= tolerated(least));
        leaders
    }

    fn fits_exactly(&self, entrant: usize) -> bool {
        self.samples.iter().all(|piece| self.codes[entrant].is_consistent(&piece.shards, &piece.missing))
    }

    fn mends_a_sample(&self, entrant: usize) -> bool {
        self.tallies[entrant].failures < self.samples.len()
    }

    fn changed_bytes(&self, entrant: usize) -> Option<u64> {
        Some(self.trials[entrant]?.change?.bytes)
    }

    fn least_change(&self) -> Option<u64> {
        (0..self.codes.len()).filter_map(|entrant| self.changed_bytes(entrant)).min()
    }
}
