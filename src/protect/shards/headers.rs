//! Shard files that their writers have put headers in. Those are no part of the code, and can pass for slight damage.

use std::vec::Vec;

use super::SetError;
use super::frames::{FRAGMENT_LEN, FRAGMENT_MAGIC, refuse_frames};
use super::stripe::{Findings, Stripe};
use crate::protect::ProtectError;

/// Refuses a stripe that seems damaged, if most of its files have a header.
pub fn refuse_headers(stripe: &Stripe, findings: &Findings) -> Result<(), ProtectError> {
    if findings.failure.is_none() && findings.damaged().is_empty() {
        return Ok(());
    }
    refuse_frames(stripe)?;
    let (data, count, mut headers) = (stripe.code.data_count(), stripe.found.len(), Vec::new());
    for (index, file) in
        stripe.found.iter().enumerate().filter_map(|(index, found)| Some((index, found.file()?)))
    {
        let mut start = [0; FRAGMENT_LEN];
        file.salvage(&mut start, 0)?;
        if start[FRAGMENT_MAGIC.0..].starts_with(&FRAGMENT_MAGIC.1) {
            headers.push(("liberasurecode", FRAGMENT_LEN));
        } else if let Some(len) = zfec_header_len(&start, data, count, index) {
            headers.push(("zfec", len));
        }
    }
    match headers.first() {
        Some(&(writer, len)) if headers.len() >= 2 && 2 * headers.len() > stripe.files().count() => {
            Err(SetError::Headers { writer, len }.into())
        }
        _ => Ok(()),
    }
}

/// The `zfec` command writes n − 1, k − 1, the padding's length and the index, each in as few bits as it can.
fn zfec_header_len(start: &[u8; FRAGMENT_LEN], data: usize, count: usize, index: usize) -> Option<usize> {
    if count > 256 {
        return None;
    }
    let bits_for = |values: usize| values.next_power_of_two().ilog2();
    let (header, mut used) = (u64::from_be_bytes(*start.first_chunk()?), 0);
    let [last, last_data, _, own] = [8, bits_for(count), bits_for(data), bits_for(count)].map(|bits| {
        used += bits;
        (header >> (64 - used) & ((1 << bits) - 1)) as usize
    });
    ([last, last_data, own] == [count - 1, data - 1, index]).then_some(used.div_ceil(8).max(2) as usize)
}
