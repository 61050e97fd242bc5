//! Telling wrong counts from damage. Some matrices keep most of their rows from one shape to the next, so a parity
//! shard that is counted as data, or that is listed last and was not, passes for one that is corrupt throughout.

use std::vec::Vec;

use super::SetError;
use super::folder::Found;
use super::order::are_varied;
use super::stripe::{Findings, Stripe};
use crate::protect::ProtectError;
use crate::shards::{ShardCode, ShardFormat};

/// Refuses a stripe that is healthy with less data, or with a further parity shard that is missing. Those shapes
/// have no fewer checks than the one given, so real damage does not pass them.
pub fn refuse_counts(stripe: &Stripe, findings: &Findings) -> Result<(), ProtectError> {
    const PIECE: u64 = 256;
    let Some(first_damage) = findings.first_damage.filter(|&offset| offset < stripe.shard_len) else {
        return Ok(());
    };
    let start = first_damage / PIECE * PIECE;
    let piece = stripe.piece(start..stripe.shard_len.min(start + PIECE))?;
    if !are_varied(&piece.shards) {
        return Ok(());
    }
    let (data, count) = (stripe.code.data_count(), stripe.found.len());
    let mut shapes = Vec::from([(data, count + 1)]);
    let miscounts = (1..=3).chain(Some(findings.corrupt().len()).filter(|&corrupt| corrupt > 3));
    shapes.extend(miscounts.filter(|&miscount| miscount < data).map(|miscount| (data - miscount, count)));

    for (data, total) in shapes {
        let (mut shards, mut missing) = (piece.shards.clone(), piece.missing.clone());
        shards.resize(total, shards[0].clone());
        missing.extend(count..total);
        let codes = ShardFormat::ALL
            .iter()
            .filter_map(|&format| ShardCode::in_format(format, data, total - data).ok());
        for code in
            codes.filter(|code| missing.len() < code.parity_count() && code.is_consistent(&shards, &missing))
        {
            let mut reshaped =
                Stripe::open(code, stripe.paths.clone(), &stripe.progress)?.with_shard_len(stripe.shard_len);
            reshaped.found.resize_with(total, || Found::Missing);
            if reshaped.examine()?.first_damage.is_none() {
                return Err(SetError::WrongCounts { data, parity: total - data }.into());
            }
        }
    }
    Ok(())
}
