//! Which format wrote a stripe: the one under which samples of it need the least change.

use alloc::{collections::BTreeSet, vec, vec::Vec};
use core::ops::Range;

use super::mend::first_nonzero;
use super::{ShardCode, ShardError, ShardFormat};
use crate::faults::Rng;
use crate::kernel::CHUNK;

/// The formats that fit a stripe best.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recognition {
    formats: Vec<ShardFormat>,
}

impl Recognition {
    /// The first of [`formats`](Self::formats). `None` if the matrix is unknown, or the damage too great to tell.
    pub fn format(&self) -> Option<ShardFormat> {
        self.formats.first().copied()
    }

    /// All that fit equally well, and so `Vandermonde` first if it is among them. They would mend differently:
    /// of formats that are the same code at this shape, only the first is listed.
    pub fn formats(&self) -> &[ShardFormat] {
        &self.formats
    }
}

impl ShardFormat {
    /// Finds the format of k `data` and m `parity` shards, some of which may be corrupt or `missing`. If the
    /// stripe is healthy under any format, the answer is such a one.
    ///
    /// ```
    /// use keyeq::shards::{ShardCode, ShardFormat};
    ///
    /// let mut shards = [*b"north", *b"south", *b"east!", [0; 5], [0; 5]];
    /// ShardCode::in_format(ShardFormat::Zfec, 3, 2)?.encode(&mut shards)?;
    /// shards[1][0] = b'm';
    /// assert_eq!(ShardFormat::recognize(3, 2, &shards, &[])?.formats(), [ShardFormat::Zfec]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If no format allows the counts, the buffers do not fit them, or more than m shards are missing.
    pub fn recognize(
        data: usize,
        parity: usize,
        shards: &[impl AsRef<[u8]>],
        missing: &[usize],
    ) -> Result<Recognition, ShardError> {
        let usual =
            ShardCode::in_format(Self::default_for(data, parity), data, parity).map_err(ShardError::Shape)?;
        let first_mismatch =
            |code: &ShardCode| code.first_mismatch(shards, missing, Piece::len(data + parity));
        first_mismatch(&usual)?;
        let len = shards[0].as_ref().len();
        let missing = BTreeSet::from_iter(missing.iter().copied());
        let piece = |range: Range<u64>| Piece {
            shards: shards
                .iter()
                .map(|shard| shard.as_ref()[range.start as usize..range.end as usize].into())
                .collect(),
            missing: missing.iter().copied().collect(),
        };
        let mut contest = Contest::new(&usual, false, len as u64);
        let present = (0..shards.len()).filter(|shard| !missing.contains(shard));
        let first_data = present.filter_map(|shard| first_nonzero(shards[shard].as_ref())).min();
        let mut starts = Vec::from_iter(first_data.into_iter().chain([len / 3, len / 3 * 2]));
        let mut is_tried = vec![false; contest.codes.len()];
        let mut leaders = loop {
            for start in starts.drain(..) {
                contest.place(start as u64).into_iter().for_each(|range| contest.add(piece(range)));
            }
            let leaders = contest.leaders();
            let Some(entrant) = leaders.iter().copied().find(|&entrant| !is_tried[entrant]) else {
                break leaders;
            };
            is_tried[entrant] = true;
            starts.extend(first_mismatch(&contest.codes[entrant]).ok().flatten());
        };
        leaders.retain(|&entrant| contest.fits(entrant));
        Ok(Recognition {
            formats: leaders.iter().filter_map(|&entrant| contest.codes[entrant].format()).collect(),
        })
    }
}

/// The same columns of every shard.
pub struct Piece {
    pub shards: Vec<Vec<u8>>,
    /// Ascending.
    pub missing: Vec<usize>,
}

impl Piece {
    /// Enough columns to decode jointly, where that is done, and little memory where it is not.
    fn len(shard_count: usize) -> usize {
        if shard_count <= 4096 { 4096 } else { 256 }
    }

    fn present(&self) -> impl Iterator<Item = usize> {
        super::matrix::all_but(self.shards.len(), &self.missing).into_iter()
    }

    fn is_consistent(&self, code: &ShardCode) -> bool {
        code.first_mismatch(&self.shards, &self.missing, usize::MAX) == Ok(None)
    }

    /// How many of the bytes that are present `code` changes in mending them.
    fn change(&self, code: &ShardCode) -> Option<usize> {
        let mut mended = self.shards.clone();
        code.repair(&mut mended, &self.missing).ok()?;
        let pairs = self.present().flat_map(|shard| self.shards[shard].iter().zip(&mended[shard]));
        Some(pairs.filter(|(old, new)| old != new).count())
    }
}

/// Codes of one shape, held against more and more pieces of a stripe.
///
/// Each leader should be tried on the whole stripe, and a piece added where it first fails. Then no code that
/// needs a change ties with one that needs none.
pub struct Contest {
    pub codes: Vec<ShardCode>,
    tallies: Vec<Tally>,
    pieces: Vec<Piece>,
    taken: Vec<Range<u64>>,
    shard_len: u64,
}

#[derive(Clone, Default)]
struct Tally {
    /// So many pieces are counted here.
    pieces: usize,
    /// A piece that cannot be mended counts whole.
    changed_bytes: usize,
    mended_pieces: usize,
}

impl Contest {
    /// Among all the formats, with the shape and options of `model`. If that `is_entered`, it comes first.
    pub fn new(model: &ShardCode, is_entered: bool, shard_len: u64) -> Self {
        let mut formats = ShardFormat::ALL.to_vec();
        formats.retain(|&format| !is_entered || model.format() != Some(format));
        formats.sort_by_key(|format| !shard_len.is_multiple_of(format.alignment() as u64));
        let others = formats.into_iter().map(|format| model.clone().with_format(format));

        // Codes that give the same parity for random data are the same, but for a chance of 2^-512.
        let (mut probe, mut rng) = (vec![[0; CHUNK]; model.shard_count()], Rng::new(0));
        probe.iter_mut().for_each(|shard| rng.fill(shard));
        let mut codes = Vec::<ShardCode>::new();
        for code in is_entered.then(|| model.clone()).into_iter().chain(others) {
            if code.encode(&mut probe).is_ok()
                && !codes.iter().any(|earlier| earlier.verify(&probe) == Ok(true))
            {
                codes.push(code);
            }
        }
        Self {
            tallies: vec![Tally::default(); codes.len()],
            codes,
            pieces: Vec::new(),
            taken: Vec::new(),
            shard_len,
        }
    }

    /// Where to take a piece that has the byte at `offset`, unless one has it already.
    pub fn place(&mut self, offset: u64) -> Option<Range<u64>> {
        let start = offset / CHUNK as u64 * CHUNK as u64;
        let mut end = self.shard_len.min(start + Piece::len(self.codes.first()?.shard_count()) as u64);
        if offset >= end || self.taken.iter().any(|taken| taken.contains(&offset)) {
            return None;
        }
        end = self.taken.iter().map(|taken| taken.start).filter(|&next| next > start).fold(end, u64::min);
        self.taken.push(start..end);
        Some(start..end)
    }

    /// A piece of zeros fits every code, and one with too few shards none.
    pub fn add(&mut self, piece: Piece) {
        let has_data = piece.present().any(|shard| first_nonzero(&piece.shards[shard]).is_some());
        if has_data && piece.missing.len() <= self.codes[0].parity_count() {
            self.pieces.push(piece);
        }
    }

    /// The codes that need the least change, in their order.
    pub fn leaders(&mut self) -> Vec<usize> {
        let Self { codes, tallies, pieces, .. } = self;
        let count = |(code, tally): (&ShardCode, &mut Tally), needs_no_mending: bool| {
            for piece in &pieces[tally.pieces..] {
                let change = match piece.is_consistent(code) {
                    true => Some(0),
                    false if needs_no_mending => return,
                    false => piece.change(code),
                };
                tally.changed_bytes += change.unwrap_or(piece.shards.len() * piece.shards[0].len());
                tally.mended_pieces += usize::from(change.is_some());
                tally.pieces += 1;
            }
        };
        // Mending under a wrong code is slow, and needless if another fits as the stripe stands.
        codes.iter().zip(&mut *tallies).for_each(|entrant| count(entrant, true));
        let is_exact = |tally: &Tally| tally.pieces == pieces.len() && tally.changed_bytes == 0;
        if tallies.iter().any(is_exact) {
            return (0..codes.len()).filter(|&entrant| is_exact(&tallies[entrant])).collect();
        }
        codes.iter().zip(&mut *tallies).for_each(|entrant| count(entrant, false));
        // Junk matches either code's bytes here and there, which decides nothing.
        let least = tallies.iter().map(|tally| tally.changed_bytes).min().unwrap_or(0);
        let mut leaders = Vec::from_iter(0..codes.len());
        if leaders.iter().any(|&entrant| tallies[entrant].mended_pieces > 0) {
            leaders.retain(|&entrant| {
                tallies[entrant].mended_pieces > 0 && tallies[entrant].changed_bytes <= least + least / 16 + 1
            });
        }
        leaders
    }

    /// Whether a leader leads by more than everyone's failure.
    pub fn fits(&self, entrant: usize) -> bool {
        self.pieces.is_empty() || self.tallies[entrant].mended_pieces > 0
    }
}
