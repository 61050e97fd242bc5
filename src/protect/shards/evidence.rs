//! Whether the shards that a recognized format calls corrupt really are.
//!
//! Codes share rows, so a healthy stripe of an unknown code can pass for a damaged one of ours. A suspect is replaced
//! only on evidence that such a stripe could not give. That is either of:
//!
//! 1. Many varied columns that are sound with the suspect included. Then it has this format's row.
//! 2. Rank, and rows that only this format has. A healthy stripe of any code that is linear over the symbols spans k
//!    dimensions, and one with e corrupt shards spans k + e.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;
use std::vec::Vec;

use super::SetError;
use super::stripe::{Findings, Stripe};
use crate::field::Gf65536;
use crate::files::FileError;
use crate::protect::ProtectError;
use crate::shards::{Echelon, Piece, ShardCode};

/// The sample has pieces of so many bytes a shard, at so many even steps and at the landmarks.
const PIECE: u64 = 256;
const STEPS: u64 = 8;
/// Ranks are counted up to this, which is past k + e in any stripe of bytes.
const MAX_RANK: usize = 264;
/// Of so many suspects each is judged by its own sound columns, and the rest by those that are sound throughout.
const MAX_JUDGED: usize = 256;
/// Fewer distinct columns are no evidence of anything.
const MIN_COLUMNS: usize = 4;
/// A wrong row agrees by chance in one column of 256, so one in so many must be sound.
const MIN_SOUND_SHARE: usize = 16;
/// Data that does not fill its k dimensions proves less. Then so many columns must be sound for each that is wrong.
const SOUND_PER_WRONG: usize = 4;

/// `rivals` are the other formats' codes.
pub fn refuse_guesses(
    stripe: &Stripe,
    rivals: &[ShardCode],
    findings: &Findings,
) -> Result<(), ProtectError> {
    // Junk past the end comes off alike under any code.
    let is_suspect = |shard: &usize| findings.wrong[*shard][0].start < stripe.shard_len;
    let suspects = Vec::from_iter(findings.corrupt().into_iter().filter(is_suspect));
    let Some(fitting) = stripe.code.format().filter(|_| findings.failure.is_none() && !suspects.is_empty())
    else {
        return Ok(());
    };
    let sample = Sample::read(stripe, findings, &suspects)?;
    let doubtful = sample.without_own_row(&suspects);
    if doubtful.is_empty()
        || (sample.has_rank_of_damage(&doubtful) && sample.has_rows_of_its_own(&doubtful, rivals))
    {
        return Ok(());
    }
    let suspects = findings.corrupt().into_iter().map(|shard| stripe.paths[shard].clone()).collect();
    Err(SetError::Unproven { fitting, suspects }.into())
}

/// One symbol of every shard.
struct Column {
    found: Vec<u16>,
    mended: Vec<u16>,
    /// Which of the sample's pieces it is from.
    piece: usize,
}

struct Sample<'a> {
    code: &'a ShardCode,
    field: Gf65536,
    /// As mended. Each has a check.
    pieces: Vec<Piece>,
    /// Distinct, and not all zeros.
    columns: Vec<Column>,
}

/// Where the sample's pieces start: all over the stripe, and on both sides of where data and damage begin and end.
fn starts(stripe: &Stripe, findings: &Findings, suspects: &[usize]) -> BTreeSet<u64> {
    let steps = (0..STEPS).map(|step| stripe.shard_len / STEPS * step);
    let first_ranges = suspects.iter().take(STEPS as usize).map(|&shard| &findings.wrong[shard][0]);
    let edges = first_ranges.flat_map(|range| [range.start.saturating_sub(PIECE), range.start, range.end]);
    let data = findings.first_data.into_iter().flat_map(|first| [first, first + PIECE]);
    let offsets = steps.chain(edges).chain(data).filter(|&offset| offset < stripe.shard_len);
    offsets.map(|offset| offset / PIECE * PIECE).collect()
}

/// The shards of `piece`, which is at `columns`, as the stripe's mending leaves them.
fn mend(code: &ShardCode, findings: &Findings, piece: &Piece, columns: &Range<u64>) -> Option<Vec<Vec<u8>>> {
    let overlaps = |range: &Range<u64>| range.start < columns.end && columns.start < range.end;
    let wrong = (0..piece.shards.len()).filter(|&shard| findings.wrong[shard].iter().any(overlaps));
    let bad = Vec::from_iter(wrong.chain(piece.missing.iter().copied()));
    let mut shards = piece.shards.clone();
    // A piece may be too short to be decoded jointly by itself.
    let is_mended =
        code.reconstruct(&mut shards, &bad).is_ok() || code.repair(&mut shards, &piece.missing).is_ok();
    is_mended.then_some(shards)
}

impl<'a> Sample<'a> {
    fn read(stripe: &'a Stripe, findings: &Findings, suspects: &[usize]) -> Result<Self, FileError> {
        let code = &stripe.code;
        let elements = |shards: &[Vec<u8>]| {
            code.as_elements(&Vec::from_iter(shards.iter().map(Vec::as_slice)))
                .expect("the code has mended them")
        };
        let field = elements(&[Vec::new()]).field;
        let mut sample = Self { code, field, pieces: Vec::new(), columns: Vec::new() };
        let mut seen = HashSet::new();
        for start in starts(stripe, findings, suspects) {
            let columns = start..stripe.shard_len.min(start + PIECE);
            let mut piece = stripe.piece(columns.clone())?;
            let mended = mend(code, findings, &piece, &columns);
            let Some(mended) = mended.filter(|_| piece.missing.len() < code.parity_count()) else { continue };
            piece.missing.iter().for_each(|&shard| piece.shards[shard].clone_from(&mended[shard]));
            for (found, mended) in elements(&piece.shards).columns.into_iter().zip(elements(&mended).columns)
            {
                if found.iter().any(|&symbol| symbol != 0) && seen.insert(found.clone()) {
                    sample.columns.push(Column { found, mended, piece: sample.pieces.len() });
                }
            }
            sample.pieces.push(Piece { shards: mended, ..piece });
        }
        Ok(sample)
    }

    /// The span of `vectors`, as far as it takes to reach the rank `enough`.
    fn span(&self, vectors: impl Iterator<Item = Vec<u16>>, enough: usize) -> Echelon<'_, u16> {
        let mut span = Echelon::of(&self.field, self.code.shard_count(), []);
        for vector in vectors {
            if span.insert(vector) && span.rows.len() >= enough {
                break;
            }
        }
        span
    }

    /// The `suspects` of which the first kind of evidence is lacking.
    fn without_own_row(&self, suspects: &[usize]) -> Vec<usize> {
        let is_proven = |shards: &[usize]| self.is_sound_in_varied_columns(shards);
        let (judged, rest) = suspects.split_at(suspects.len().min(MAX_JUDGED));
        if is_proven(suspects) {
            return Vec::new();
        }
        judged.iter().filter(|&&shard| !is_proven(&[shard])).chain(rest).copied().collect()
    }

    fn is_sound_in_varied_columns(&self, shards: &[usize]) -> bool {
        let is_present = |column: &&Column| {
            self.pieces[column.piece].missing.iter().all(|missing| shards.binary_search(missing).is_err())
        };
        let is_sound =
            |column: &&Column| shards.iter().all(|&shard| column.found[shard] == column.mended[shard]);
        let (sound, wrong): (Vec<&Column>, Vec<&Column>) =
            self.columns.iter().filter(is_present).partition(is_sound);
        if sound.len() < MIN_COLUMNS || sound.len() * MIN_SOUND_SHARE < sound.len() + wrong.len() {
            return false;
        }
        let full_rank = self.code.data_count().min(MAX_RANK).min(sound.len());
        let span = self.span(sound.iter().map(|column| column.mended.clone()), full_rank);
        // Another code may differ only in a shard that these columns leave at zero.
        let is_unused = |shard: usize| sound.iter().all(|column| column.mended[shard] == 0);
        if span.rows.len() == full_rank && !(0..self.code.data_count()).any(is_unused) {
            return true;
        }
        sound.len() >= SOUND_PER_WRONG * wrong.len()
            && wrong.iter().all(|column| span.contains(|shard| column.mended[shard]))
    }

    /// Whether the `doubtful` shards each add a dimension to k of data.
    fn has_rank_of_damage(&self, doubtful: &[usize]) -> bool {
        let independent = Vec::from_iter(doubtful.iter().copied().filter(|&shard| !self.is_filler(shard)));
        let as_found = |column: &Column| {
            let mut vector = column.mended.clone();
            independent.iter().for_each(|&shard| vector[shard] = column.found[shard]);
            vector
        };
        let wanted = (self.code.data_count() + independent.len()).min(MAX_RANK).min(self.columns.len());
        self.columns.len() >= MIN_COLUMNS
            && self.span(self.columns.iter().map(as_found), wanted).rows.len() == wanted
    }

    /// Whether the shard is constant, or a copy of another: it adds no dimension, and is no code's row.
    fn is_filler(&self, shard: usize) -> bool {
        let is_copy_of =
            |other: usize| self.columns.iter().all(|column| column.found[shard] == column.found[other]);
        self.columns.iter().all(|column| column.found[shard] == self.columns[0].found[shard])
            || (0..self.code.shard_count()).any(|other| other != shard && is_copy_of(other))
    }

    /// Whether the checks that hold without the `doubtful` shards are this format's alone. Against a parity shard, a
    /// plain XOR is not enough: it is any code's first row.
    fn has_rows_of_its_own(&self, doubtful: &[usize], rivals: &[ShardCode]) -> bool {
        let untrusted = |piece: &Piece| {
            Vec::from_iter(BTreeSet::from_iter(piece.missing.iter().chain(doubtful).copied()))
        };
        let fits = |rival: &ShardCode| {
            self.pieces.iter().all(|piece| {
                let untrusted = untrusted(piece);
                untrusted.len() >= rival.parity_count() || rival.is_consistent(&piece.shards, &untrusted)
            })
        };
        let untrusted = Vec::from_iter(self.pieces.iter().map(untrusted));
        let has_only_xor = |column: &Column| {
            let untrusted = &untrusted[column.piece];
            let trusted =
                column.mended.iter().enumerate().filter(|(shard, _)| untrusted.binary_search(shard).is_err());
            match self.code.parity_count().saturating_sub(untrusted.len()) {
                0 => true,
                1 => trusted.fold(0, |sum, (_, symbol)| sum ^ symbol) == 0,
                _ => false,
            }
        };
        let doubts_parity = doubtful.iter().any(|&shard| shard >= self.code.data_count());
        let is_any_codes = doubts_parity && self.columns.iter().all(has_only_xor);
        !is_any_codes && !rivals.iter().any(fits)
    }
}
