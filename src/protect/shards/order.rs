//! Telling shards that are listed in the wrong order from corrupt ones.
//!
//! Orders are proposed from a sample of columns. One is believed only if the whole stripe then needs
//! less mending than it does as listed.

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::{vec, vec::Vec};

use super::stripe::{Findings, Stripe};
use crate::field::{Field, FiniteField};
use crate::files::FileError;
use crate::shards::{Echelon, Elements, ShardCode, change};

/// The sample is four pieces of this many columns, the first of them at the first damage.
const PIECE: u64 = 256;
/// Swaps are first tried on this many columns.
const GLANCE: usize = 8;
/// Trying every swap takes n² checks.
const MAX_SWAPPED: usize = 256;
/// Solving for the points takes n³ guesses, and past this size few of them fail early.
const MAX_SOLVED: usize = 128;
/// No more orders than this are held against the whole stripe.
const MAX_TRIALS: usize = 4;

/// For each position in the stripe, the index in the list of the shard that belongs there.
type Order = Vec<usize>;

/// The paths in an order that fits `code` better than the list did when it gave `listed`.
pub fn better_order(
    stripe: &Stripe,
    code: &ShardCode,
    listed: &Findings,
) -> Result<Option<Vec<PathBuf>>, FileError> {
    let Some(first_damage) = listed.first_damage else { return Ok(None) };
    let sample = Sample::read(stripe, code, first_damage)?;
    if code.format() != stripe.code.format() && !are_varied(sample.shards.iter().flatten()) {
        return Ok(None);
    }
    for order in sample.proposals(&by_name(&stripe.paths)).into_iter().take(MAX_TRIALS) {
        let paths = Vec::from_iter(order.iter().map(|&index| stripe.paths[index].clone()));
        let reordered = Stripe::open(code.clone(), paths, &stripe.progress)?.with_shard_len(stripe.shard_len);
        let findings = reordered.mend(|_, _| Ok(()))?;
        if needs_less(&findings, listed) {
            return Ok(Some(reordered.paths));
        }
    }
    Ok(None)
}

/// Whether none repeats another, zeros aside. Among all the matrices, shards that do can fit some order or shape by chance.
pub fn are_varied<'a>(shards: impl IntoIterator<Item = &'a Vec<u8>>) -> bool {
    let mut seen = BTreeSet::new();
    shards.into_iter().all(|shard| shard.iter().all(|&byte| byte == 0) || seen.insert(shard))
}

/// Two shards swapped can pass for a third that is corrupt throughout. So beside slight damage to
/// another, only the bytes tell the orders apart.
fn needs_less(reordered: &Findings, listed: &Findings) -> bool {
    match (&reordered.failure, &listed.failure) {
        (Some(_), _) => false,
        (None, Some(_)) => reordered.margin > 0,
        (None, None) => {
            reordered.corrupt().len() < listed.corrupt().len()
                || 2 * reordered.changed_bytes < listed.changed_bytes
        }
    }
}

/// With numbers compared as numbers, where a shell puts 10 before 2.
fn by_name(paths: &[PathBuf]) -> Order {
    let key = |index: &usize| {
        let name = paths[*index].as_os_str().as_encoded_bytes();
        let runs = name.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
        Vec::from_iter(runs.map(|run| (run.len(), run)))
    };
    let mut order = Vec::from_iter(0..paths.len());
    order.sort_by_cached_key(key);
    order
}

/// The same columns of each shard, as listed; `None` where any of them is absent.
struct Sample<'a> {
    code: &'a ShardCode,
    shards: Vec<Option<Vec<u8>>>,
    width: usize,
}

impl<'a> Sample<'a> {
    fn read(stripe: &Stripe, code: &'a ShardCode, first_damage: u64) -> Result<Self, FileError> {
        let starts = [first_damage, stripe.shard_len / 4, stripe.shard_len / 2, stripe.shard_len / 4 * 3];
        let (mut shards, mut width) = (vec![Some(Vec::new()); stripe.paths.len()], 0);
        let unit = code.unit() as u64;
        for start in starts.map(|start| start / unit * unit) {
            let mut len = stripe.shard_len.saturating_sub(start).min(PIECE);
            // The pieces are joined, so only a lone one may end amid a unit.
            if stripe.shard_len >= unit || width > 0 {
                len -= len % unit;
            }
            let mut piece = vec![0; len as usize];
            for (index, shard) in shards.iter_mut().enumerate() {
                let is_whole = stripe.read(index, &mut piece, start)?.is_empty();
                shard.take_if(|_| !is_whole);
                shard.iter_mut().for_each(|bytes| bytes.extend(&piece));
            }
            width += piece.len();
        }
        Ok(Self { code, shards, width })
    }

    fn present(&self) -> Vec<usize> {
        (0..self.shards.len()).filter(|&index| self.shards[index].is_some()).collect()
    }

    /// The positions that `order` leaves empty.
    fn missing(&self, order: &[usize]) -> Vec<usize> {
        (0..order.len()).filter(|&position| self.shards[order[position]].is_none()).collect()
    }

    /// The shards in `order`, with zeros for the absent.
    fn arranged(&self, order: &[usize]) -> Vec<Vec<u8>> {
        order.iter().map(|&index| self.shards[index].clone().unwrap_or_else(|| vec![0; self.width])).collect()
    }

    /// How many bytes mending changes.
    fn damage(&self, order: &[usize]) -> u64 {
        change(self.code, &self.arranged(order), &self.missing(order)).map_or(u64::MAX, |change| change.bytes)
    }

    /// Orders that fit the sample better than the list does, the likeliest first.
    fn proposals(&self, by_name: &[usize]) -> Vec<Order> {
        let listed = Vec::from_iter(0..self.shards.len());
        let checks = self.present().len().saturating_sub(self.code.data_count());
        let mut orders = vec![by_name.to_vec()];
        orders.extend(self.by_mending(&listed, by_name));
        // With four checks, a swap is within the radius, and mending has shown it.
        if (1..4).contains(&checks) && listed.len() <= MAX_SWAPPED {
            orders.extend(self.by_swapping(&listed));
        }
        if checks >= 2 && self.code.data_count() >= 2 && listed.len() <= MAX_SOLVED {
            orders.extend(self.by_solving(by_name).into_iter().flatten());
        }
        // A shard of zeros may have been wiped, so its fitting elsewhere is no evidence.
        let has_data = |index: usize| self.shards[index].iter().flatten().any(|&byte| byte != 0);
        let moved =
            |order: &Order| (0..order.len()).filter(|&at| order[at] != at && has_data(order[at])).count();
        let listed_damage = LazyCell::new(|| self.damage(&listed));
        orders.retain(|order| moved(order) > 0 && self.damage(order) < *listed_damage);
        orders.sort_by_cached_key(|order| (self.damage(order), order != by_name, moved(order)));
        orders.dedup();
        orders
    }

    /// A shard that mending would replace belongs where mending puts its very bytes.
    fn by_mending(&self, listed: &[usize], by_name: &[usize]) -> Option<Order> {
        let mut mended = self.arranged(listed);
        self.code.repair(&mut mended, &self.missing(listed)).ok()?;
        let belongs_at =
            |index: usize, position: usize| self.shards[index].as_ref() == Some(&mended[position]);
        let mut placed =
            Vec::from_iter(listed.iter().map(|&index| belongs_at(index, index).then_some(index)));
        let displaced = Vec::from_iter(listed.iter().copied().filter(|&index| placed[index].is_none()));
        for &index in displaced.iter().filter(|&&index| self.shards[index].is_some()) {
            if let Some(&position) =
                displaced.iter().find(|&&at| placed[at].is_none() && belongs_at(index, at))
            {
                placed[position] = Some(index);
            }
        }
        Some(complete(placed, by_name))
    }

    fn by_swapping(&self, listed: &[usize]) -> Vec<Order> {
        let pairs = (0..listed.len()).flat_map(|first| (0..first).map(move |second| (first, second)));
        let swapped = pairs.map(|(first, second)| {
            let mut order = listed.to_vec();
            order.swap(first, second);
            order
        });
        let zeros = vec![0; GLANCE.max(self.code.unit()).min(self.width)];
        let glance =
            |&index: &usize| self.shards[index].as_ref().map_or(&zeros[..], |bytes| &bytes[..zeros.len()]);
        let fits = |order: &Order| {
            self.code.is_consistent(&Vec::from_iter(order.iter().map(glance)), &self.missing(order))
        };
        swapped.filter(fits).collect()
    }

    /// Any k shards give each other shard t as Σ A_tc · (shard c), with A_tc = v_c/(w_t · (x_t + x_c)),
    /// where x is the point of a shard's position. In a ratio of four entries v and w cancel, so three
    /// positions give all the rest (Sidelnikov and Shestakov).
    fn by_solving(&self, by_name: &[usize]) -> Option<Vec<Order>> {
        let (k, n, present) = (self.code.data_count(), self.shards.len(), self.present());
        let Elements { field, points, columns } =
            self.code.as_elements(&Vec::from_iter(self.shards.iter().flatten().map(Vec::as_slice)))?;
        if points.is_empty() {
            return None;
        }
        let mut position_of = vec![None; field.size() as usize];
        points.iter().enumerate().for_each(|(position, &x)| position_of[usize::from(x)] = Some(position));

        // Row c is the column in which the first k shards present are 0, but for a 1 in the c-th.
        let (mut span, mut columns) = (Echelon::of(&field, present.len(), []), columns.into_iter());
        while span.rows.len() < k {
            span.insert(columns.next()?);
        }
        let row = |c: usize| Some(&span.rows[span.pivots.iter().position(|&pivot| pivot == c)?]);
        let weights = (0..k).map(row).collect::<Option<Vec<_>>>()?;
        let cross_ratio = |t: usize, c: usize| {
            field.div(&field.mul(&weights[c][t], &weights[0][k]), &field.mul(&weights[c][k], &weights[0][t]))
        };
        // The position of the x for which (x + a)/(x + b) = ratio · (known + a)/(known + b).
        let solve = |ratio: Option<u16>, positions: [usize; 3]| {
            let [known, a, b] = positions.map(|position| points[position]);
            let q = field.mul(&ratio?, &field.div(&(known ^ a), &(known ^ b))?);
            position_of[usize::from(field.div(&(a ^ field.mul(&q, &b)), &(1 ^ q))?)]
        };
        let order_from = |[first, kth, next]: [usize; 3]| {
            let mut positions = vec![first];
            for c in 1..k {
                positions.push(solve(cross_ratio(k + 1, c), [first, kth, next])?);
            }
            for t in k..present.len() {
                positions.push(solve(cross_ratio(t, 1), [kth, first, positions[1]])?);
            }
            let mut placed = vec![None; n];
            let mut pairs = positions.into_iter().zip(&present);
            let are_distinct = pairs.all(|(position, &index)| placed[position].replace(index).is_none());
            are_distinct.then(|| complete(placed, by_name))
        };
        Some(
            (0..n * n * n)
                .map(|guess| [guess % n, guess / n % n, guess / n / n])
                .filter_map(order_from)
                .collect(),
        )
    }
}

/// Gives the shards that have no position the free ones: their own if they can, or else by name.
fn complete(mut placed: Vec<Option<usize>>, by_name: &[usize]) -> Order {
    let have_positions: BTreeSet<usize> = placed.iter().flatten().copied().collect();
    let mut rest = Vec::from_iter(by_name.iter().copied().filter(|index| !have_positions.contains(index)));
    rest.retain(|&index| *placed[index].get_or_insert(index) != index);
    let mut rest = rest.into_iter();
    placed.into_iter().filter_map(|index| index.or_else(|| rest.next())).collect()
}
