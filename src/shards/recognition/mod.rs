//! Which format wrote a stripe: the one under which it needs the least change.

mod contest;

use alloc::vec::Vec;
use core::convert::Infallible;
use core::ops::Range;

pub use contest::{Change, Contest, Piece, Subject, Trial, change};

use super::matrix::all_but;
use super::mend::first_nonzero;
use super::{ShardCode, ShardError, ShardFormat};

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
    /// stripe is healthy under any format, the answer is such a one. If not, this mends a copy of it.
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
        let mut stripe = InMemory { shards: usual.readable(shards)?, missing: usual.distinct(missing)? };
        let mut contest = Contest::new(&usual, false, stripe.shards[0].len() as u64);
        let Ok(entrants) = contest.decide(&mut stripe);
        Ok(Recognition {
            formats: entrants.iter().filter_map(|&entrant| contest.codes[entrant].format()).collect(),
        })
    }
}

struct InMemory<'a> {
    shards: Vec<&'a [u8]>,
    missing: Vec<usize>,
}

impl Subject for InMemory<'_> {
    type Error = Infallible;

    fn piece(&self, Range { start, end }: Range<u64>) -> Result<Piece, Infallible> {
        let shards = self.shards.iter().map(|shard| shard[start as usize..end as usize].into()).collect();
        Ok(Piece { shards, missing: self.missing.clone() })
    }

    fn trial(&mut self, _entrant: usize, code: &ShardCode) -> Result<Trial, Infallible> {
        let mismatch = code.first_mismatch(&self.shards, &self.missing, 1024);
        let change = match mismatch {
            Ok(None) => Some(Change::default()),
            _ => change(code, &self.shards, &self.missing),
        };
        let present = all_but(self.shards.len(), &self.missing).into_iter();
        let first_data = present.filter_map(|shard| first_nonzero(self.shards[shard])).min();
        let landmarks = [first_data, mismatch.ok().flatten()].map(|offset| Some(offset? as u64));
        let replaces = change.is_some_and(|change| change.shards > 0);
        Ok(Trial { change, is_complete: self.missing.is_empty(), replaces, landmarks })
    }
}
